"""A study has one rule for all its subjects, and shows it before it runs."""

import html
import tempfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from recordings.lab import cut, make_raw, pulses, saved
from study.cohort import CONDITIONS, P3, averages, stamps

import mne_graphmine as gm
from mne_graphmine.cli import main
from mne_graphmine.study.running import _subject

pytestmark = pytest.mark.usefixtures("only_erps")


def check(subjects, **options):
    return gm.check_study(subjects, CONDITIONS, **options)


def written(subjects, folder):
    for name, evokeds in subjects.items():
        saved(evokeds, folder / f"{name}-ave.fif")
    return folder


def trials(n_subjects):
    return {f"s{seed}": cut(make_raw(seed=seed)) for seed in range(n_subjects)}


def test_a_study_follows_the_plan_that_a_check_shows(run, files, tmp_path, monkeypatch):
    subjects = {path.name[:6]: path for path in files[:6]}
    subjects["sub-02"] = mne.read_epochs(files[1])[:14]
    subjects["sub-02"].info["bads"] = ["O1"]
    subjects["gone"] = tmp_path / "gone-epo.fif"
    plan = check(subjects, out=tmp_path / "out", groups=list("aabbabb"))
    assert not list(tmp_path.iterdir())
    assert list(plan.failures) == ["gone"]
    assert {"files", "bad_channels", "n_trials_standard"} <= set(plan.marks["sub-02"])
    assert list(plan.marks) == ["sub-02"]
    row = plan.to_data_frame().set_index("subject").loc["sub-02"]
    assert row.n_trials_target == len(subjects["sub-02"]["target"])
    assert (row.group, row.n_channels, row.reference) == ("a", 19, "REST")
    assert "O1*" in str(plan)
    assert "6 of 7 subjects" in repr(plan)

    run(subjects, groups=list("aabbabb"))
    stored = gm.read_result(tmp_path / "out" / "study.h5").plan
    assert str(stored) == str(plan)
    before = stamps(tmp_path / "out")
    monkeypatch.setattr(_subject, "read_subject", None)
    again = check(subjects, out=tmp_path / "out", groups=list("aabbabb"))
    assert (str(again), stamps(tmp_path / "out")) == (str(plan), before)


@pytest.mark.usefixtures("unrendered")
def test_the_commands_show_the_plan_and_say_what_failed(tmp_path, capsys):
    subjects = averages([4] * 6)
    for number, evokeds in enumerate(subjects.values()):
        for evoked in evokeds:
            evoked.apply_baseline((None, 0 if number else None))
    data = written(subjects, tmp_path / "data")
    (data / "pilot.xdf").touch()
    arguments = [str(data), "--conditions", *CONDITIONS]
    assert main(["check", *arguments]) == 0
    out, err = capsys.readouterr()
    assert "-203 to 797 ms*" in out
    assert "known format: 'pilot.xdf'" in out
    assert (out.count("different baselines"), err) == (1, "")

    arguments += ["--out", str(tmp_path / "out")]
    assert main(["study", *arguments]) == 0
    page = html.unescape((tmp_path / "out" / "report.html").read_text("utf-8"))
    assert page.index("different baselines") < page.index("Figure 1.")
    assert "-203 to 797 ms*" in page
    assert "pilot.xdf" in page
    table = tmp_path / "groups.csv"
    rows = [f"{name},{'abc'[index % 3]}" for index, name in enumerate(subjects)]
    table.write_text("\n".join(["subject,group", *rows]))
    assert main(["study", *arguments, "--groups", str(table)]) == 1
    assert (
        "error: There was no search for effects of the groups"
        in capsys.readouterr().err
    )
    (data / "sub-03-ave.fif").write_text("cut")
    assert main(["check", *arguments]) == 1


@pytest.mark.parametrize("odd", ["s0", "s3"])
def test_nobody_is_sorted_by_a_column_of_their_own(odd):
    subjects = trials(4)
    for name, epochs in subjects.items():
        labels = np.array(CONDITIONS)[epochs.events[:, 2] - 1]
        epochs.metadata = pd.DataFrame({"kind": labels})
        epochs.event_id = {"x": 1, "y": 2}
        if name == odd:
            epochs.metadata = pd.DataFrame({"cue": labels[::-1]})
    plan = check(subjects)
    assert list(plan.failures) == [odd]
    assert "sorted by the metadata column 'kind'" in plan.failures[odd]

    # With the study's column too, in second place, that one is used.
    subjects[odd].metadata = subjects[odd].metadata.assign(kind=labels)
    plan = check(subjects)
    assert (plan.failures, set(plan.table.events)) == ({}, {"kind"})


def test_a_subject_with_only_another_kind_of_events_is_warned_of():
    subjects = [make_raw(seed=seed).copy() for seed in range(2)]
    for raw in subjects:
        raw.annotations.rename({"target": "1", "standard": "2"})
    subjects.append(make_raw(None, {"STI": pulses()}, seed=2))
    with pytest.warns(RuntimeWarning, match="annotations, but those of subject '2'"):
        assert gm.check_study(subjects, ["1", "2"]).marks == {"2": ["events"]}


def test_the_reference_suits_most_subjects_whoever_is_first():
    subjects = averages([4] * 4)
    for evoked in subjects["sub-00"]:
        evoked.info["bads"] = evoked.ch_names[:4]
    with pytest.warns(RuntimeWarning, match="'sub-00': REST is unreliable"):
        assert set(check(subjects).table.reference) == {"REST"}


@pytest.mark.parametrize(
    ("change", "what"),
    [
        (lambda evoked: evoked.apply_baseline((-0.1, 0)), "baselines"),
        (lambda evoked: evoked.filter(None, 20, method="iir"), "filters"),
        (lambda evoked: evoked.set_eeg_reference(), "references"),
    ],
)
@pytest.mark.parametrize("is_stated", [True, False])
def test_subjects_who_were_prepared_otherwise_are_warned_of(change, what, is_stated):
    subjects = averages([4] * 4)
    for name, evokeds in subjects.items():
        for evoked in evokeds:
            evoked.apply_baseline((None, 0))
            if name == "sub-02":
                change(evoked)
            evoked.baseline = evoked.baseline if is_stated else None
    with pytest.warns(RuntimeWarning, match="The subjects have different") as caught:
        plan = check(subjects, reference="recorded")
    assert f"different {what}" in str(caught[-1].message)
    assert what[:-1] in plan.marks["sub-02"]
    assert list(plan.marks) == ["sub-02"]


def unplace(evoked, names):
    for name in names:
        evoked.info["chs"][evoked.ch_names.index(name)]["loc"][:3] = np.nan


def test_a_channel_without_a_position_is_not_tested_on_its_old_reference(run):
    subjects = averages([4] * 7)
    for evoked in subjects["sub-00"]:
        unplace(evoked, ["Pz"])
    with pytest.warns(RuntimeWarning):
        study = run(subjects, components=P3, pick="Pz")
    assert "'sub-00': Channel 'Pz' has no position" in " ".join(study.warnings)
    assert study.component_tests.n_subjects[0] == 6
    assert "sub-00" not in set(study.peaks.subject)
    assert study.effects.table.channel[0] == "Pz"
    for evokeds in subjects.values():
        for evoked in evokeds:
            unplace(evoked, ["Pz"])
    for options in ({"components": P3}, {"pick": "Pz", "reference": ["Cz"]}):
        with pytest.raises(gm.InputError, match="'Pz' has no position, so it is not"):
            check(subjects, **options)


def as_meg(evoked):
    evoked.set_channel_types(dict.fromkeys(evoked.ch_names, "mag"), verbose="error")


def replacing(function):
    return lambda evoked: setattr(evoked, "data", function(evoked.data))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (as_meg, "no good channel of the study's type 'eeg'"),
        (replacing(lambda data: data * 1e3), "another unit"),
        (replacing(lambda data: data * np.nan), "holds no trials"),
        (replacing(lambda data: data + 1j * data), "complex"),
        (lambda evoked: evoked.shift_time(2.0), "less than half of the usual"),
    ],
)
def test_the_first_subjects_fault_costs_only_that_subject(run, spoil, cause):
    subjects = averages([4] * 7)
    for evoked in subjects["sub-00"]:
        spoil(evoked)
    study = run(subjects, components=P3, reference="recorded")
    assert cause in study.failures.pop("sub-00")
    assert (study.failures, study.skipped) == ({}, {})
    del subjects["sub-00"]
    assert study.findings == run(subjects, components=P3, reference="recorded").findings


def test_a_first_subject_without_positions_does_not_cancel_the_search(run):
    subjects = averages([4] * 7)
    for evokeds in subjects.values():
        for evoked in evokeds:
            evoked.rename_channels(lambda name: f"x{name}")
    for evoked in subjects["sub-00"]:
        unplace(evoked, evoked.ch_names)
    effects = run(subjects, reference="recorded").effects
    assert (effects.table.channel[0], len(effects.subjects)) == ("xPz", 7)


@pytest.mark.parametrize("reference", ["rest", "recorded", ["Cz"]])
def test_a_channel_with_nan_is_a_bad_channel(run, reference):
    subjects = averages([4] * 6)
    for evoked in subjects["sub-02"]:
        evoked.info["bads"] = ["F7"]
    expected = run(subjects, reference=reference).effects.table
    for evoked in subjects["sub-02"]:
        evoked.info["bads"] = []
    evoked.data[evoked.ch_names.index("F7"), 5] = np.nan
    with pytest.warns(RuntimeWarning, match="'sub-02': Channel 'F7' has NaN"):
        found = run(subjects, reference=reference).effects.table
    pd.testing.assert_frame_equal(found, expected)


def test_nan_in_one_trial_does_not_spread_through_a_projector():
    subjects = trials(3)
    subjects["s1"].get_data(copy=False)[3, 2, 10] = np.inf
    for epochs in subjects.values():
        epochs.set_eeg_reference(projection=True)
    with pytest.warns(RuntimeWarning, match="'s1': Channel 'F7' has NaN or inf"):
        plan = check(subjects)
    assert (plan.failures, plan.table.bad_channels[1]) == ({}, "F7")


def test_names_that_fif_cannot_hold_are_written_plainly(run, tmp_path):
    subjects = averages([4] * 6)
    for evokeds in subjects.values():
        for evoked in evokeds:
            evoked.rename_channels({"T7": "Öhr", "T8": "Ohr", "O1": "耳"})
    assert "Öhr" in run(subjects).grand_averages[0].ch_names
    names = mne.read_evokeds(tmp_path / "out" / "grand_averages-ave.fif")[0].ch_names
    assert {"Ohr_", "Ohr", "_"} <= set(names)


def test_grand_averages_and_copies_are_no_subjects(tmp_path):
    subjects = averages([2, 3, 4, 5, 6, 7])
    by_condition = list(zip(*subjects.values(), strict=True))
    means = [mne.grand_average(list(each[:3])) for each in by_condition]
    saved(means, tmp_path / "everyone-ave.fif")
    for mean, name in zip(means, CONDITIONS, strict=True):
        mean.comment = name
    others = {"young": means, "GrandAvg": means, "sub-04+b": subjects["sub-04"]}
    with pytest.warns(RuntimeWarning, match="taken as different subjects"):
        plan = check(written(subjects | others, tmp_path))
    assert set(plan.table.subject[plan.table.used]) == set(subjects)
    assert plan.ignored == {"GrandAvg-ave.fif": "named as a grand average"}
    assert "is a grand average" in plan.failures["everyone"]
    assert "average of 'sub-00', 'sub-01', 'sub-02'," in plan.failures["young"]
    assert "a copy of 'sub-04'" in plan.failures["sub-04+b"]

    subjects["ann"] = [
        e.copy().filter(None, 50, method="iir").set_eeg_reference()
        for e in subjects["sub-01"]
    ]
    with pytest.warns(RuntimeWarning, match="'sub-01', 'ann' have the same noise"):
        check(subjects)


def test_a_plan_has_any_number_of_conditions():
    cells = ["a/x", "a/y", "b"]
    subjects = trials(3)
    for epochs in subjects.values():
        epochs.events[:4, 2] = 3
        epochs.event_id = dict(zip(cells, (1, 2, 3), strict=True))
    subjects["s2"].drop([0, 1, 2])
    plan = gm.check_study(subjects, gm.Design({"kind": cells}))
    assert plan.table.filter(like="n_trials").to_numpy()[2].tolist() == [4, 4, 1]
    assert plan.marks == {"s2": ["n_trials_b"]}


def numbers(study):
    """Return the results without their names."""
    grand = study.grand_averages[0]
    order = np.argsort([name.lower().strip(".") for name in grand.ch_names])
    effects = study.effects.table[["amplitude", "latency", "p_value"]].to_numpy()
    tests = study.component_tests[["difference", "t", "df"]].to_numpy(float)
    return grand.data[order], effects, tests


@pytest.fixture(scope="module")
def plain():
    return {}


@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    numbering=st.permutations(range(1, 9)),
    rows=st.permutations(range(8)),
    channels=st.permutations(range(19)),
    label=st.sampled_from(["sub-{:02}", "Sub-{}", "subject{:03}", "sub-{}_task-a+b"]),
    spellings=st.lists(
        st.sampled_from([str, str.upper, str.lower, "{}.".format]),
        min_size=8,
        max_size=8,
    ),
    is_split=st.booleans(),
)
@pytest.mark.filterwarnings("ignore:With .* subjects")
def test_names_and_order_change_no_number(
    run, plain, numbering, rows, channels, label, spellings, is_split
):
    subjects = averages([2, 3, 4, 5, 4, 5, 6, 7])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if not plain:
            data = written(subjects, folder / "plain")
            study = run(data, folder / "a", groups=list("aaaabbbb"), components=P3)
            plain["numbers"] = numbers(study)
        for index, evokeds in enumerate(subjects.values()):
            stem = folder / "data" / label.format(numbering[index])
            for evoked in evokeds:
                order = np.roll(channels, index)
                evoked.reorder_channels([evoked.ch_names[row] for row in order])
                evoked.rename_channels(spellings[index])
                if is_split:
                    saved([evoked], Path(f"{stem}_{evoked.comment}-ave.fif"))
            if not is_split:
                saved(evokeds[:: (-1) ** index], Path(f"{stem}-ave.fif"))
        lines = [f"{numbering[row]},{'aaaabbbb'[row]}" for row in rows]
        table = folder / "groups.csv"
        table.write_text("\n".join(["subject,group", *lines]))
        study = run(folder / "data", folder / "b", groups=table, components=P3)
    assert len(study.component_tests) == 3
    for found, expected in zip(numbers(study), plain["numbers"], strict=True):
        assert_allclose(found, expected, rtol=1e-6, atol=1e-13)
