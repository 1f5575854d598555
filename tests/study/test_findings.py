"""A study says what was planted, and what the textbooks say."""

import re

import mne
import numpy as np
import pytest
from _shared import COHORTS, TEXTBOOK
from scipy import stats
from study.cohort import P3, averages

import mne_graphmine as gm

pytestmark = pytest.mark.usefixtures("only_erps", "no_figures")


def test_a_planted_interaction_is_found_and_worded_in_order(run):
    groups = ["young"] * 8 + ["old"] * 12
    study = run(averages([8] * 8 + [2] * 12), groups=groups, components=P3)
    said = " ".join(study.findings)
    assert re.search(r"Search, target minus standard: a peak at Pz, [^;]*\), \d", said)
    for contrast in ("target minus standard", "the mean of target and standard"):
        assert re.search(
            f"{contrast}, in old minus young: a peak at Pz[^;]*\\), -", said
        )
    tests = study.component_tests.set_index("test")
    assert tests.difference["interaction"] == pytest.approx(
        2 * tests.difference["groups"], 0.2
    )
    assert f"in old minus young: {tests.difference['interaction'] * 1e6:.2f} µV" in said
    comments = [evoked.comment for evoked in study.grand_averages]
    assert comments[3:6] == ["old: target", "old: standard", "old: target - standard"]


def test_nothing_found_is_said_and_peaks_have_one_sign(run, tmp_path):
    subjects = averages([0] * 5)
    for name, (first, second) in list(subjects.items()):  # so the differences cancel
        subjects[f"mirror of {name[4:]}"] = {"target": second, "standard": first}
    study = run(subjects)
    (finding,) = study.findings
    assert "no effect was found from -203 to 797 ms" in finding
    assert study.peaks.latency.between(0.05, 0.15).all()
    assert np.sign(study.peaks.amplitude).nunique() == 1
    for name in ("effects", "scores", "components"):
        assert len((tmp_path / "out" / f"{name}.csv").read_bytes().splitlines()) == 1


def test_a_question_without_an_answer_says_why(run):
    with pytest.warns(RuntimeWarning, match="Two groups are needed"):
        study = run(averages([4] * 9), groups=list("abc") * 3)
    assert "but 'a' has 3, 'b' has 3, 'c' has 3" in study.findings[-1]


def test_outliers_are_named_with_their_reason_and_stay_in(run):
    subjects = averages([4] * 11 + [-4])
    for evoked in subjects["sub-01"]:
        evoked.data *= 10
    for evoked in subjects["sub-02"]:
        evoked.data[:, evoked.times < 0.2] *= -1
    study = run(subjects)
    reasons = study.quality[study.quality.outlier].groupby("subject").reasons.first()
    assert reasons.index.tolist() == ["sub-01", "sub-02", "sub-11"]
    assert reasons["sub-01"].startswith("noise ")
    assert reasons["sub-02"].startswith("response unlike the others'")
    assert "weaker than the median" in reasons["sub-11"]
    assert len(study.effects.subjects) == 12


def test_channels_are_interpolated_where_they_are_bad(run):
    subjects = averages([6] * 10)
    for number, evokeds in enumerate(subjects.values()):
        for evoked in evokeds:
            evoked.info["bads"] = evoked.ch_names[2 * number : 2 * number + 2]
            evoked.data[2 * number : 2 * number + 2] = np.nan
    subjects["sub-03"] = [
        evoked.resample(100).crop(None, 0.6) for evoked in subjects["sub-03"]
    ]
    with pytest.warns(RuntimeWarning, match="'sub-03' has shorter epochs than most"):
        study = run(subjects, reference="recorded")
    assert study.effects.table.channel[0] == "Pz"
    assert len(study.grand_averages[0].ch_names) == 19
    assert study.grand_averages[0].info["sfreq"] == 100
    assert "(up to 2 in a subject) were interpolated" in study.methods


@pytest.mark.parametrize("reference", ["rest", "average"])
def test_an_interpolated_subject_keeps_the_others_reference(run, reference):
    subjects = averages([4] * 8)
    for evoked in subjects["sub-02"]:
        evoked.info["bads"] = ["Fp1"]
    study = run(subjects, groups=list("ab") * 4, reference=reference)
    assert study.warnings == []
    assert len(study.group_effects.conventions["seen_references"]) == 1


def test_a_subject_without_a_components_channel_is_left_out_of_it(run):
    subjects = averages([4] * 7)
    subjects["sub-03"] = [evoked.drop_channels("Pz") for evoked in subjects["sub-03"]]
    with pytest.warns(RuntimeWarning, match="'sub-03'.* Left out of the components"):
        study = run(subjects, components={"P3": ("pz", 0.25, 0.45, 1)})
    assert study.component_tests.n_subjects[0] == 6
    assert study.effects.table.channel[0] == "Pz"


def test_a_sparse_subject_costs_the_others_no_channel(run):
    subjects = averages([4] * 7)
    for evoked in subjects["sub-05"]:
        evoked.pick(["Fz", "Cz", "Pz"])
    study = run(subjects, components=P3, reference="recorded")
    assert "It has 3 of the 19 channels" in study.failures["sub-05"]
    assert len(study.effects.info["ch_names"]) == 19
    assert "n = 6," in study.findings[1]


def test_rejections_before_saving_are_counted(run, files):
    subjects = [mne.read_epochs(path) for path in files[:3]]
    subjects[0].drop([1, 2, 3], reason="blink")
    study = run(subjects, alpha=0.3)
    assert study.quality.n_rejected_earlier.tolist() == [3, 3, 0, 0, 0, 0]
    assert "3 more epochs, of any condition, had been rejected" in study.methods


@pytest.mark.parametrize("name", ["spatial_cueing", "reward_positivity"])
def test_the_textbook_effect_needs_no_option(data, tmp_path, name):
    study = gm.run_study(data / name, COHORTS[name], tmp_path)
    channels, start, stop, polarity = TEXTBOOK[name]
    table = study.effects.table
    matches = table[table.latency.between(start, stop) & (table.polarity == polarity)]
    assert set(channels) & set(matches.channels.iloc[0].split(", "))
    assert f", {matches.latency.iloc[0] * 1e3:.0f} ms" in " ".join(study.findings[:4])
    assert study.validation.empty
    assert "inverse of" not in study.methods


def test_real_trials_keep_their_effect_under_the_default(data, tmp_path):
    folder, conditions = data / "picture_matching", ["nomatch", "match"]
    window = {"tmin": 0.22, "tmax": 0.26}
    with pytest.warns(RuntimeWarning, match="no baseline|values are missing"):
        study = gm.run_study(folder, conditions, tmp_path, pick="PO8", **window)
    plain = []
    for path in sorted(folder.glob("*.fif")):
        epochs = gm.set_rest_reference(mne.read_epochs(path)).pick("PO8").crop(**window)
        plain.append([epochs[name].get_data().mean() for name in conditions])
    assert study.component_tests.t[0] > 0.95 * stats.ttest_rel(*np.transpose(plain))[0]
    assert study.validation.error_ratio.mean() < 1.03
