import shutil
import subprocess
import sys
import time

import joblib
import mne
import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD, oddball, quiet_peer
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm
from mne_graphmine.study import _run

CONDITIONS = ["target", "standard"]
OPTIONS = {
    "bands": ["alpha"],
    "pick": "Pz",
    "method": "core",
    "tmin": 0.2,
    "tmax": 0.5,
    "polarity": "pos",
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    options = {
        "channels": 19,
        "response": 3,
        "coupling": gm.simulation.Coupling(strength=3),
    }
    cohort = gm.simulation.simulate_cohort(
        8, n_standard=24, n_target=16, rng=0, **options
    )
    for number, epochs in enumerate(cohort.values(), start=1):
        epochs[number % 3 :].save(folder / f"sub-{number:02d}-epo.fif")
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def finished(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return gm.run_study(files, CONDITIONS, folder, **OPTIONS), folder


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(_run.Study, "to_report", lambda self: mne.Report())


def stamps(folder):
    return {
        path.name: path.stat().st_mtime_ns
        for path in (folder / "subjects").glob("*.h5")
    }


def assert_same_results(one, other):
    for name in ("peaks", "validation"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))
    assert_array_equal(one.network.p_values, other.network.p_values)
    assert_allclose(
        one.bna_evaluation.decisions.decision, other.bna_evaluation.decisions.decision
    )


def test_the_results_are_those_of_the_single_functions(files, finished):
    study, folder = finished
    referenced = {
        path.name[:6]: gm.set_rest_reference(mne.read_epochs(path)) for path in files
    }
    network = gm.compute_group_network(
        referenced, CONDITIONS, bands=["alpha"], decim=2, rng=0
    )
    assert_allclose(study.network.p_values, network.p_values, atol=1e-5)
    window = {"tmin": 0.2, "tmax": 0.5}
    kept = gm.select_trials(referenced["sub-03"], "Pz", method="core", **window)[
        "target"
    ]
    peaks = pd.read_csv(folder / "peaks.csv").set_index(["subject", "condition"])
    assert peaks.amplitude["sub-03", "target"] == pytest.approx(
        gm.measure_peak(kept, "Pz", polarity="pos", **window).amplitude
    )
    with pytest.warns(RuntimeWarning, match="Compare mean_amplitude"):
        table = gm.compute_reliability(
            files, "Pz", conditions=CONDITIONS, method="core", polarity="pos", **window
        )
    pd.testing.assert_frame_equal(
        study.reliability.to_data_frame(), table.to_data_frame()
    )
    assert study.bna_evaluation.decisions.groupby("subject").nave.nunique().max() == 1
    assert_same_results(gm.read_result(folder / "study.h5"), study)
    for fact in (
        "8 subjects",
        "Yao, 2001",
        "at Pz, from 200 ms",
        "alpha 8-14 Hz",
        f"mne {mne.__version__}",
    ):
        assert fact in (folder / "methods.txt").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_figures")
def test_after_a_kill_only_what_is_missing_is_done(files, finished, tmp_path):
    call = f"gm.run_study(sys.argv[2:], {CONDITIONS}, sys.argv[1], **{OPTIONS})"
    code = f"import sys, mne_graphmine as gm; {call}"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-c", code, tmp_path, *files], **quiet
    ) as process:
        while len(stamps(tmp_path)) < 2 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    before = stamps(tmp_path)
    assert len(before) >= 2
    assert not (tmp_path / "report.html").exists()
    assert_same_results(
        gm.run_study(files, CONDITIONS, tmp_path, **OPTIONS), finished[0]
    )
    assert before.items() <= stamps(tmp_path).items()
    assert not list(tmp_path.rglob(".partial-*"))


@pytest.mark.usefixtures("no_figures")
@pytest.mark.usefixtures("few_splits")
def test_a_changed_input_or_setting_or_a_damaged_result_is_recomputed(files, tmp_path):
    copies, out = [shutil.copy(path, tmp_path) for path in files[:4]], tmp_path / "out"

    def recomputed(**changes):
        before = stamps(out)
        gm.run_study(copies, CONDITIONS, out, **OPTIONS | changes)
        return sorted(name[:6] for name, _ in stamps(out).items() - before.items())

    assert len(recomputed()) == 4
    assert recomputed(alpha=0.01, windows=0.2) == []
    shutil.copy(files[7], copies[1])
    next((out / "subjects").glob("sub-04*")).write_bytes(b"cut")
    assert recomputed() == ["sub-02", "sub-04"]
    assert len(recomputed(tmax=0.6)) == 4


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_other_processes_give_equal_results(files, finished, tmp_path, backend):
    shutil.copytree(finished[1] / "subjects", tmp_path / "subjects")
    for stored in sorted((tmp_path / "subjects").iterdir())[:2]:  # one for each worker
        stored.unlink()
    with quiet_peer():
        if backend == "loky":
            study = gm.run_study(files, CONDITIONS, tmp_path, n_jobs=2, **OPTIONS)
        else:
            from distributed import Client, LocalCluster

            local = {
                "host": "127.0.0.1",
                "dashboard_address": None,
                "threads_per_worker": 1,
            }
            with (
                LocalCluster(n_workers=2, **local) as cluster,
                Client(cluster) as client,
                joblib.parallel_config(backend="dask"),
            ):
                study = gm.run_study(files, CONDITIONS, tmp_path, n_jobs=-1, **OPTIONS)
                assert (
                    sum(
                        client.run(
                            lambda dask_worker: dask_worker.state.executed_count
                        ).values()
                    )
                    >= 8
                )
    assert_same_results(study, finished[0])


@pytest.mark.usefixtures("few_splits")
def test_groups_and_awkward_names(files, tmp_path):
    names = [*AWKWARD, "A/B"]
    subjects = {
        name: mne.read_epochs(path) for name, path in zip(names, files, strict=True)
    }
    groups = dict(zip(names, ["<b>x</b>", "=1+1"] * 4, strict=True))
    study = gm.run_study(
        subjects, CONDITIONS, tmp_path, groups=groups, windows="decoding", **OPTIONS
    )
    assert (
        study.group_network.labels
        == study.group_evaluation.classes
        == ["<b>x</b>", "=1+1"]
    )
    assert len(set(study.group_network.params["n_trials"].values())) == 1
    assert len(stamps(tmp_path)) == 16
    assert "<b>x" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "'=1+1" in pd.read_csv(tmp_path / "subjects.csv").subject.tolist()


@pytest.mark.usefixtures("no_figures")
@pytest.mark.usefixtures("few_splits")
def test_a_subject_without_the_channel_or_with_one_trial_still_counts(files, tmp_path):
    subjects = [mne.read_epochs(path) for path in files[:4]] + [oddball(20, 1)]
    subjects[1].info["bads"] = ["Pz"]
    with pytest.warns(RuntimeWarning, match="Subject '[14]'") as caught:
        study = gm.run_study(subjects, CONDITIONS, tmp_path, **OPTIONS)
    assert [str(warning.message) for warning in caught] == study.warnings
    assert not study.failures
    assert study.peaks.subject.unique().tolist() == ["0", "2", "3", "4"]
    assert study.network.subjects[0] == ["0", "1", "2", "3"]


@pytest.mark.usefixtures("few_splits")
def test_a_folder_that_is_not_a_studys_is_protected(files, tmp_path):
    (tmp_path / "peaks.csv").write_text("mine")
    with pytest.raises(
        FileExistsError, match="peaks.csv' exists, and is not a study's"
    ):
        gm.run_study(files, CONDITIONS, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["peaks.csv"]


def test_real_averages_get_the_steps_that_apply(data, tmp_path):
    files = sorted((data / "novelty_oddball").glob("*.fif"))[:12]
    study = gm.run_study(
        files, ["novel", "standard"], tmp_path, reference="recorded", polarity="pos"
    )
    assert study.bna_evaluation.auc > 0.9
    assert study.network is None
    assert study.validation.empty
    assert "Gabriel" not in study.methods
    difference = np.diff(study.waveforms.mean(axis=0)[::-1], axis=0)[0]
    assert 0.2 < study.times[difference.argmax()] < 0.3


@pytest.mark.usefixtures("no_figures")
@pytest.mark.usefixtures("few_splits")
def test_real_trials_with_their_participants_table(data, tmp_path):
    folder = data / "picture_matching"
    with pytest.warns(RuntimeWarning, match="and 7 more: There is no baseline"):
        study = gm.run_study(
            sorted(folder.glob("*.fif"))[5:15],
            ["nomatch", "match"],
            tmp_path,
            groups=folder / "participants.tsv",
            pick="PO8",
            method="core",
            bands=["theta"],
        )
    assert not study.failures
    assert study.group_network.labels == ["alcoholic", "control"]
    assert "Fp1" not in study.network.ch_names
    assert not study.network.mask.any()
