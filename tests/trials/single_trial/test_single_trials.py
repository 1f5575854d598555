import numpy as np
import pytest
from helpers import as_epochs, oddball, with_values
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm
from mne_graphmine.trials.single_trial._spatial_filter import filter_in_space
from mne_graphmine.trials.single_trial._whitened import _match_to_template, _Model

WINDOW = {"tmin": 0.07, "tmax": 0.27, "polarity": "neg"}
P3 = {"tmin": 0.2, "tmax": 0.5, "polarity": "pos"}
REAL_P3 = {"tmin": 0.25, "tmax": 0.65, "polarity": "pos"}
METHODS = ["whitened", "woody", "mlr", "mlrd"]


def estimates(method, n_sets=1, **options):
    sets = gm.simulation.simulate_single_trials(n_sets, rng=0, **options)
    return [
        gm.estimate_single_trials(s.epochs, "Fz", method=method, **WINDOW).metadata
        for s in sets
    ]


def latency_error(tables):
    return np.sqrt(np.mean([(t.latency - t.true_latency) ** 2 for t in tables]))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_recovers_clear_peaks(method):
    (table,) = estimates(method, snr=300, jitter=0.008, amplitude_sd=0.3)
    assert table.latency.corr(table.true_latency) > 0.9
    assert table.amplitude.corr(table.true_amplitude) > 0.9
    assert abs((table.latency - table.true_latency).mean()) < 0.003
    assert (table.amplitude / table.true_amplitude).mean() == pytest.approx(1, abs=0.1)


def test_whitening_beats_woody_and_knows_its_own_error():
    whitened = estimates("whitened", 4, snr=0.5)
    assert latency_error(whitened) < 0.6 * latency_error(estimates("woody", 4, snr=0.5))
    assert np.mean([t.jitter for t in whitened]) == pytest.approx(0.025, rel=0.2)
    claimed = np.sqrt(np.mean([t.latency_sd**2 for t in whitened]))
    assert claimed == pytest.approx(latency_error(whitened), rel=0.25)


@pytest.mark.filterwarnings("ignore:In .* trials .* the fit has no peak")
@pytest.mark.parametrize("method", METHODS)
def test_pure_noise_warns(method):
    with pytest.warns(RuntimeWarning, match="no response to align"):
        gm.estimate_single_trials(oddball(60, 0, response=0), "Pz", method=method, **P3)


def test_p3_latency_follows_reaction_time(attention):
    table = gm.estimate_single_trials(attention, "Pz", **REAL_P3).metadata
    assert table.latency.corr(table.rt) > 0.4  # the other methods stay under 0.3
    assert list(table)[:2] == ["position", "rt"]


@pytest.mark.parametrize("rest", [False, True])
@pytest.mark.parametrize("by_event_type", [False, True])
def test_all_channels_follow_reaction_time_better(attention, rest, by_event_type):
    if rest:
        attention = gm.set_rest_reference(attention)
    table = gm.estimate_single_trials(
        attention, "Pz", picks="eeg", by_event_type=by_event_type, **REAL_P3
    ).metadata
    assert table.latency.corr(table.rt) >= 0.55


@pytest.mark.filterwarnings("ignore:In .* trials .* the fit has no peak")
@pytest.mark.parametrize("method", METHODS)
def test_all_channels_give_better_latencies_and_the_amplitudes_of_pick(method):
    epochs = oddball(0, 60, response=1.5)
    options = P3 | {"method": method}
    alone = gm.estimate_single_trials(epochs, "P3", **options).metadata
    table = gm.estimate_single_trials(epochs, "P3", picks="eeg", **options).metadata
    truth = table.p3_latency
    assert table.latency.corr(truth) > alone.latency.corr(truth) + 0.05
    clean = oddball(0, 60, response=1.5, noise=1e-9).get_data("P3")
    assert table.amplitude.mean() == pytest.approx(clean.max(axis=-1).mean(), rel=0.25)


def test_the_spatial_filter_makes_no_response_from_noise():
    noise = np.random.default_rng(0).normal(size=(20, 100, 30))
    # Channel 0 has a response, and 99 others have nothing to add to it.
    response = np.hanning(30)
    data = noise.copy()
    data[:, 0] += 2 * response
    shape = response - response.mean()
    filtered = filter_in_space(data, ["eeg"] * 100, slice(0, 30))
    # Weights from a trial's own topography would bring this to 1 exactly.
    in_sample = data[:, 0].mean(axis=0) - data[:, 0].mean()
    assert filtered.mean(axis=0) @ in_sample / (in_sample @ in_sample) < 0.9
    assert filtered.mean(axis=0) @ shape > 0


def test_noise_does_not_match_its_own_part_of_the_template():
    noise = np.random.default_rng(0).normal(size=(10, 400))
    model = _Model(aligned=noise, residuals=noise, jitter=1, gain_variance=1)
    match, energy = _match_to_template(noise, model, slice(100, 300), 1)
    # Matched to the average of all trials, the two would be equal at lag 0.
    assert abs(match[:, 1].mean()) < 0.4 * energy[1]


def bumps(level=0.0, gains=None):
    """Return nearly clean trials, their latencies, and their peaks' heights."""
    rng = np.random.default_rng(0)
    latencies = rng.normal(0.35, 0.01, 30)
    gains = rng.uniform(3, 5, 30) if gains is None else gains
    shapes = np.exp(-0.5 * ((np.arange(100) / 128 - latencies[:, None]) / 0.04) ** 2)
    data = level + gains[:, None] * shapes + 0.02 * rng.normal(size=(2, 30, 100))
    return as_epochs(data.swapaxes(0, 1)), latencies, level + gains


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("sign", "picks"), [(1, None), (-1, None), (1, "eeg")])
def test_a_peak_counts_on_the_far_side_of_zero(method, sign, picks):
    epochs, latencies, heights = bumps(level=-10)
    table = gm.estimate_single_trials(
        with_values(epochs, sign * epochs.get_data()),
        0,
        tmin=0.2,
        tmax=0.5,
        polarity="pos" if sign > 0 else "neg",
        picks=picks,
        method=method,
    ).metadata
    assert_allclose(table.latency, latencies, atol=0.012)
    assert_allclose(table.amplitude, sign * heights, atol=0.5)


def test_a_trough_is_not_taken_for_a_peak():
    epochs, _, _ = bumps(level=-1, gains=np.full(30, -4))
    with pytest.warns(RuntimeWarning, match=r"no peak inside the window \(wrong sign"):
        gm.estimate_single_trials(epochs, 0, tmin=0.1, tmax=0.6, polarity="pos")
    with pytest.warns(RuntimeWarning, match=r"no peak inside the window \(edge"):
        gm.estimate_single_trials(epochs, 0, tmin=0.3, tmax=0.42, polarity="pos")


def test_trials_without_a_peak_are_counted():
    epochs, _, _ = bumps(gains=np.array([-4, -4, *[4] * 28]))
    with pytest.warns(RuntimeWarning, match="In 2 of 30 trials of condition '1'"):
        single = gm.estimate_single_trials(
            epochs, 0, tmin=0.3, tmax=0.4, polarity="pos", method="mlr"
        )
    assert np.flatnonzero(single.metadata.amplitude.isna()).tolist() == [0, 1]
    figure = gm.plot_erp_image(single, 0, show=False)
    assert "2 of 30 trials have no latency" in figure.axes[0].get_title()


def test_conditions_have_their_own_templates_and_flat_trials_are_nan():
    epochs = oddball(30, 30, response=40, jitter=0.01)
    data, late = epochs.get_data(), epochs.events[:, 2] == 1
    data[late], data[0] = np.roll(data[late], 8, axis=-1), 0
    with pytest.warns(RuntimeWarning, match=r"flat trials \(1 of 30\)"):
        table = gm.estimate_single_trials(
            with_values(epochs, data), "Pz", **P3
        ).metadata
    assert np.flatnonzero(table.latency.isna()).tolist() == [0]
    assert (table.latency - table.p3_latency - late * 8 / 128).abs().max() < 0.02
    assert table.jitter.max() < 0.02


def test_alignment_undoes_known_shifts():
    peaks = np.array([20, 25, 30, 41, 33])
    epochs = as_epochs(np.eye(60)[peaks][:, None], sfreq=100.0)
    assert_array_equal(
        gm.align_trials(epochs, peaks / 100).get_data().argmax(axis=-1), 30
    )
    with pytest.warns(RuntimeWarning, match="1 trial.* no latency"):
        aligned = gm.align_trials(epochs, [np.nan, 0.25, 0.3, 0.41, 0.33])
    assert aligned.drop_log[0] == ("NO_LATENCY",)
    with pytest.raises(ValueError, match="Give latencies in seconds"):
        gm.align_trials(epochs, peaks * 10)
    with pytest.raises(ValueError, match="no column 'latency'"):
        gm.align_trials(epochs, "latency")


def test_the_erp_image_is_sorted():
    single = gm.estimate_single_trials(oddball(0, 20, response=4), "Pz", **P3)
    ax = gm.plot_erp_image(single, "Pz", smoothing=0, show=False).axes[0]
    expected = single.get_data("Pz")[np.argsort(single.metadata.latency), 0]
    assert_allclose(ax.collections[0].get_array(), 1e6 * expected)


def test_differences_use_the_preceding_standards():
    codes = [1, 2, 1, 1, 2, 1, 2]
    events = np.column_stack([np.arange(7) * 10, np.zeros(7, int), codes])
    data = 2.0 ** np.arange(7)[:, None, None] * np.ones((1, 2, 3))
    epochs = as_epochs(
        data, ch_types=["eeg", "eog"], events=events, event_id={"s": 1, "d": 2}
    )
    found = gm.difference_trials(epochs, "d", "s")
    assert_array_equal(found.get_data()[..., 0], [[16 - 6, 16], [64 - 20, 64]])
    assert found.drop_log[1] == ("NO_STANDARD",)
    with pytest.raises(
        ValueError, match="no trial of condition 'x'. Choose from 's', 'd'"
    ):
        gm.difference_trials(epochs, "x", "s")
