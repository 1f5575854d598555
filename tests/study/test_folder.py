"""The folder loses nothing, mixes nothing, and repeats no work."""

import os
import shutil

import mne
import pytest
from study.cohort import P3, averages, contents, stamps

from mne_graphmine.study import _outputs, _run
from mne_graphmine.study.analyses import _analyse
from mne_graphmine.study.running import _folder

pytestmark = pytest.mark.usefixtures("only_erps")


@pytest.fixture
def subjects():
    return averages([4] * 6)


def test_only_what_has_changed_or_is_damaged_is_recomputed(run, files, tmp_path):
    copies, out = [shutil.copy(path, tmp_path) for path in files[:4]], tmp_path / "out"

    def recomputed(**changes):
        before = stamps(out)
        run(copies, **{"alpha": 0.2} | changes)
        return sorted(name[:6] for name, _ in stamps(out).items() - before.items())

    assert len(recomputed()) == 4
    assert recomputed(alpha=0.3, windows=0.2) == []
    shutil.copy(files[7], copies[1])
    next(out.glob("subjects/sub-04*")).write_bytes(b"cut")
    shutil.copy(next(out.glob("subjects/sub-01*")), next(out.glob("subjects/sub-03*")))
    assert recomputed() == ["sub-02", "sub-03", "sub-04"]
    assert len(recomputed(method="none")) == 4


def test_an_unchanged_rerun_reads_the_results(run, subjects, tmp_path, monkeypatch):
    del subjects["sub-00"]
    with pytest.warns(RuntimeWarning, match="With 5 subjects"):
        first = run(subjects)
    before = contents(tmp_path / "out")
    with monkeypatch.context() as patch:
        patch.setattr(_run, "_make_study", None)
        with pytest.warns(RuntimeWarning, match="With 5 subjects"):
            assert run(subjects).findings == first.findings
    assert contents(tmp_path / "out") == before

    (tmp_path / "out" / "peaks.csv").write_text("edited")
    with pytest.warns(RuntimeWarning, match="With 5 subjects"):
        run(subjects)
    assert contents(tmp_path / "out")["peaks.csv"] == before["peaks.csv"]


@pytest.mark.parametrize("stage", ["writing", "moving aside", "moving in"])
def test_a_failed_rerun_leaves_the_results(run, subjects, tmp_path, monkeypatch, stage):
    run(subjects)
    before, replace, refused = contents(tmp_path / "out"), os.replace, []

    def refuse(*_, **__):
        raise OSError("No space left")

    def refuse_one_table(source, target):
        is_aside = target.parent.name == _folder._REPLACED
        is_move = is_aside if stage == "moving aside" else target.parent.name == "out"
        if target.name == "scores.csv" and is_move and not refused:
            refused.append(target)
            refuse()
        replace(source, target)

    if stage == "writing":
        monkeypatch.setattr(_outputs.Study, "save", refuse)
    else:
        monkeypatch.setattr(os, "replace", refuse_one_table)
    with pytest.raises(OSError, match="No space left"):
        run(subjects, components=P3)
    assert contents(tmp_path / "out") == before


def test_results_are_kept_when_subjects_newly_fail(run, subjects, tmp_path):
    run(subjects)
    before = contents(tmp_path / "out")
    subjects["sub-06"] = tmp_path / "gone-ave.fif"
    with pytest.warns(RuntimeWarning, match="kept in '.*earlier_results_1'"):
        run(subjects)
    assert contents(tmp_path / "out" / "earlier_results_1") == before
    run(subjects, components=P3)
    assert not (tmp_path / "out" / "earlier_results_2").exists()


def test_a_swap_that_was_killed_is_undone(run, subjects, tmp_path):
    out = tmp_path / "out"
    run(subjects)
    before = contents(out)
    (out / _folder._REPLACED).mkdir()
    for name in (_folder._MANIFEST, "report.html"):
        os.replace(out / name, out / _folder._REPLACED / name)
    with _folder.claim_folder(out, overwrite=False):
        assert contents(out) == before


@pytest.mark.parametrize("n_moves", [1, 5, -4, -1])
def test_a_kill_between_two_moves_leaves_a_folder_that_resumes(
    run, subjects, tmp_path, monkeypatch, n_moves
):
    out, move, snapshots = tmp_path / "out", _folder._move, []
    run(subjects)
    before = contents(out)

    def move_and_copy(*arguments):
        move(*arguments)
        snapshots.append(shutil.copytree(out, tmp_path / str(len(snapshots))))

    with monkeypatch.context() as patch:
        patch.setattr(_folder, "_move", move_and_copy)
        expected = run(subjects, components=P3)
    killed = snapshots[n_moves]
    with _folder.claim_folder(killed, overwrite=False):
        assert contents(killed) == before
    assert run(subjects, killed, components=P3).findings == expected.findings


def test_an_edited_result_is_kept_each_time(run, subjects, tmp_path):
    out = tmp_path / "out"
    run(subjects)
    for number, options in enumerate([{}, {"components": P3, "overwrite": True}], 1):
        (out / "methods.txt").write_text(f"draft {number}")
        run(subjects, **options)
    kept = [path.read_text() for path in sorted(out.glob("*_edited_*"))]
    assert kept == ["draft 1", "draft 2"]


@pytest.mark.parametrize("given", ["*-ave.fif", ""])
def test_files_behind_a_pattern_or_folder_are_hashed(run, subjects, tmp_path, given):
    sources = {name: [tmp_path / name / given] for name in subjects}
    peaks = []
    for factor in (1, 2):
        for name, evokeds in subjects.items():
            (tmp_path / name).mkdir(exist_ok=True)
            for evoked in evokeds:
                evoked.data *= factor
            mne.write_evokeds(tmp_path / name / "run1-ave.fif", evokeds, overwrite=True)
        peaks.append(run(sources).grand_averages[0].data.max())
    assert peaks[1] == pytest.approx(2 * peaks[0])


def test_outdated_results_go_and_the_users_files_stay(run, subjects, tmp_path):
    out = tmp_path / "out"
    run(subjects, components=P3)
    (out / "figures").mkdir()
    (out / "figures" / "mine.svg").write_text("mine")
    run(subjects)
    assert not (out / "component_tests.csv").exists()
    assert (out / "figures" / "mine.svg").read_text() == "mine"
    (out / "component_tests.csv").write_text("mine")
    with pytest.raises(
        FileExistsError, match="tests.csv' exists, and is not a study's"
    ):
        run(subjects, components=P3)


def test_a_folder_that_is_not_a_studys_is_protected(run, subjects, tmp_path):
    (tmp_path / "peaks.csv").write_text("mine")
    with pytest.raises(
        FileExistsError, match="peaks.csv' exists, and is not a study's"
    ):
        run(subjects, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["peaks.csv"]


def test_the_grand_averages_are_no_subject_of_a_rerun(run, subjects, tmp_path):
    for name, evokeds in subjects.items():
        mne.write_evokeds(tmp_path / f"{name}-ave.fif", evokeds)
    run(tmp_path, tmp_path)
    for given in (tmp_path, sorted(tmp_path.glob("*.fif"))):
        assert run(given, tmp_path).subjects.subject.tolist() == list(subjects)


def test_a_recording_that_changes_during_the_run_stops_it(
    run, files, tmp_path, monkeypatch
):
    copies = [shutil.copy(path, tmp_path) for path in files[:3]]

    def change_a_file(*arguments):
        shutil.copy(files[7], copies[1])
        return {}

    monkeypatch.setattr(_analyse, "_voltage_tests", change_a_file)
    with pytest.raises(OSError, match="subject 'sub-02' changed during the study"):
        run(copies, analyses=["power"])
