"""Subjects as time-frequency objects, connectivity, sources, contacts and labels."""

import mne
import numpy as np
import pandas as pd
import pytest
from mne_connectivity import spectral_connectivity_epochs
from numpy.testing import assert_allclose
from result_checks import check_result
from scipy import sparse
from signals.rhythms import BURST, TIMES, cohort, lagged, locked, more_power, subject

import mne_graphmine as gm
from mne_graphmine.signals import Connectivity, Power

pytestmark = pytest.mark.filterwarnings("ignore:There were no Annotations")
AB = ["a", "b"]
FREQS = np.array([6.0, 10, 20])
WINDOW = {"tmin": -0.2, "tmax": 0.8}


def find(subjects, conditions=AB, **options):
    return gm.find_effects(subjects, conditions, **{"rng": 0, "alpha": 0.01} | options)


def tfr(epochs, **options):
    return epochs.compute_tfr("morlet", FREQS, n_cycles=3, **options)


def each_condition(subjects, compute):
    return {name: {c: compute(s[c]) for c in AB} for name, s in subjects.items()}


@pytest.mark.parametrize(("change", "kind"), [(more_power, "power"), (locked, "itc")])
def test_trials_of_a_tfr_give_what_epochs_give(change, kind):
    subjects = cohort(change, counts=(10, 10))
    output = "power" if kind == "power" else "complex"
    computed = {name: tfr(s, output=output) for name, s in subjects.items()}
    signal = {"power": Power, "itc": gm.signals.PhaseLocking}[kind](FREQS, n_cycles=3)
    pd.testing.assert_frame_equal(
        find(computed, signal=kind, **WINDOW).table,
        find(subjects, signal=signal, **WINDOW).table,
    )


def test_average_power_is_taken_in_decibels(tmp_path):
    computed = each_condition(cohort(more_power), lambda s: tfr(s, average=True))
    for name, both in computed.items():
        mne.time_frequency.write_tfrs(tmp_path / f"{name}-tfr.h5", list(both.values()))
    effects = find({name: tmp_path / f"{name}-tfr.h5" for name in computed})
    assert (effects.table.channel[0], effects.layout.unit[1]) == ("C3", "dB")
    ratios = [10 * np.log10(s["a"].data / s["b"].data) for s in computed.values()]
    assert_allclose(effects.grand_effect, np.mean(ratios, axis=0)[..., ::2], atol=1e-9)
    check_result(effects, tmp_path)
    with pytest.warns(RuntimeWarning, match="relative to its baseline is biased"):
        find(computed, "a", signal=Power(baseline=(-0.4, -0.2)))
    with pytest.raises(ValueError, match="hold power, from which 'itc'"):
        find(computed, signal="itc")
    with pytest.raises(ValueError, match="'freqs' cannot be applied"):
        find(computed, signal=Power([10]))
    computed["s3"]["a"].apply_baseline((None, 0), mode="ratio")
    with pytest.raises(ValueError, match="'s3'.* holds baseline-corrected values"):
        find(computed)


def test_coherence_is_recognised_and_its_unequal_counts_warned_of():
    def itc(epochs):
        return tfr(epochs, average=True, return_itc=True)[1]

    assert find(each_condition(cohort(locked), itc)).layout.quantity == "itc"
    with pytest.warns(RuntimeWarning, match="differ by a factor of 4. Coherence"):
        find(each_condition(cohort(counts=(5, 20)), itc))


def test_our_containers_give_what_epochs_give(tmp_path):
    subjects = cohort(lagged, 12)
    computed = each_condition(
        subjects, lambda s: gm.compute_phase_connectivity(s, bands=["alpha"])
    )
    effects = find(computed, **WINDOW)
    columns = ["name", "amplitude", "p_value"]
    from_trials = find(subjects, signal=Connectivity(["alpha"]), **WINDOW).table
    pd.testing.assert_frame_equal(effects.table[columns], from_trials[columns])
    assert effects.table.flag[0] == "unchecked"
    check_result(effects, tmp_path)


@pytest.mark.parametrize("indices", [None, ([10, 10, 3], [5, 6, 5])])
def test_mne_connectivitys_spectra(indices, tmp_path):
    options = {"method": "wpli", "mode": "fourier", "fmin": 8, "fmax": 12}
    options |= {"indices": indices} if indices else {}
    computed = each_condition(
        cohort(lagged, 12),
        lambda s: spectral_connectivity_epochs(s, **options),
    )
    effects = find(computed, signal=Connectivity(["alpha"]) if indices else "wpli")
    assert (effects.table.channel[0], effects.table.channel_2[0]) == ("C3", "P4")
    assert len(effects.layout.links) == (3 if indices else 66)
    check_result(effects, tmp_path)
    with pytest.raises(ValueError, match="Exactly one object of condition 'c'"):
        find(computed, ["a", "c"])


def shaft(ch_type):
    names = [f"A{number}" for number in range(1, 9)]
    info = mne.create_info(names, 100.0, ch_type)
    if ch_type == "seeg":
        for index, channel in enumerate(info["chs"]):
            channel["loc"][:3] = [0.02 + 0.0035 * index, -0.02, -0.01]
    return info


def at_contacts(*names):
    def change(a, b, rng):
        for name in names:
            a[name] += 2 * BURST

    return change


@pytest.mark.parametrize("ch_type", ["seeg", "misc"])
def test_contacts_and_labels_are_not_smoothed_across(ch_type, tmp_path):
    effects = find(cohort(at_contacts("A5"), info=shaft(ch_type)))
    assert set(effects.table.channels) == {"A5"}
    assert " at A5 at " in effects.sentences()[0]
    check_result(effects, tmp_path)
    new = effects.scores(cohort(at_contacts("A5"), rng=1, info=shaft(ch_type)))
    assert new.amplitude[new.effect == effects.table.name[0]][
        ::2
    ].mean() == pytest.approx(effects.table.amplitude[0], 0.1)


def test_an_adjacency_joins_channels_without_positions():
    subjects = cohort(at_contacts("A4", "A5"), info=shaft("eeg"))
    with pytest.warns(RuntimeWarning, match="No channel has a position.*set_montage"):
        assert set(find(subjects).table.channels) == {"A4", "A5"}
    subjects["s0"].info["bads"] = ["A1"]
    chain = sparse.eye_array(8, k=1)
    for adjacency in (chain, (chain, [f"A{number}" for number in range(8, 0, -1)])):
        assert find(subjects, adjacency=adjacency).table.channels[0] == "A4, A5"
    with pytest.raises(ValueError, match=r"shape \(3, 3\), but there are 8"):
        find(subjects, adjacency=np.eye(3))


def test_gradiometers_are_tested_by_their_norm_at_equal_counts(meg_eeg, tmp_path):
    grads = meg_eeg.pick("grad").del_proj().resample(100)
    info = mne.pick_info(grads.info, range(0, 40))
    info["bads"] = []
    first, second = info["ch_names"][10:12]

    def response(a, b, rng):
        # Its orientation differs between subjects, so that signed values would cancel.
        angle = rng.uniform(0, 2 * np.pi)
        a[first] += 3 * np.cos(angle) * BURST
        a[second] += 3 * np.sin(angle) * BURST

    subjects = [subject(seed, response, (8, 32), info) for seed in range(10)]
    effects = find(subjects)
    assert effects.table.channel.tolist() == [first]
    assert (effects.n_trials == 8).all()
    check_result(effects, tmp_path)
    with pytest.warns(RuntimeWarning, match="factor of 4. The norm of two"):
        find([each.average(by_event_type=True) for each in subjects])
    with pytest.raises(ValueError, match="differ from zero even in noise"):
        find(subjects, "a")


@pytest.fixture(scope="module")
def volume():
    sphere = mne.make_sphere_model((0, 0, 0), 0.05)
    return mne.setup_volume_source_space(pos=15, sphere=sphere)


def test_sources(volume, tmp_path):
    vertices = volume[0]["vertno"]
    places = volume[0]["rr"][vertices]
    patch = np.linalg.norm(places - [0.015, 0, 0], axis=1) < 0.016

    def estimates(rng):
        data = np.random.default_rng(rng).normal(size=(2, len(vertices), len(TIMES)))
        data[0, patch] += 3 * BURST
        return {
            name: mne.VolSourceEstimate(1e-9 * each, [vertices], TIMES[0], 0.01)
            for name, each in zip(AB, data, strict=True)
        }

    subjects = [estimates(seed) for seed in range(12)]
    effects = find(subjects, src=volume)
    stc = effects.to_stc()
    assert isinstance(stc, mne.VolSourceEstimate)
    assert (stc.data.any(axis=1) == patch).all()
    assert "+2." in effects.sentences()[0].split(" × 1e-9 AU")[0]
    check_result(effects, tmp_path)
    with pytest.warns(RuntimeWarning, match="Without src"):
        assert len(find(subjects).table) >= patch.sum()
    subjects[3]["b"] = mne.VolSourceEstimate(
        np.ones((2, 161)), [vertices[:2]], -0.6, 0.01
    )
    with pytest.raises(ValueError, match="'3': Its vertices are not"):
        find(subjects, src=volume)


def test_a_surface_joins_a_patch_along_its_triangles():
    """Each hemisphere is a strip, in which vertex k touches k + 1 and k + 2."""
    triangles = np.arange(8)[:, None] + np.arange(3)
    part = {"type": "surf", "vertno": np.arange(10), "use_tris": triangles}
    src = mne.SourceSpaces([part | {"id": 101}, part | {"id": 102}])
    data = np.random.default_rng(0).normal(size=(12, 20, len(TIMES)))
    data[:, [8, 9, 10]] += 5 * BURST
    subjects = [
        mne.SourceEstimate(x, [np.arange(10)] * 2, TIMES[0], 0.01) for x in data
    ]
    effects = find(subjects, "a", src=src)
    assert set(effects.table.channels) == {"lh.8, lh.9", "rh.0"}
    assert effects.to_stc().rh_data[0].max() > 4
