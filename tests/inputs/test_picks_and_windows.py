"""The shared readers of picks, times, conditions and positions, by themselves."""

import mne
import numpy as np
import pytest
from helpers import as_epochs, oddball
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_graphmine._inputs import (
    check_band,
    check_finite,
    condition_indices,
    head_coordinates,
    keep_conditions,
    pick_averages,
    pick_names,
    split_conditions,
    time_window,
    type_scales,
)
from mne_graphmine._runtime import display_unit
from mne_graphmine.cohort import common_channels, common_times


@pytest.fixture
def info():
    info = mne.create_info(list("abcde"), 100.0, ["eeg", "eeg", "mag", "grad", "eog"])
    info["bads"] = ["b"]
    return info


@pytest.fixture
def tagged():
    events = np.column_stack([np.arange(4), np.zeros(4, int), [3, 1, 2, 3]])
    event_id = {"sound/left": 2, "sound/right": 3, "light/left": 1}
    return as_epochs(np.ones((4, 1, 2)), events=events, event_id=event_id)


@pytest.mark.parametrize(
    ("picks", "expected"),
    [
        (None, "acd"),
        ("all", "acde"),
        (["eog", "meg"], "cde"),
        (["e", "b"], "eb"),
        ([-1, 1], "eb"),
        (slice(1, 3), "bc"),
    ],
)
def test_only_types_leave_out_bad_channels(info, picks, expected):
    assert pick_names(info, picks) == list(expected)


@pytest.mark.parametrize(
    ("picks", "error", "message"),
    [
        ([0, 5], ValueError, "index 5, but there are only 5"),
        ([True, False], TypeError, "boolean mask"),
        (["a", 1], TypeError, "names, types or indices"),
        (["a", "z"], ValueError, "no channel 'z'"),
        (["a", "a"], ValueError, "'a' twice"),
    ],
)
def test_bad_picks(info, picks, error, message):
    with pytest.raises(error, match=message):
        pick_names(info, picks)


@pytest.mark.parametrize("ch_type", ["eeg", "mag", "grad", "csd", "eog"])
def test_units_are_those_of_mnes_figures(ch_type):
    scalings = mne.defaults.DEFAULTS["scalings"]
    units = mne.defaults.DEFAULTS["units"]
    assert display_unit(ch_type) == (scalings[ch_type], units[ch_type])


def test_each_type_is_scaled_as_a_whole():
    data = np.array([[[1, -1], [7, -7], [2, -2], [0, 0]]])
    scales = type_scales(data, ["eeg", "eeg", "mag", "grad"])
    assert_allclose(scales[:, 0], [5, 5, 2, 1])


@given(st.floats(-0.1, 0.2), st.floats(0.21, 0.5))
def test_a_window_has_the_samples_of_mnes_crop(tmin, tmax):
    evoked = mne.EvokedArray(np.ones((1, 97)), mne.create_info(1, 128.0, "eeg"), -0.25)
    found = evoked.times[time_window(evoked.times, tmin, tmax)]
    assert_array_equal(found, evoked.crop(tmin, tmax).times)


def test_only_a_low_pass_may_start_at_zero():
    assert check_band("slow", (None, 4), 100, lowpass=True) == (0, 4)
    with pytest.raises(ValueError, match="band 'slow' must be above 0, got 0"):
        check_band("slow", (0, 4), 100)
    with pytest.raises(ValueError, match="below the Nyquist frequency, 50 Hz"):
        check_band("fast", (4, 50), 100)


def test_subjects_meet_on_the_coarsest_samples_and_the_shared_channels():
    times = {"fine": np.arange(-10, 60) / 200, "coarse": np.arange(-20, 50) / 100}
    assert_array_equal(common_times(times), np.arange(-5, 30) / 100)
    with pytest.raises(ValueError, match="'late' starts at .* subject 'fine' ends"):
        common_times({**times, "late": np.arange(40, 50) / 100})

    names = {"one": ["c", "a", "b"], "two": ["a", "c", "d"]}
    assert common_channels(names, minimum=2) == ["c", "a"]
    with pytest.raises(ValueError, match="Subject 'two' leaves 2 good"):
        common_channels(names, minimum=3)


@pytest.mark.parametrize("condition", ["sound", "left", "left/sound"])
def test_tags_find_the_trials_that_mne_finds(tagged, condition):
    expected = tagged[condition].selection
    assert_array_equal(condition_indices(tagged, condition), expected)


def test_a_tag_becomes_one_condition(tagged):
    conditions = split_conditions(keep_conditions(tagged, ["light", "sound"]))
    found = [(name, trials.tolist()) for name, trials in conditions.items()]
    assert found == [("light", [1]), ("sound", [0, 2, 3])]
    with pytest.raises(ValueError, match="'left' shares trials"):
        keep_conditions(tagged, ["sound", "left"])


def test_an_average_is_found_by_its_whole_name_before_its_tags(tagged):
    evokeds = tagged.average(by_event_type=True)
    (right,) = pick_averages(evokeds, ["right"])["right"]
    assert right.comment == "sound/right"
    assert len(pick_averages(evokeds, ["sound"])["sound"]) == 2
    evokeds[2].comment = "sound"
    (whole,) = pick_averages(evokeds, ["sound"])["sound"]
    assert whole is evokeds[2]


def test_the_first_nan_is_named():
    data = np.zeros((4, 2, 5))
    data[2:, 1, 3] = np.nan
    with pytest.raises(ValueError, match="in trial 2, channel 'b'. Drop that trial"):
        check_finite(data, ["a", "b"])
    with pytest.raises(ValueError, match="in channel 'b'. Add the channel"):
        check_finite(data[2], ["a", "b"])


def test_picks_do_not_move_a_sensor():
    info = oddball(1, 1).info
    whole_cap = head_coordinates(info, info["ch_names"])
    assert_allclose(head_coordinates(info, info["ch_names"][:3]), whole_cap[:3])
