"""Named components of power, phase locking and coupling."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from result_checks import check_result
from signals.rhythms import cohort, lagged, locked, more_power

import mne_graphmine as gm
from mne_graphmine.signals import Connectivity, Power

AB = ["a", "b"]
MU = {"mu": {"channels": ["C3", "Cz"], "window": (0.2, 0.6), "band": (8, 12)}}


def test_band_power_is_the_mean_of_compute_tfrs_decibels(tmp_path):
    subjects = cohort(more_power, 4, counts=(8, 9))
    measures = gm.measure_erps(subjects, AB, MU, signal="power")
    freqs = np.arange(8.0, 13)
    tfrs = {
        n: s.compute_tfr("morlet", freqs, n_cycles=freqs / 2)
        for n, s in subjects.items()
    }
    peer = [
        10 * np.log10(tfr[c].crop(0.2, 0.6).get_data(["C3", "Cz"])).mean()
        for tfr in tfrs.values()
        for c in AB
    ]
    assert_allclose(measures.table.mean_amplitude, peer, atol=1e-9)
    assert_allclose(
        gm.measure_erps(tfrs, AB, MU, signal="power").table.mean_amplitude, peer
    )
    assert measures.display_unit("mu") == (1, "dB")
    check_result(measures, tmp_path)


@pytest.mark.filterwarnings("ignore:Some values are missing")
def test_a_baseline_gives_one_condition_a_zero():
    subjects, design = cohort(more_power), gm.Design(cells="a")
    signal = Power(baseline=(None, 0))
    assert (
        gm.measure_erps(subjects, design, MU, signal=signal).anova().p_value[0] < 1e-4
    )
    measures = gm.measure_erps(subjects, design, MU, signal="power")
    for test in (measures.anova, measures.compare):
        with pytest.raises(ValueError, match="cannot be tested against zero"):
            test()


def test_phase_locking_is_measured_on_equally_many_trials():
    component = {"alpha": ("Pz", 0.3, 0.5, "pos", "alpha")}
    measures = gm.measure_erps(
        cohort(locked, counts=(10, 40)), AB, component, signal="itc"
    )
    assert set(measures.table.n_trials) == {10}
    assert measures.compare().low[0] > 0.4


@pytest.mark.filterwarnings("ignore:Some values are missing")
def test_the_channel_named_first_leads():
    links = {
        name: {"channels": name.split(), "window": (0.3, 0.5), "band": "alpha"}
        for name in ("P4 C3", "C3 P4")
    }
    signal = Connectivity(signed=True)
    forward, backward = (
        gm.measure_erps(cohort(lagged), AB, links, signal=signal).compare().difference
    )
    assert forward == pytest.approx(-backward)
    assert forward > 0.7


@pytest.mark.parametrize(
    ("component", "signal", "message"),
    [
        (("C3", 0.2, 0.6, "pos"), "power", "It needs a band"),
        (("C3", 0.2, 0.6, "pos", "alpha"), "evoked", "has a band. Pass signal"),
        (("C3", 0.7, 1.0, "pos", "alpha"), "power", "would reach beyond the epoch"),
        ((["C3", "XX"], 0.2, 0.6, "pos", "alpha"), "power", "no channel 'XX'"),
    ],
)
def test_bad_components(component, signal, message):
    with pytest.raises(ValueError, match=message):
        gm.measure_erps(cohort(), AB, {"c": component}, signal=signal)
