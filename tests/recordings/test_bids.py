"""BIDS files bring their sidecars, and BIDS folders their people."""

import shutil

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from helpers import quiet_peer
from numpy.testing import assert_allclose
from recordings.lab import (
    BOTH,
    CHANNELS,
    CODES,
    NAMES,
    ONSETS,
    assert_same_trials,
    cut,
    make_raw,
    names_of,
    read,
    saved,
)

import mne_graphmine as gm
from mne_graphmine._inputs import standard_montage
from mne_graphmine.recordings import find_subjects, recording_files


def write_bids(root, file_format="BrainVision", **entities):
    raw = make_raw(channels=[*CHANNELS, "Oz"]).set_montage(standard_montage())
    raw.info["chs"][0]["loc"][:3] += 0.004  # as if digitised
    raw.set_channel_types({"Oz": "eog"}).info["bads"] = ["T7"]
    entities = {"subject": "01", "task": "p3", "datatype": "eeg"} | entities
    with quiet_peer():
        return mne_bids.write_raw_bids(
            raw,
            mne_bids.BIDSPath(root=root, **entities),
            event_id={"target": 1, "standard": 2},
            format=file_format,
            allow_preload=True,
            verbose="error",
        )


def write_events(path, **columns):
    table = pd.DataFrame({"onset": ONSETS / 100, "duration": 0} | columns)
    table.to_csv(path, sep="\t", index=False)


def events_file(bids_path):
    return bids_path.copy().update(suffix="events", extension=".tsv").fpath


@pytest.mark.parametrize("file_format", ["BrainVision", "EDF", "EEGLAB"])
def test_a_file_brings_its_sidecars(tmp_path, file_format):
    path = write_bids(tmp_path, file_format, session="a")
    before = sorted(tmp_path.rglob("*"))
    epochs = gm.read_recording(path, conditions=BOTH)
    assert sorted(tmp_path.rglob("*")) == before
    plain = mne_bids.read_raw_bids(path, verbose="error")
    assert_same_trials(epochs, cut(plain))
    assert (epochs.info["bads"], epochs.get_channel_types()[-1]) == (["T7"], "eog")
    assert_allclose(epochs.info["chs"][0]["loc"][:3], plain.info["chs"][0]["loc"][:3])
    assert events_file(path) in recording_files(path)


def test_a_file_that_was_copied_out_with_its_sidecars(tmp_path):
    path = write_bids(tmp_path / "bids")
    shutil.copytree(path.directory, tmp_path / "desk")
    epochs, _ = read(tmp_path / "desk" / path.fpath.name)
    assert (names_of(epochs), epochs.info["bads"]) == (NAMES, ["T7"])


def test_any_column_of_an_inherited_events_table(tmp_path):
    path = write_bids(tmp_path)
    events_file(path).unlink()
    table = tmp_path / "task-p3_events.tsv"
    write_events(
        table, trial_type="stimulus", value=CODES + 10, kind=NAMES, block=CODES[::-1]
    )
    for conditions in (
        BOTH,
        ["target=11", "standard=12"],
        ["target=stimulus/11", "standard=stimulus/12"],
    ):
        assert names_of(read(path, conditions)[0]) == NAMES
    assert names_of(read(path, ["target=2", "standard=1"], events="block")[0]) == NAMES


def test_marks_in_the_table_and_in_the_file_both_count(tmp_path):
    path = write_bids(tmp_path)
    write_events(
        events_file(path), trial_type=NAMES, value=CODES, status=["bad"] + ["good"] * 11
    )
    with events_file(path).open("a") as table:
        table.write("3.7\t90\tn/a\tboundary\tn/a\n5.2\t0.1\tBAD_blink\t9\tn/a\n")
    with path.fpath.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk30=New Segment,,670,1,0\n")
    epochs, notes = read(path)
    assert epochs.events[:, 0].tolist() == ONSETS[4:].tolist()
    assert "2 epoch(s) across a break" in notes


def test_a_root_with_tasks_and_derivatives(tmp_path):
    for subject, task, run in ("1a1", "1a2", "1b1", "2a1"):
        stem = f"sub-{subject}/eeg/sub-{subject}_task-{task}_run-{run}"
        for name in (
            f"{stem}_eeg.vhdr",
            f"{stem}_eeg.eeg",
            f"sourcedata/{stem}_eeg.bdf",
        ):
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).touch()
    (tmp_path / "participants.tsv").touch()
    people = find_subjects(tmp_path, task="a")
    assert [np.size(files) for files in people.files.values()] == [2, 1]
    assert list(people.files) == ["sub-1", "sub-2"]
    with pytest.raises(ValueError, match="Choose one with --task"):
        find_subjects(tmp_path)

    pipeline, epochs = tmp_path / "derivatives" / "pipeline", cut(make_raw())
    for subject in ("sub-1", "sub-2", "sub-average"):
        stem = f"{subject}/eeg/{subject}_task-a"
        saved([epochs.average()], pipeline / f"{stem}_ave.fif")
        mne.make_ad_hoc_cov(epochs.info).save(pipeline / f"{stem}_cov.fif")
        for ending in ("epo", "proc-clean_epo", "run-1_proc-filt_raw"):
            saved(epochs, pipeline / f"{stem}_{ending}.fif")
    people = find_subjects(pipeline)
    assert [path.name[13:] for path in people.files.values()] == [
        "proc-clean_epo.fif"
    ] * 2
    assert people.participants == tmp_path / "participants.tsv"
    assert "Passed over 6 file(s)" in people.notes[0]
