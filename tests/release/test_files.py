"""Files that a release saved open whole, and give what they gave."""

import io
import json
import shutil
import tarfile
import warnings
from pathlib import Path

import h5io
import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from release.pins import RELEASES, pins_of
from release.seeded import digest
from release.study import (
    CONDITIONS,
    GROUP_STUDY_OPTIONS,
    STUDY_OPTIONS,
    grouped_cohort,
    short_cohort,
)

import mne_graphmine as gm
from mne_graphmine._io._codec import encode
from mne_graphmine._io._packing import unpack

FIRST_RESULTS = list(
    json.loads((Path(__file__).parents[1] / "io" / "format_1.json").read_text())
)
# A file is named for its class, and after a hyphen for what sets it apart.
RESULTS = {
    "0.1.0": FIRST_RESULTS,
    "0.2.0": [
        *FIRST_RESULTS,
        *("BNA-effects", "Effects", "Effects-groups", "Effects-covariate"),
        *("ERPMeasures", "GroupNetwork-groups", "NetworkCourses"),
        "SingleTrialComparison",
    ],
}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    """Return a folder with each release's files under its version."""
    folder = tmp_path_factory.mktemp("released")
    for release in RELEASES:
        with tarfile.open(pins_of(release) / "files.tar.xz") as archive:
            archive.extractall(folder / release, filter="data")
    return folder


@pytest.fixture(params=RELEASES)
def released(request, unpacked):
    return unpacked / request.param


def entries(node):
    """Return a stored dict's values by key."""
    keys, values = unwrapped(node["keys"]), unwrapped(node["values"])
    if not all(isinstance(key, str | int | float) for key in keys):
        keys = range(len(values))
    return dict(zip(keys, values, strict=True))


def unwrapped(node):
    """Take off what format 1 wraps around lists and plain values."""
    if isinstance(node, dict) and node.get("type") == "json":
        return json.loads(node["text"])
    if isinstance(node, dict) and node.get("type") == "list":
        return node["items"]
    return node


def assert_holds(now, stored, where):
    """Check that all that was stored is still there; more may have been added."""
    stored = unwrapped(stored)
    if isinstance(stored, dict) and stored.get("type") == "dict":
        now, stored = entries(now), entries(stored)
    if isinstance(stored, dict) and stored.get("type") == "info":
        names = [json.loads(node["text"])["ch_names"] for node in (now, stored)]
        assert names[0] == names[1], where
    elif isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(now[key], value, f"{where}/{key}")
    elif isinstance(stored, list):
        for index, pair in enumerate(zip(now, stored, strict=True)):
            assert_holds(*pair, f"{where}/{index}")
    else:
        np.testing.assert_equal(now, stored, err_msg=where)


def assert_same_table(table, path, atol=1e-30):
    """Compare with a released table, whose columns must all remain."""
    expected = pd.read_csv(path)
    found = pd.read_csv(io.StringIO(table.to_csv(index=False)))[expected.columns]
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6, atol=atol)


def test_the_pins_stay_small_and_every_result_is_listed(released):
    assert sum(path.stat().st_size for path in pins_of(released.name).iterdir()) < 3e6
    assert {path.stem for path in released.glob("*.h5")} == set(RESULTS[released.name])


@pytest.mark.usefixtures("unrendered")
@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in RESULTS[release]],
)
def test_a_released_result_opens_whole(release, name, unpacked, tmp_path):
    released = unpacked / release
    result = gm.read_result(released / f"{name}.h5")
    assert type(result) is getattr(gm, name.split("-")[0])
    stored = h5io.read_hdf5(released / f"{name}.h5")
    assert stored["package_version"] == release
    content = stored.get("content") or unpack(stored["tree"], stored["arrays"])
    assert_holds(encode(result), content, name)
    assert_same_table(result.to_data_frame(), released / f"{name}.csv")

    report = mne.Report()
    gm.add_to_report(report, result)
    assert len(report) >= 3
    result.save(tmp_path / "again.h5")
    assert gm.read_result(tmp_path / "again.h5").summary() == result.summary()


def test_released_models_give_the_same_answers(released):
    answers = json.loads((released / "answers.json").read_text())
    probes = mne.read_evokeds(released / "probes-ave.fif")
    classifier = gm.read_result(released / "BNAClassifier.h5")
    assert_allclose(classifier.decision_function(probes), answers["decisions"], 1e-6)
    norm = gm.read_result(released / "BNA.h5")
    assert_allclose(norm.transform(probes), answers["features"], 1e-6, 1e-15)
    scores = [gm.score_recording(probe, norm) for probe in probes[::2]]
    found = [[score.similarity, score.percentile] for score in scores]
    assert_allclose(found, answers["scores"][::2], 1e-6)
    filtered = gm.read_result(released / "GraphFourierFilter.h5").apply(probes[0])
    assert_allclose(digest(filtered.data)["sums"], answers["filtered"]["sums"], 1e-6)


@pytest.mark.usefixtures("unrendered")
def test_a_released_study_folder_opens(released):
    folder = released / "study"
    study = gm.read_result(folder / "study.h5")
    for name in ("subjects", "peaks", "validation"):
        assert_same_table(getattr(study, name), folder / f"{name}.csv")
    for name in ("reliability", "bna", "bna_evaluation", "network"):
        result = gm.read_result(folder / f"{name}.h5")
        assert_same_table(result.to_data_frame(), folder / f"{name}.csv")
    records = [gm.read_result(path) for path in (folder / "subjects").iterdir()]
    assert [type(record["selection"]) for record in records] == [gm.TrialSelection] * 5
    assert len(study.to_report()) > 10


@pytest.mark.usefixtures("few_splits", "no_figures")
def test_a_released_study_folder_resumes(released, tmp_path):
    folder = shutil.copytree(released / "study", tmp_path / "study")
    before = pd.read_csv(folder / "peaks.csv")
    templates = "clusters" if released.name == "0.1.0" else "effects"
    (folder / "measures.csv").unlink()  # so that the group is analysed again
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of so few trials
        study = gm.run_study(
            short_cohort(), CONDITIONS, folder, templates=templates, **STUDY_OPTIONS
        )
    assert not study.failures
    assert ("70% of the subjects" in study.methods) == (templates == "clusters")
    assert_same_table(study.bna.to_data_frame(), released / "study" / "bna.csv")
    released_names = {path.name for path in (released / "study").iterdir()}
    assert released_names <= {path.name for path in folder.iterdir()}
    columns = ["subject", "condition", "n_trials", "n_kept", "amplitude", "latency"]
    after = pd.read_csv(folder / "peaks.csv")
    pd.testing.assert_frame_equal(after[columns], before[columns], atol=1e-30)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of so few trials
def test_released_effects_and_components_give_the_same_answers(unpacked):
    released = unpacked / "0.2.0"
    answers = json.loads((released / "answers.json").read_text())
    scores = gm.read_result(released / "Effects.h5").scores(short_cohort())
    assert_allclose(scores.amplitude, answers["effect scores"], 1e-6)
    tests = gm.read_result(released / "ERPMeasures.h5").compare()
    assert_allclose(tests.t, answers["comparison"], 1e-6)


@pytest.mark.usefixtures("no_figures")
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of so few trials
@pytest.mark.parametrize("resumes", [True, False])
def test_a_study_of_groups_gives_the_released_tables(resumes, unpacked, tmp_path):
    released, folder = unpacked / "0.2.0" / "group_study", tmp_path / "study"
    if resumes:
        shutil.copytree(released, folder)
        (folder / "effects.csv").unlink()  # so that the group is analysed again
    gm.run_study(grouped_cohort(), CONDITIONS, folder, **GROUP_STUDY_OPTIONS)
    for path in released.glob("*.csv"):
        # The SVM stops within 1e-4 of its optimum. In the release too, a change in the
        # data's last bit moves its weights by 1e-5.
        is_of_svm = path.stem in ("bna", "bna_evaluation", "group_evaluation")
        atol = 1e-4 if is_of_svm else 1e-30
        assert_same_table(pd.read_csv(folder / path.name), path, atol)
