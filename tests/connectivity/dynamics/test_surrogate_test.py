"""``mine_network_dynamics`` on Epochs."""

import mne
import numpy as np
import pytest
from helpers import AWKWARD, as_epochs, oddball, with_values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from result_checks import check_result

import mne_graphmine as gm
from mne_graphmine.connectivity.dynamics._distances import leading_vectors
from mne_graphmine.connectivity.dynamics._surrogates import (
    HighestPeaks,
    RelabelledTrials,
    ShiftedTrials,
)

MODULE = ["1", "2", "4", "6"]


def recording(seed=0, n_trials=40, amplitude=0.0, at=0.4):
    """Return noise in which MODULE shares a 10 Hz rhythm around a time."""
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(n_trials, 9, 193))
    times = np.arange(-64, 129) / 128
    phases = 2 * np.pi * (10 * times + rng.random((n_trials, 1)))
    for channel in map(int, MODULE):
        rhythm = amplitude * np.cos(phases + 0.4 * channel)
        data[:, channel] += np.where(abs(times - at) < 0.12, rhythm, 0)
    return as_epochs(data, tmin=-0.5)


def mine(epochs, **options):
    options = {"band": "alpha", "n_surrogates": 39, "rng": 0} | options
    return gm.mine_network_dynamics(epochs, **options)


def plv(epochs, **options):
    """Return (time, channel, channel) dynamic PLV."""
    con = gm.compute_dynamic_plv(epochs, 8, 14, **options)
    return np.moveaxis(con.get_data("dense"), -1, 0)


def samples_of(found, epochs):
    return epochs.time_as_index(found.times, use_rounding=True)


def random_terms(rng, n_times, n_trials):
    parts = rng.normal(size=(n_times, n_trials, 6)).astype(np.float32)
    return parts.view(np.complex64)


@pytest.mark.parametrize("distance", ["link", "eigenvector"])
@pytest.mark.parametrize("against", ["baseline", "other"])
def test_a_planted_module_is_found_at_its_time(distance, against):
    other = recording(1, n_trials=90) if against == "other" else None
    found = mine(recording(amplitude=2), other=other, distance=distance)
    table = found.to_data_frame()
    assert (abs(table.time - 0.4) < 0.2).all()
    event = table.loc[table.distance.idxmax()]
    assert event.p_value == 1 / 40
    assert {event.hub, event.channel_1, event.channel_2} <= set(MODULE)
    assert event.change > 0.5
    assert found.modules.channels.tolist() == [MODULE] * len(table)


def test_the_change_is_con_minus_other():
    found = mine(recording(1), other=recording(amplitude=2))
    assert found.to_data_frame().change.item() < -0.6
    assert found.modules.empty


def test_the_profile_is_that_of_the_dynamic_plv():
    epochs, other = recording(), recording(1, n_trials=12)
    epochs = with_values(epochs, epochs.get_data() + 100)  # an offset must not leak

    found = mine(epochs, baseline=(-0.25, -0.1), half_width=0.04)
    networks = plv(epochs, half_width=0.04)[samples_of(found, epochs)]
    in_baseline = (found.times >= -0.25) & (found.times <= -0.1)
    changes = networks - networks[in_baseline].mean(axis=0)
    assert_allclose(found.profile, np.abs(changes).max(axis=(1, 2)), atol=1e-6)
    assert_array_equal(np.isnan(found.p_values), in_baseline)

    found = mine(epochs, other=other, distance="eigenvector")
    first, second = (
        np.abs(np.linalg.eigh(plv(one)[samples_of(found, one)])[1][..., -1])
        for one in (epochs, other)
    )
    assert_allclose(found.profile, np.linalg.norm(first - second, axis=1), atol=1e-5)
    assert found.times[0] == -0.5


@given(st.integers(0, 1000), st.integers(3, 12))
def test_shifted_surrogates_equal_rolled_trials(seed, n_times):
    rng = np.random.default_rng(seed)
    terms = random_terms(rng, n_times, 5)
    trials = ShiftedTrials(terms.copy(), slice(0, 2))
    shifts = trials.draw(4, rng)
    links, reference = trials.networks(shifts)
    for index, trial_shifts in enumerate(shifts):
        rolled = [np.roll(terms[:, t], trial_shifts[t], axis=0) for t in range(5)]
        expected = np.abs(np.mean(rolled, axis=0))
        assert_allclose(links[:, index], expected, atol=1e-5)
        assert_allclose(reference[0, index], expected[:2].mean(axis=0), atol=1e-5)
    assert set(trials.draw(100, rng).ravel()) == set(range(n_times))


@given(st.integers(0, 1000), st.integers(1, 8))
def test_relabelled_surrogates_keep_the_counts(seed, n_first):
    rng = np.random.default_rng(seed)
    terms = random_terms(rng, 4, 9)
    trials = RelabelledTrials(terms, n_first)
    masks = trials.draw(200, rng)
    assert set(masks.sum(axis=1)) == {n_first}
    assert masks.any(axis=0).all()
    first, second = trials.networks(masks[:1])
    assert_allclose(first[:, 0], np.abs(terms[:, masks[0]].mean(axis=1)), atol=1e-5)
    assert_allclose(second[:, 0], np.abs(terms[:, ~masks[0]].mean(axis=1)), atol=1e-5)


@given(st.integers(0, 1000), st.sampled_from([0.05, 0.07, 0.29, 1]))
def test_the_threshold_is_where_p_reaches_alpha(seed, alpha):
    heights = np.random.default_rng(seed).integers(1, 60, size=99) / 100
    peaks = HighestPeaks(heights)
    profile = np.arange(1, 140) / 200
    passes = profile > peaks.threshold(alpha)
    assert_array_equal(passes, peaks.p_values(profile) <= alpha)


def test_a_tie_with_rounding_counts_against_an_event():
    peaks = HighestPeaks(np.array([0.1, 0.3 - 1e-7, 0.5]))
    assert_array_equal(peaks.p_values(np.array([0.3, 0.6])), [3 / 4, 1 / 4])


def test_leading_vectors_where_iteration_does_not_settle():
    dense, star, empty = np.linspace(0.2, 1, 6), [1, 1, 1, 0, 0, 0], np.zeros(6)
    links = np.array([dense, star, empty])
    expected = gm.graph.eigenvector_centrality(gm.graph.link_matrices(links))
    assert_allclose(leading_vectors(links), expected, atol=1e-5)


def test_slow_drifts_at_the_ends_are_no_event():
    """A cut-off filter turns a drift that all channels share into coupling."""
    epochs = recording(n_trials=150)
    slopes = np.random.default_rng(1).normal(size=(150, 1, 1))
    epochs = with_values(epochs, epochs.get_data() + 8 * slopes * epochs.times)
    networks = plv(epochs)
    assert networks[-1, 0, 1] > networks[96, 0, 1] + 0.4
    found = mine(epochs)
    assert not len(found.event_times)
    assert_allclose(found.times[[0, -1]], [-0.36, 0.86], atol=0.02)


def test_modules_are_compared_at_equal_counts():
    few, many = recording(n_trials=6), recording(1, n_trials=120)
    found = mine(few, other=many, alpha=1, max_events=1)
    sample = few.time_as_index(found.event_times, use_rounding=True).item()
    matched = gm.graph.dominant_sets(plv(many[::20])[sample]).cohesiveness.max()
    assert found.modules.to_beat[0] == pytest.approx(matched, abs=1e-5)


def test_a_seed_repeats_the_result_with_any_number_of_threads():
    epochs = recording()
    found = mine(epochs, rng=None)
    again = mine(epochs, rng=found.params["rng"], n_jobs=2)
    assert_array_equal(again.p_values, found.p_values)
    assert mine(epochs, rng=1).threshold != mine(epochs, rng=2).threshold


def test_the_attended_target_changes_the_delta_network(attention):
    (event,) = mine(attention, band="delta").event_times
    assert 0.3 < event < 0.5  # the P3


@pytest.mark.parametrize("amplitude", [0, 2])
def test_the_result(amplitude, tmp_path):
    coupled, noise = recording(amplitude=amplitude), recording(1)
    for epochs in (coupled, noise):
        epochs.rename_channels(dict(zip(epochs.ch_names, AWKWARD, strict=False)))
    check_result(mine(noise, other=coupled), tmp_path, empty=not amplitude)


def test_a_single_module_is_read_back(tmp_path):
    mine(recording(amplitude=2)).save(tmp_path / "result.h5")
    assert gm.read_result(tmp_path / "result.h5").modules.channels.tolist() == [MODULE]


def test_the_figure_shows_the_links_that_pass():
    found = mine(recording(amplitude=2))
    profile_ax, heads_ax = found.plot(show=False).axes
    assert profile_ax.get_ylabel() == "Largest change of PLV"
    assert profile_ax.lines[1].get_ydata()[0] == found.threshold
    assert heads_ax.child_axes[2].get_title() == "6 higher, 0 lower"


def test_channels_go_by_name_and_only_good_ones_count():
    epochs = oddball(14, 10)
    target, standard = epochs["target"], epochs["standard"]
    expected = mine(target.copy().drop_channels(["O2", "Cz"]), other=standard)

    data = 1e6 * standard.get_data().astype(np.float32)
    data[:, standard.ch_names.index("O2")] = np.nan
    data[:, standard.ch_names.index("Cz")] = 3
    spoilt = with_values(standard, data).reorder_channels(standard.ch_names[::-1])
    spoilt.info["bads"] = ["O2"]
    before = target.get_data()
    with pytest.warns(RuntimeWarning, match="'Cz' is flat"):
        found = mine(target, other=spoilt)
    assert found.ch_names == expected.ch_names
    assert_allclose(found.profile, expected.profile, atol=1e-5)
    assert_array_equal(found.p_values, expected.p_values)
    assert_array_equal(target.get_data(), before)
    assert mine(target, picks=["Fz", "Cz", "Pz"]).positions.shape == (3, 2)


def test_lazy_epochs_stay_lazy():
    epochs = recording(n_trials=8)
    data = epochs.get_data()
    data[3, 0, 9] = 1e3
    events = np.array([[64 + 193 * trial, 0, 1] for trial in range(8)])
    raw = mne.io.RawArray(np.hstack(data), epochs.info)
    lazy = mne.Epochs(raw, events, tmin=-0.5, tmax=1, reject={"eeg": 100})
    assert_allclose(mine(lazy).profile, mine(epochs.drop([3])).profile, atol=1e-6)
    assert (lazy.preload, len(lazy.events)) == (False, 8)


def test_flat_trials_and_copies_give_defined_results():
    data = recording(n_trials=8).get_data()
    data[2] = 5
    data[:, 1] = data[:, 0]
    epochs = as_epochs(data, tmin=-0.5)
    found = mine(epochs, alpha=1)
    assert_allclose(found.snapshots[:, 0, 1], 7 / 8, atol=1e-6)
    with pytest.warns(RuntimeWarning, match="7 trial.* duplicated"):
        assert not len(mine(epochs, other=epochs).event_times)
    data[4, 3, 9] = np.nan
    with pytest.raises(ValueError, match="NaN or inf in trial 4, channel '3'"):
        mine(as_epochs(data, tmin=-0.5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": None}, "need a band to filter in"),
        ({"band": "mu"}, "band must be one of 'delta'"),
        ({"band": (40, 70)}, "Nyquist"),
        ({"distance": "cosine"}, "distance must be one of 'link'"),
        ({"alpha": 5}, "alpha must be .* at most 1"),
        ({"alpha": 0.01}, "Use n_surrogates=99 or more"),
        ({"min_ratio": 0}, "Set alpha instead"),
        ({"half_width": 25}, "half_width, in seconds"),
        ({"half_width": 0.6}, "too little to test"),
        ({"baseline": (-0.5, -0.4)}, r"leaves -0.36 to 0.8\d s, of which baseline"),
        ({"baseline": (None, None)}, "some, but not all"),
        ({"baseline": (-200, 0)}, "Choose times from -0.5 to 1 s"),
        ({"picks": ["0", "1"]}, r"(?i)at least 3"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        mine(recording(n_trials=5), **options)


def test_bad_data():
    epochs = recording(n_trials=5)
    con = gm.compute_dynamic_plv(epochs, 8, 14)
    with pytest.raises(ValueError, match="At least 5 trial"):
        mine(epochs, other=epochs[:4])
    with pytest.raises(ValueError, match="no pre-stimulus interval"):
        mine(epochs.copy().crop(0))
    with pytest.raises(ValueError, match="Crop and resample both alike"):
        mine(epochs, other=epochs.copy().shift_time(0.1))
    with pytest.raises(TypeError, match="Epochs for both"):
        mine(epochs, other=con)
    for option in ({"alpha": 0.01}, {"distance": "link"}, {"picks": "eeg"}):
        with pytest.raises(ValueError, match="needs single trials"):
            gm.mine_network_dynamics(con, **option)


def test_more_than_memory_holds_is_refused():
    data = np.random.default_rng(0).normal(size=(5, 3000, 400))
    with pytest.raises(ValueError, match=r"needs [\d,.]+ GB .* fewer picks"):
        mine(as_epochs(data, sfreq=40.0, tmin=-1))
