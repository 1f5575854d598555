"""Latencies by the jackknife."""

import numpy as np
import pytest
from error_rates import assert_rate, generators
from factorial import FACES, TIMES, bump, noise, study
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

import mne_graphmine as gm

pytestmark = pytest.mark.filterwarnings("ignore:Some values are missing")
LATE_EARLY = {"copy": ["late", "early"]}
MEASURES = ["peak_latency", "fractional_area_latency", "onset_latency"]
each_measure = pytest.mark.parametrize("measure", MEASURES)


def measure_bumps(data, within=LATE_EARLY, window=(0.08, 0.45), **columns):
    components = {"P": ("Cz", *window, "pos")}
    return gm.measure_erps(*study(data, within, **columns), components)


def bumps(rng, delay=0.012, gain=1, n_subjects=16, spread=0.5):
    """Return two cells of each subject, with their own latency and smooth noise."""
    rng = np.random.default_rng(rng)
    own = rng.normal(0.25, 0.008, n_subjects)
    data = np.array([[gain * bump(each + delay), bump(each)] for each in own])
    return 5 * data + spread * gaussian_filter1d(noise(rng, n_subjects, 2), 2)


@each_measure
def test_a_delay_of_a_fraction_of_a_sample_is_read_in_ms(measure):
    test = measure_bumps(bumps(0, 0.004, spread=1e-3)).compare(measure=measure).iloc[0]
    assert test.difference_ms == pytest.approx(4, abs=0.1)
    assert test.difference == pytest.approx(0.004, abs=1e-4)


def test_the_onset_is_at_half_of_the_peak():
    data = np.tile([bump(0.25), bump(0.3)], (4, 1, 1, 1)) + 1e-6 * noise(0, 4, 2)
    means = measure_bumps(data).cell_means(measure="onset_latency")["mean"]
    half_width = 0.04 * np.sqrt(2 * np.log(2))
    assert means.tolist() == pytest.approx([0.25 - half_width, 0.3 - half_width], 2e-3)


def test_t_is_that_of_miller_and_colleagues():
    data = bumps(0)
    others = (data.sum(axis=0) - data)[:, :, 2] / 15  # (subject, cell, time)

    def onset(wave):
        fine = np.linspace(TIMES[0], TIMES[-1], 60_001)
        half = CubicSpline(TIMES, wave)(fine).max() / 2
        return fine[np.argmax(np.interp(fine, TIMES, wave) > half)]

    differences = np.apply_along_axis(onset, -1, others) @ [1, -1]
    error = np.sqrt(15 * differences.var())
    test = measure_bumps(data).compare(measure="onset_latency").iloc[0]
    assert test.t == pytest.approx(differences.mean() / error, rel=0.02)
    assert test.p_value == pytest.approx(2 * stats.t.sf(test.t, 15))


@each_measure
def test_groups_are_left_out_of_their_own_average(measure):
    data = np.vstack([bumps(0, 0.03, n_subjects=6), bumps(1, 0.0, 2, n_subjects=14)])
    measures = measure_bumps(data, group=["a"] * 6 + ["b"] * 14)
    table = measures.anova(measure, n_permutations=99).set_index("term")
    assert table.p_value["group:copy"] < 1e-4
    interaction = measures.compare(measure=measure).set_index("test").loc["interaction"]
    assert interaction.difference_ms == pytest.approx(30, abs=5)


def test_a_larger_response_is_not_a_later_one():
    def p_values(rng):
        measures = measure_bumps(bumps(rng, 0, 1.5, n_subjects=10))
        return [measures.compare(measure=each).p_value.item() for each in MEASURES]

    for found in np.transpose([p_values(rng) for rng in generators(100)]):
        assert_rate(found <= 0.2, 0.2)


@each_measure
def test_a_peak_at_the_edge_is_warned_of(measure):
    measures = measure_bumps(bumps(0), window=(0.1, 0.22))
    with pytest.warns(RuntimeWarning, match="'late', 'early' .* the window's edge"):
        measures.compare(measure=measure)


def test_two_rival_peaks_are_warned_of():
    data = np.tile(bump(0.15, width=0.02) + bump(0.38, width=0.02), (8, 2, 1, 1))
    data[0] += 0.1 * bump(0.15, width=0.02)
    data[1] += 0.1 * bump(0.38, width=0.02)
    with pytest.warns(RuntimeWarning, match="as between two peaks"):
        measure_bumps(data).compare(measure="peak_latency")


def test_a_wave_of_the_other_sign_has_no_test():
    measures = measure_bumps(bumps(0) - 20)
    with pytest.warns(RuntimeWarning, match="has no such latency"):
        table = measures.anova("onset_latency", n_permutations=9)
    assert table.p_value.isna().all()


@pytest.mark.filterwarnings("ignore:Averages of")
def test_the_n170_comes_earlier_for_faces(data):
    component = {"N170": ("PO8", 0.11, 0.2, "neg")}
    measures = gm.measure_erps(data / "face_n170", gm.Design(**FACES), component)
    test = measures.compare(["faces", "cars"], measure="peak_latency").iloc[0]
    assert test.difference_ms == pytest.approx(-15, abs=1.5)
    assert test.difference_ms / test.t == pytest.approx(2, abs=0.5)
