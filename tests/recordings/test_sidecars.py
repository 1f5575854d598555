"""The rows of BIDS's tables reach the right channel or trial, or are named."""

import json

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recordings.lab import (
    BOTH,
    CHANNELS,
    NAMES,
    ONSETS,
    assert_same_trials,
    cut,
    make_raw,
    names_of,
    read,
    saved,
)

from mne_graphmine._inputs import standard_montage


@pytest.fixture
def path(tmp_path):
    return saved(make_raw(None), tmp_path / "sub-1/eeg/sub-1_task-a_run-01_eeg.vhdr")


def write(path, kind, *, saving=None, **columns):
    name = path.name.rpartition("_")[0] + f"_{kind}.tsv"
    options = {"sep": "\t", "index": False} | (saving or {})
    pd.DataFrame(columns).to_csv(path.with_name(name), **options)


def write_events(path, **columns):
    usual = {"onset": ONSETS / 100, "duration": 0.5, "trial_type": NAMES}
    write(path, "events", **usual | columns)


def test_channels_go_by_name_in_any_order_and_spelling(path):
    write_events(path)
    names = [name.upper().replace("F3", "f 03") for name in CHANNELS[::-1]]
    status = ["Bad " if name == "f 03" else "good" for name in names]
    types = ["heog" if name == "FP2" else "EEG" for name in names]
    write(
        path, "channels", Status=status, name=names, TYPE=types, saving={"quoting": 1}
    )
    epochs, _ = read(path, BOTH)
    assert_same_trials(epochs, cut(make_raw()))
    assert (epochs.ch_names, epochs.info["bads"]) == (CHANNELS, ["F3"])
    assert epochs.get_channel_types()[:3] == ["eeg", "eog", "eeg"]


def test_rows_of_other_names_are_not_matched_by_their_order(path):
    write_events(path)
    write(path, "channels", name=["Fp", *CHANNELS[:0:-1]], type=["EOG"] + ["EEG"] * 18)
    with pytest.warns(RuntimeWarning, match="no row for 'Fp1', and its rows 'Fp' name"):
        epochs, _ = read(path, BOTH)
    assert_same_trials(epochs, cut(make_raw()))
    assert set(epochs.get_channel_types()) == {"eeg"}


def test_unclear_rows_of_channels(path):
    write_events(path)
    write(path, "channels", name=CHANNELS, type="n/a", status=["noisy"] + [""] * 18)
    with pytest.warns(RuntimeWarning, match="status of 'Fp1' is neither"):
        assert set(read(path)[0].get_channel_types()) == {"eeg"}
    write(path, "channels", name=CHANNELS, type=["eye"] + ["EEG"] * 18)
    with pytest.warns(RuntimeWarning, match="gives 'Fp1' a type that BIDS does not"):
        read(path)
    write(path, "channels", name=[*CHANNELS, "Cz"], type=["EEG"] * 19 + ["EOG"])
    with pytest.raises(ValueError, match="rows for the channel 'Cz' that disagree"):
        read(path)


@pytest.mark.parametrize("unit", ["mm", "n/a"])
def test_electrodes_by_name_in_their_stated_axes(path, unit):
    write_events(path)
    places = standard_montage().get_positions()["ch_pos"]
    xyz = np.array([places[name] for name in CHANNELS]) + 0.003
    right, front, up = 1e3 * xyz[::-1].T
    names = [name.upper() for name in CHANNELS[::-1]]
    write(path, "electrodes", name=names, x=front, y=-right, z=up)
    with pytest.warns(RuntimeWarning, match="No coordsystem.json states the axes"):
        read(path)
    system = {"EEGCoordinateSystem": "EEGLAB", "EEGCoordinateUnits": unit}
    path.with_name("sub-1_coordsystem.json").write_text(json.dumps(system))
    assert_allclose([each["loc"][:3] for each in read(path)[0].info["chs"]], xyz)


def test_events_as_a_german_spreadsheet_saves_them(path):
    columns = {"Onset": ONSETS / 100, "Duration": 0.1, "Trial Type": NAMES}
    write(path, "events", value=7.0, saving={"sep": ";", "decimal": ","}, **columns)
    table = next(path.parent.glob("*.tsv"))
    table.rename(table.with_name("sub-1_task-a_run-1_events.TSV"))
    assert_same_trials(read(path, BOTH)[0], cut(make_raw()))
    assert len(read(path, ["7"])[0]) == 12


@pytest.mark.parametrize(
    ("columns", "message", "n_kept"),
    [
        ({"onset": ["n/a", *ONSETS[1:] / 100]}, "1 row.* no onset, .* line 2", 11),
        ({"trial_type": ["Target", *NAMES[1:]]}, "'Target' are left out", 11),
        ({"reject": ["blink", "TRUE"] + ["0"] * 10}, "'reject' .* has 'blink'", 11),
        ({"value": ["bad", "-99"] * 6}, "'-99', 'bad' have another type", 12),
    ],
)
def test_rows_in_doubt_are_warned_of(path, columns, message, n_kept):
    write_events(path, **columns)
    with pytest.warns(RuntimeWarning, match=message):
        assert len(read(path, BOTH)[0]) == n_kept


def test_an_onset_that_is_no_number_is_refused(path):
    write_events(path, onset=[2, "3.5 s", *ONSETS[2:] / 100])
    with pytest.raises(ValueError, match="Line 3 of .* has the onset '3.5 s'"):
        read(path, BOTH)


@pytest.mark.parametrize(
    "word", ["badminton", "BADGE", "Badly", "artifactual", "edges"]
)
def test_a_word_that_starts_like_a_mark_is_an_event(path, word):
    write_events(path, value=word)
    assert len(read(path, BOTH)[0]) == 12
    raw = make_raw([word, "other"] * 6)
    options = {"filter": (None, 20)}
    found, _ = read(saved(raw, path.with_name("a_raw.fif")), **options)
    plain, _ = read(saved(make_raw(), path.with_name("b_raw.fif")), **options)
    assert names_of(found) == [word, "other"] * 6
    assert_allclose(found.get_data(), plain.get_data())


@pytest.mark.parametrize("mark", ["bad", "BAD_eye", "BadEye", "bad-2", "Artefacts"])
def test_marks_by_their_first_word(tmp_path, mark):
    raw = make_raw()
    raw.annotations.append([2.1, 3.6], 0.2, [mark, "badlands"])
    with pytest.warns(RuntimeWarning, match="'badlands' are taken as events"):
        epochs, _ = read(saved(raw, tmp_path / "a_raw.fif"), BOTH)
    assert_same_trials(epochs, cut(make_raw(), slice(1, None)))


@pytest.mark.parametrize(
    ("ending", "onsets"),
    [("set", 0.2 + 1.01 * np.arange(12)), ("fif", ONSETS / 100)],
)
def test_the_table_of_an_epoched_file(tmp_path, ending, onsets):
    epochs = cut(make_raw(None))
    path = saved(epochs, tmp_path / f"sub-1_task-a_eeg.{ending}")
    write(
        path,
        "events",
        onset=[*onsets, onsets[3] + 0.3, onsets[5] + 0.3][::-1],
        duration=0.1,
        trial_type=[*NAMES, "BAD_blink", "press"][::-1],
        side=[*"llllllrrrrrr", "", ""][::-1],
        status=(["good", "bad"] + ["good"] * 12)[::-1],
    )
    kept = ~np.isin(np.arange(12), [1, 3])
    assert_same_trials(read(path, BOTH)[0], epochs[kept])
    assert_allclose(read(path, ["r"])[0].get_data(), epochs[6:].get_data(), atol=1e-11)

    write(path, "events", onset=onsets + 0.4, trial_type="other", status="bad")
    with pytest.warns(RuntimeWarning, match="not those of the epochs' time zero"):
        assert isinstance(read(path, BOTH)[0], mne.BaseEpochs)
