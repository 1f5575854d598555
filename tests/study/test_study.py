"""A study gives what the single functions give, wherever and however it is run."""

import html
import re
import shutil
import subprocess
import sys
import time
from xml.etree import ElementTree

import joblib
import mne
import pandas as pd
import pytest
from helpers import AWKWARD, oddball, quiet_peer
from numpy.testing import assert_allclose, assert_array_equal
from study.cohort import CONDITIONS, OPTIONS, P3, assert_same_results, stamps

import mne_graphmine as gm

pytestmark = pytest.mark.filterwarnings("ignore:Averages of 'standard' have")


@pytest.fixture(scope="module")
def finished(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return gm.run_study(files, CONDITIONS, folder, components=P3, **OPTIONS), folder


@pytest.fixture(scope="module")
def referenced(files):
    return {
        path.name[:6]: gm.set_rest_reference(mne.read_epochs(path)) for path in files
    }


def test_the_results_are_those_of_the_single_functions(finished, referenced):
    study, folder = finished
    network = gm.compute_group_network(
        referenced, CONDITIONS, decim=2, rng=0, **OPTIONS
    )
    assert_array_equal(study.network.p_values, network.p_values)

    evokeds = {
        name: [gm.robust_average(epochs[condition]) for condition in CONDITIONS]
        for name, epochs in referenced.items()
    }
    effects = gm.find_effects(evokeds, CONDITIONS, rng=0)
    assert len(effects.table)
    for name, table in (("effects", effects.table), ("scores", effects.scores())):
        written = pd.read_csv(folder / f"{name}.csv", keep_default_na=False)
        pd.testing.assert_frame_equal(written, table, atol=1e-15)
    expected = gm.measure_erps(evokeds, CONDITIONS, P3).table
    components = pd.read_csv(folder / "components.csv")
    assert_allclose(components.mean_amplitude, expected.mean_amplitude)
    assert (components.sme > 0).all()

    target, _, difference = mne.read_evokeds(folder / "grand_averages-ave.fif")
    grand = mne.grand_average([pair[0] for pair in evokeds.values()])
    assert_allclose(target.data, grand.data, atol=1e-11)
    assert_allclose(difference.data, effects.grand_effect, atol=1e-11)
    assert (difference.comment, difference.nave) == ("target - standard", 8)
    assert_same_results(gm.read_result(folder / "study.h5"), study)
    for fact in (
        "8 subjects",
        "Yao, 2001",
        "inverse of",
        "alpha 8-14 Hz",
        "seed was 0",
    ):
        assert fact in (folder / "methods.txt").read_text(encoding="utf-8")


def test_the_report_answers_first_and_in_words(finished):
    study, folder = finished
    page = (folder / "report.html").read_text(encoding="utf-8")
    body = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    text = html.unescape(re.sub(r"<[^>]+>", " ", body))
    order = [
        "Size [95% CI]",
        "Figure 1. P3, target minus standard",
        "Tests of the mean amplitude",
        "Each subject's measures",
        "target against standard: AUC",
        "measurement error (µV)",
        "A page for each subject",
        "The random seed was",
        *study.findings,
    ]
    assert sorted(order, key=text.index) == order
    figures = list((folder / "figures").glob("*.svg"))
    assert len(figures) == page.count("data:image/svg+xml;base64") > 12
    for figure in figures:
        text += " ".join(ElementTree.parse(figure).getroot().itertext())
    text = text.replace("find_effects", "")  # which an empty network points to
    assert not re.findall(r"\de[-−]0\d|[a-z]_[A-Za-z]+|\bnan\b", text)


@pytest.mark.usefixtures("few_splits")
def test_a_selection_is_made_at_the_channel_as_released(run, files, referenced):
    window = {"tmin": 0.2, "tmax": 0.5}
    options = {"method": "core", "polarity": "pos", **window}
    study = run(files[:4], pick="Pz", alpha=0.2, **options)
    kept = gm.select_trials(referenced["sub-03"], "Pz", method="core", **window)
    peak = gm.measure_peak(kept["target"], "Pz", polarity="pos", **window)
    peaks = study.peaks.set_index(["subject", "condition"])
    assert peaks.amplitude["sub-03", "target"] == pytest.approx(peak.amplitude)
    assert study.quality.n_dropped.sum() == (peaks.n_trials - peaks.n_kept).sum() > 0
    named = study.components.table.set_index(["subject", "condition"])
    assert_allclose(named.mean_amplitude, peaks.mean_amplitude[named.index])
    table = gm.compute_reliability(files[:4], "Pz", conditions=CONDITIONS, **options)
    pd.testing.assert_frame_equal(
        study.reliability.to_data_frame(), table.to_data_frame()
    )
    assert study.bna_evaluation.decisions.groupby("subject").nave.nunique().max() == 1
    assert "the selection used the same channel and window" in study.methods


def test_after_a_kill_only_what_is_missing_is_done(run, files, finished, tmp_path):
    call = f"gm.run_study(sys.argv[2:], {CONDITIONS}, sys.argv[1], **{OPTIONS})"
    code = f"import sys, mne_graphmine as gm; {call}"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-c", code, tmp_path, *files], **quiet
    ) as process:
        while len(stamps(tmp_path)) < 2 and process.poll() is None:
            time.sleep(0.005)
        with pytest.raises(BlockingIOError, match="Another study is running in"):
            run(out=tmp_path)
        process.kill()
    before = stamps(tmp_path)
    assert len(before) >= 2
    assert not (tmp_path / "report.html").exists()
    assert_same_results(run(out=tmp_path, components=P3), finished[0])
    assert before.items() <= stamps(tmp_path).items()
    assert not list(tmp_path.rglob(".partial-*"))


@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_other_processes_give_equal_results(run, finished, tmp_path, backend):
    shutil.copytree(finished[1] / "subjects", tmp_path / "subjects")
    for stored in sorted((tmp_path / "subjects").iterdir())[:2]:  # one for each worker
        stored.unlink()
    with quiet_peer():
        if backend == "loky":
            study = run(out=tmp_path, components=P3, n_jobs=2)
        else:
            from distributed import Client, LocalCluster

            local = {"host": "127.0.0.1", "dashboard_address": None}
            with (
                LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
                Client(cluster) as client,
                joblib.parallel_config(backend="dask"),
            ):
                study = run(out=tmp_path, components=P3, n_jobs=-1)
                done = client.run(lambda dask_worker: dask_worker.state.executed_count)
                assert sum(done.values()) >= 8
    assert_same_results(study, finished[0])


def test_groups_and_awkward_names(files, tmp_path):
    names = [*AWKWARD, "A/B"]
    subjects = {
        name: mne.read_epochs(path) for name, path in zip(names, files, strict=True)
    }
    groups = dict(zip(names, ["=1+1", "<b>x</b>"] * 4, strict=True))
    study = gm.run_study(
        subjects, CONDITIONS, tmp_path, groups=groups, windows="decoding", **OPTIONS
    )
    orders = [
        study.group_network.labels,
        study.group_evaluation.compared,
        study.group_effects.group_names,
        study.interaction_effects.group_names,
    ]
    assert orders == [["<b>x</b>", "=1+1"]] * 4
    assert len(set(study.group_network.params["n_trials"].values())) == 1
    assert len(stamps(tmp_path)) == 8
    assert len(list(tmp_path.glob("figures/subjects_*.svg"))) == 8
    assert "<b>x" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "'=1+1" in pd.read_csv(tmp_path / "scores.csv").group.tolist()


def test_a_subject_without_the_channel_or_with_one_trial_still_counts(run, files):
    subjects = [mne.read_epochs(path) for path in files[:4]] + [oddball(20, 1)]
    subjects[1].info["bads"] = ["Pz"]
    with pytest.warns(RuntimeWarning) as caught:
        study = run(subjects, pick="Pz")
    assert [str(warning.message) for warning in caught] == study.warnings
    assert "Subject '1': Channel 'Pz' is bad or absent" in " ".join(study.warnings)
    assert study.warnings[-1].endswith("Left out of the network.")
    assert not study.failures
    assert study.peaks.subject.unique().tolist() == ["0", "2", "3", "4"]
    assert study.network.subjects[0] == ["0", "1", "2", "3"]
    assert study.quality.bad_channels[2] == "Pz"
