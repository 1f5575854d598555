"""A person is one subject, however their files are divided."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from recordings.lab import BOTH, NAMES, cut, make_raw, names_of, read, saved

import mne_graphmine as gm
from mne_graphmine.recordings import (
    find_subjects,
    name_recordings,
    name_subjects,
    recording_files,
    subject_of,
    subject_recording,
)


def counts(named):
    return {n: len(f) if isinstance(f, list) else 1 for n, f in named.items()}


@pytest.mark.parametrize(
    ("pattern", "person"),
    [
        ("sub-0{}_task-x_run-{}_epo.fif", "sub-0{}"),
        ("sub-0{}/eeg/run{}-epo.fif", "sub-0{}"),
        ("sub-ctl-0{}_run-{}.set", "sub-ctl-0{}"),
        ("S0{}_block{}.bdf", "S0{}"),
        ("S0{}run{}.bdf", "S0{}"),
        ("P{}/Run_{}.vhdr", "P{}"),
        ("subject{}_oddball_part{}.cnt", "subject{}"),
    ],
)
def test_runs_are_one_subject(pattern, person):
    files = [pattern.format(number, run) for run in (10, 2) for number in (1, 2)]
    named = name_subjects(files)
    assert counts(named) == {person.format(1): 2, person.format(2): 2}
    assert str(named[person.format(1)][0]).endswith(files[2])
    assert len(name_recordings(files)) == 4


@pytest.mark.parametrize(
    "pattern",
    ["sub-{}-epo.fif", "part{}.set", "sub-ctl-{}.set", "P3_{}.set", "sub-day{}.set"],
)
def test_different_people_stay_apart(pattern):
    assert len(name_subjects([pattern.format(number) for number in (1, 2, 11)])) == 3


@pytest.mark.parametrize(
    ("pattern", "labels"),
    [
        ("sub-0{0}_ses-{1}_epo.fif", ["01", "02"]),
        ("visit{1}/sub-0{0}-epo.fif", ["1", "2"]),
        ("S{0}_{1}.set", ["pre", "post"]),
    ],
)
def test_sessions_are_chosen_or_pooled(pattern, labels):
    files = [pattern.format(n, label) for n in (1, 2, 3) for label in labels][:-1]
    with pytest.warns(RuntimeWarning, match="are pooled. Choose one with --session"):
        assert list(counts(name_subjects(files)).values()) == [2, 2, 1]
    assert "are pooled" in find_subjects(files, session="all").notes[-1]
    chosen = find_subjects(files, session=labels[1].lstrip("0"))
    assert [str(f).endswith(files[1]) for f in chosen.files.values()] == [True, False]
    assert "as they lack that session" in chosen.notes[1]
    with pytest.raises(ValueError, match="No file is of the session '7'"):
        find_subjects(files, session="7")


def test_what_names_cannot_settle():
    with pytest.warns(RuntimeWarning, match="taken as different subjects"):
        assert len(name_subjects(["patients/sub-01.set", "controls/sub-01.set"])) == 2
    for subjects in (
        {"sub-1_ses-1": 1, "sub-1_ses-2": 2},
        {"a": "S1/run1.set", "b": ["S1/run2.set"]},
    ):
        with pytest.warns(RuntimeWarning, match="named as one subject's runs"):
            name_subjects(subjects)
    assert len(name_subjects({"a": "S1/run1.set", "b": "S2/run1.set"})) == 2
    with pytest.raises(ValueError, match="tasks 'a', 'b'. Choose one with --task"):
        name_subjects(["sub-1_task-a.set", "sub-1_task-b.set", "sub-2_task-a.set"])
    with pytest.raises(ValueError, match="got 1.* 2 files are of 1 subject"):
        name_subjects(["sub-1_run-1.set", "sub-1_run-2.set"])
    with pytest.raises(ValueError, match="results cannot be joined"):
        name_subjects(["sub-1_run-1.nc", "sub-1_run-2.nc", "sub-2.nc"])
    with pytest.raises(
        ValueError, match="'sub-1', 'sub-2', and runs are one subject's"
    ):
        gm.read_recording(["sub-1.set", "sub-2.set"])


@pytest.mark.parametrize(
    ("name", "person"),
    [
        ("sub-01_ses-2_task-x", "sub-01"),
        ("S01_visit2", "S01"),
        ("Ann B", "Ann B"),
        ("3", "3"),
    ],
)
def test_person_of(name, person):
    assert subject_of(name) == person


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_the_parts_of_a_split_file_are_one(tmp_path, naming):
    data = np.random.default_rng(0).normal(size=(130, 19, 130)) * 1e-6
    epochs = mne.EpochsArray(data, make_raw().info, tmin=-0.2)
    epochs.save(tmp_path / "S1_epo.fif", split_size="1.6MB", split_naming=naming)
    parts = sorted(tmp_path.iterdir())
    saved(cut(make_raw()), tmp_path / "S2_epo.fif")
    for files in (tmp_path, sorted(tmp_path.iterdir())):
        first, _ = name_subjects(files).values()
        assert_allclose(subject_recording(first).get_data(), data, atol=1e-12)
    assert sorted(recording_files(first)) == parts
    recording_files(first)[-1].unlink()
    with pytest.raises(ValueError, match="is split, and its part .* is missing"):
        gm.read_recording(first)


def test_joined_runs_keep_names_logs_and_metadata_aligned(tmp_path):
    one = cut(make_raw(), metadata=pd.DataFrame({"rt": np.arange(12.0)})).drop([0])
    two = cut(make_raw(seed=1), metadata=pd.DataFrame({"rt": np.arange(12.0) + 12}))
    expected = np.concatenate([one.get_data(), two.get_data()])[:, :-1]
    two.events[:, 2] = 3 - two.events[:, 2]
    two.event_id = {"target": 2, "standard": 1}
    two.reorder_channels(two.ch_names[-2::-1]).info["bads"] = ["T7"]
    files = [saved(e, tmp_path / f"{n}-epo.fif") for n, e in (("a", one), ("b", two))]
    epochs, notes = read(files, BOTH)
    assert names_of(epochs) == NAMES[1:] + NAMES
    assert_array_equal(epochs.get_data(), expected)
    assert epochs.metadata.rt.tolist() == epochs.selection.tolist() == [*range(1, 24)]
    assert epochs.info["bads"] == ["T7"]
    assert epochs.baseline == pytest.approx(one.baseline)
    assert "absent from some run: 'O2'" in notes


def test_runs_may_each_hold_one_condition(tmp_path):
    files = [
        saved(make_raw([name] * 12, seed=seed), tmp_path / f"sub-1_{name}_raw.fif")
        for seed, name in enumerate(BOTH)
    ]
    (subject,) = name_subjects(files, minimum=1).values()
    assert sorted(names_of(subject_recording(subject, BOTH))) == sorted(NAMES * 2)


def test_averages_of_runs_are_weighted_by_their_trials(tmp_path):
    epochs = cut(make_raw())
    files = [
        saved(part.average(by_event_type=True), tmp_path / f"run{index}-ave.fif")
        for index, part in enumerate([epochs[:4], epochs[4:]])
    ]
    standard, _ = subject_recording(files, BOTH[::-1])
    assert_allclose(standard.data, epochs["standard"].average().data, atol=1e-12)
    assert (standard.comment, standard.nave) == ("standard", 6)


def test_copies_versions_and_unlike_runs_are_refused(tmp_path):
    epochs = cut(make_raw())
    first = saved(epochs, tmp_path / "sub-1-epo.fif")
    with pytest.raises(ValueError, match="repeats data of 'sub-1-epo.fif'"):
        read([first, saved(epochs[3:], tmp_path / "b-epo.fif")])
    with pytest.raises(ValueError, match="'c-epo.fif' has -0.2 to 0.5 s"):
        read([first, saved(epochs.copy().crop(None, 0.5), tmp_path / "c-epo.fif")])
    cleaned = saved(epochs.copy().set_eeg_reference(), tmp_path / "sub-1_ica-epo.fif")
    with pytest.raises(ValueError, match="may be versions of one recording"):
        subject_recording(name_subjects([first, cleaned], minimum=1)["sub-1"])


def test_group_functions_count_people(tmp_path):
    runs = {
        (person, run): cut(make_raw(seed=2 * person + run))
        for person in range(3)
        for run in range(2)
    }
    files = [
        saved(e, tmp_path / f"sub-{p}_run-{r}_epo.fif") for (p, r), e in runs.items()
    ]
    joined = {
        f"sub-{person}": mne.concatenate_epochs(
            [runs[person, 0], runs[person, 1]], verbose="error"
        )
        for person in range(3)
    }
    options = {"references": ["recorded"], "method": "core"}
    expected = gm.compute_reliability(joined, "Pz", **options).measures
    for subjects in (files, [files[:2], files[2:4], files[4:]]):
        found = gm.compute_reliability(subjects, "Pz", **options).measures
        pd.testing.assert_frame_equal(found, expected)


def test_a_subjects_objects_are_copied():
    epochs = cut(make_raw())
    evoked = epochs.average()
    (renamed,) = subject_recording({"mine": evoked}, ["mine"])
    assert (renamed.comment, renamed is evoked, evoked.comment == "mine") == (
        "mine",
        False,
        False,
    )
    assert (len(subject_recording(epochs, ["target"])), len(epochs)) == (6, 12)


@pytest.mark.parametrize(
    "pattern", ["S00{}R0{}.edf", "s{}_r{}.bdf", "sub-0{}_r{}.set", "P{}_T{}.set"]
)
def test_runs_and_visits_by_their_initial(pattern):
    files = [pattern.format(person, run) for person in (1, 2) for run in (1, 2)]
    assert list(counts(find_subjects(files, session="all").files).values()) == [2, 2]


@pytest.mark.parametrize(
    "names",
    [
        "P3_R01 P3_R02 P3_L01",
        "control_1 control_2 patient_1 patient_2",
        "P3_S01 P3_S02 P3_S10",
        "young_s1 young_s2 old_s1 old_s2",
        "2020_ann 2020_bob 2021_eve",
    ],
)
def test_people_with_similar_names_stay_apart_in_silence(names):
    files = [f"{name}-epo.fif" for name in names.split()]
    assert list(name_subjects(files)) == names.split()


@pytest.mark.parametrize(
    "names",
    [
        "P01_1 P01_2 P02_1 P02_2",
        "A01T A01E A02T",
        "P3_S1_baseline P3_S1_followup P3_S2_baseline",
        "101a 101b 102a",
        "S1/open S1/closed S2/open",
        "S1_pre_ica S1_post_ica S2_pre_ica",
    ],
)
def test_likely_runs_under_other_names_warn(names):
    files = [f"{name}.set" for name in names.split()]
    with pytest.warns(RuntimeWarning, match="taken as different subjects. If they are"):
        assert len(name_subjects(files)) == len(files)


@pytest.mark.parametrize(
    "pattern", ["sub-{}_ses-{}_task-post_eeg.set", "S{}_visit{}_pre.set"]
)
def test_another_word_does_not_hide_the_session(pattern):
    files = [pattern.format(person, visit) for person in (1, 2) for visit in (1, 2)]
    with pytest.warns(RuntimeWarning, match="are pooled"):
        name_subjects(files)
    chosen = find_subjects(files, session="2").files
    assert [path.name for path in chosen.values()] == files[1::2]


def test_joining_files_named_as_different_people_warns(tmp_path):
    files = [
        saved(cut(make_raw(seed=seed)), tmp_path / f"{name}-epo.fif")
        for seed, name in enumerate(["control_1", "patient_1"])
    ]
    with pytest.warns(RuntimeWarning, match="named as different subjects"):
        gm.read_recording(files)


def test_one_name_in_two_folders_is_said_to_be_two_people():
    people = find_subjects(["young/S01.set", "old/S01.set"])
    assert len(people.files) == 2
    assert "taken as different subjects" in people.notes[0]
