"""Names follow one rule, and what is derived from the data is not taken for more."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recordings.lab import BOTH, cut, make_raw, names_of, read, saved

import mne_graphmine as gm
from mne_graphmine.cohort import find_subjects, load_cohort, subject_recording


def sizes(names, **options):
    found = find_subjects([f"{name}.set" for name in names.split()], **options)
    return {name: np.size(files) for name, files in found.files.items()}


def test_labels_are_all_that_bids_allows():
    assert list(sizes("sub-a+1_run-1 sub-a+1_run-2 sub-a+2")) == ["sub-a+1", "sub-a+2"]
    for tasks in (["go+nogo", "go"], ["0back", "back"], ["noise", "post"]):
        names = [f"sub-{n}_task-{task}" for n in (1, 2) for task in tasks]
        assert list(sizes(" ".join(names), task=tasks[0].upper())) == names[::2]
    names = "sub-1_ses-a+b sub-1_ses-a sub-2_ses-a+b"
    assert list(sizes(names, session="a+b")) == names.split()[::2]
    kept = sizes("sub-emptyroom_task-a sub-emptyroom2_task-a legrand-ave grand-ave")
    assert list(kept) == ["sub-emptyroom2_task-a", "legrand"]


def test_padding_and_case_do_not_split_a_subject_or_join_two():
    assert list(sizes("S01_run1 s1_run2 S02_run1").values()) == [2, 1]
    assert list(sizes("sub-01_run-1 SUB-1_run-2 sub-10_run-1").values()) == [2, 1]
    with pytest.warns(RuntimeWarning, match="taken as different subjects"):
        assert len(sizes("sub-01 sub-1")) == 2


@pytest.mark.parametrize("pattern", ["S{}_{}", "{1}/S{0}", "{1}_S{0}", "S{}{}"])
def test_a_subject_may_have_a_file_for_each_condition(pattern):
    kinds = ("go", "NoGo", "rest")
    names = " ".join(pattern.format(n, kind) for n in (1, 10) for kind in kinds)
    assert sizes(names, words=["go", "nogo"]) == {"S1": 3, "S10": 3}


def test_conditions_named_like_subjects_join_nobody():
    assert len(sizes("exp_S1 exp_S2 exp_S3", words=["S1", "S2"])) == 3


@pytest.mark.parametrize("are_averages", [False, True])
def test_only_the_files_names_may_tell_the_conditions(tmp_path, are_averages):
    epochs = cut(make_raw())
    for name in BOTH:
        part = epochs[name]
        part.event_id = {"stimulus": part.event_id[name]}
        saved([part.average()] if are_averages else part, tmp_path / f"S1_{name}.fif")
    for seed, name in enumerate(["diff", "novel"] if are_averages else []):
        other = cut(make_raw(seed=seed + 1)).average()
        other.comment = "stimulus"
        saved([other], tmp_path / f"S1_{name}.fif")
    found, notes = read(tmp_path, BOTH)
    standard = found[1] if are_averages else found["standard"].average()
    assert_allclose(standard.data, epochs["standard"].average().data, atol=1e-12)
    assert "by the file's name" in notes or "the files' names" in notes


def test_a_processed_copy_is_no_further_run_or_subject(tmp_path):
    epochs = cut(make_raw())
    copy = epochs.copy().filter(None, 25, method="iir").set_eeg_reference()[1:]
    files = [
        saved(epochs, tmp_path / "ann-epo.fif"),
        saved(copy, tmp_path / "ann_filt_ica-epo.fif"),
    ]
    with pytest.raises(gm.InputError, match="may be versions of one recording"):
        read(tmp_path, BOTH)
    with (
        pytest.warns(RuntimeWarning, match="differ in filter and reference"),
        pytest.raises(gm.InputError, match="at another stage of processing"),
    ):
        read(files, BOTH)


def test_every_file_of_a_folder_is_used_or_has_a_reason(tmp_path):
    names = "S1_run1-epo.fif S1_run1_raw.fif S1_run2_raw.fif S2.vhdr S2.eeg log.mat"
    for name in [*names.split(), "S3.avg", "old/S4.set"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    with pytest.warns(RuntimeWarning) as caught:
        found = find_subjects(tmp_path)
    stages, run = (str(warning.message) for warning in caught)
    assert "read at different stages" in stages
    assert "'S1_run2_raw.fif' is left out" in run
    ignored = {path.name for path in found.ignored}
    assert ignored == {"S1_run1_raw.fif", "S1_run2_raw.fif", "log.mat", "S3.avg", "old"}


@pytest.fixture(params=["file", "objects"])
def take(request, tmp_path):
    """Find a condition among averages, as a file's reader or a group function does."""

    def call(evokeds, condition):
        source = evokeds
        if request.param == "file":
            source = tmp_path / f"{len(list(tmp_path.iterdir()))}-ave.fif"
            saved(evokeds, source)
        return subject_recording(source, [condition])[0]

    return call


@pytest.fixture
def tagged():
    epochs = cut(make_raw())
    epochs.events[:4, 2] += 2
    epochs.event_id = {"go/left": 1, "stop/left": 2, "go/right": 3, "stop/right": 4}
    return epochs


def test_mnes_comment_of_a_pool_matches_its_tag_once(take, tagged):
    pool, parts = tagged["go"].average(), tagged.average(by_event_type=True)
    for evokeds in ([pool], [pool, *parts], [pool, parts[0]]):
        found = take(evokeds, "go")
        assert_allclose(found.data, pool.data, atol=1e-12)
        assert found.nave == 6
    with pytest.raises(gm.InputError, match="There are 0 averages of condition 'left'"):
        take([pool], "left")


@pytest.mark.parametrize("weights", [[1, -1], [1, 1], [0.5, -0.5]])
def test_a_combination_of_averages_is_no_condition(take, tagged, weights):
    left, right = (tagged[f"go/{side}"].average() for side in ("left", "right"))
    combined = mne.combine_evoked([left, right], weights)
    assert_allclose(take([left, right, combined], "right").data, right.data, atol=1e-12)
    with pytest.raises(gm.InputError, match="There are 0 averages"):
        take([left, combined], "right")


def test_an_average_of_no_trials_is_none(take, tagged):
    left, right = (tagged[f"go/{side}"].average() for side in ("left", "right"))
    right.data *= np.nan
    assert_allclose(take([left, right], "go").data, left.data, atol=1e-12)
    with pytest.raises(gm.InputError, match="'right' holds no trials|0 averages"):
        take([left, right], "right")


def test_the_note_on_a_pool_gives_the_weights_that_were_used(tmp_path, tagged):
    parts = tagged.average(by_event_type=True)
    assert "counts (4, 2)" in read(saved(parts, tmp_path / "a-ave.fif"), ["go"])[1]
    for part in parts:
        part.nave = 1
    assert "weighted equally" in read(saved(parts, tmp_path / "b-ave.fif"), ["go"])[1]


def test_a_column_does_not_stand_in_for_a_missing_event(tmp_path):
    previous = pd.DataFrame({"previous": np.repeat(BOTH, 6)})
    epochs = cut(make_raw(), metadata=previous)["standard"]
    path = saved(epochs, tmp_path / "a-epo.fif")
    with pytest.raises(
        gm.InputError, match="no trial of condition 'target'.*--events previous"
    ):
        read(path, BOTH)
    assert names_of(read(path, BOTH, events="previous")[0]).count("target") == 3


def test_a_cohort_has_one_spelling_of_each_label():
    subjects = {
        str(n): cut(make_raw(seed=n)).average(by_event_type=True) for n in range(3)
    }
    for evoked in subjects["0"]:
        evoked.rename_channels(str.upper)
    assert load_cohort(subjects, BOTH, None).ch_names == subjects["1"][0].ch_names
    assert "PZ" in subjects["0"][0].ch_names
