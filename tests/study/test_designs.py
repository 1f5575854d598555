"""Studies of any design and signal, and the files that they hand over."""

import re
import tomllib
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pingouin
import pytest
from study.cohort import CONDITIONS, P3, averages, stamps

import mne_graphmine as gm
from mne_graphmine.cli import main
from mne_graphmine.study._tables import variable_names

FACE = (
    "--within object=face,car --within form=intact,scrambled --cells faces "
    "scrambled_faces cars scrambled_cars --component N170 PO7,PO8 0.11 0.15 neg"
)


@pytest.fixture(scope="module")
def face(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("face")
    arguments = ["study", str(data / "face_n170"), *FACE.split(), "--out", str(folder)]
    assert main(arguments) == 0
    return gm.read_result(folder / "study.h5"), folder


@pytest.fixture
def grouped():
    subjects = averages([8] * 6 + [2] * 8)
    ages = np.random.default_rng(0).uniform(20, 60, 14).round()
    table = {"subject": list(subjects), "group": ["a"] * 6 + ["b"] * 8, "age": ages}
    return subjects, pd.DataFrame(table)


def test_pingouin_gets_the_reports_f_values_from_the_wide_table(face):
    study, folder = face
    wide = pd.read_csv(folder / "components_wide.csv")
    assert len(wide) == 40
    long = wide.set_index("subject").filter(like="_mean_uV").melt(ignore_index=False)
    long["object"] = long.variable.str.contains("faces")
    long["form"] = long.variable.str.contains("scrambled")
    theirs = pingouin.rm_anova(
        long.reset_index(), "value", ["object", "form"], "subject"
    )
    assert list(study.component_tests.F) == pytest.approx(list(theirs.F), rel=1e-8)
    page = (folder / "report.html").read_text(encoding="utf-8")
    for f_value in theirs.F:
        assert f"F(1, 39) = {f_value:.2f}" in page
    assert wide.N170_faces_peak_latency_ms.between(109, 153).all()


def test_the_two_poles_of_the_n170_are_one_finding(face):
    study, folder = face
    table = pd.read_csv(folder / "findings.csv")
    early = table[table.Term.str.contains("×") & table.Time.isin(["129 ms", "133 ms"])]
    assert list(early.Place) == ["P8; reversed at FCz"]
    assert len(table) == len(study.findings) < 3 + len(study.effects.table)


def test_the_main_figure_is_ready_for_print(face):
    _, folder = face
    svg = next((folder / "figures").glob("figure_1_*.svg"))
    root = ElementTree.parse(svg).getroot()
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(180 / 25.4 * 72)
    words = " ".join(root.itertext())
    assert all(word in words for word in ("At PO7, PO8", "face/scrambled", "Time (ms)"))
    assert "STEP" not in words
    assert b"/FontFile2" in svg.with_suffix(".pdf").read_bytes()  # TrueType: editable
    caption = svg.with_suffix(".txt").read_text(encoding="utf-8")
    assert re.findall(r"\(([A-Z])\)", caption) == list("ABCD")


def test_any_finding_is_drawn_and_no_labels_collide(face):
    study, _ = face
    for row in (0, 2, len(study.findings) - 1):
        figure = study.plot(finding=row, show=False)
        figure.canvas.draw()
        for ax in (bar for each in figure.axes for bar in each.child_axes):
            boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
            assert len(boxes) == 3
            assert all(box.count_overlaps(boxes) == 1 for box in boxes)
        plt.close(figure)
    with pytest.raises(ValueError, match="finding must be one of the rows"):
        study.plot(finding=99)


def test_the_texts_cover_what_was_run_and_no_more(face):
    _, folder = face
    methods = (folder / "methods.txt").read_text(encoding="utf-8")
    for fact in ("type III", "1000 maps", "11 ms in time", "seed was 0", "mne 1."):
        assert fact in methods
    assert not re.search(r"\(s\)|wPLI|SVM|Welch", methods)
    text, references = methods.split("References")
    assert set(re.findall(r"\((\d{4})\)\.", references)) == set(
        re.findall(r", (\d{4})\)", text)
    )
    results = (folder / "results.txt").read_text(encoding="utf-8")
    assert re.search(
        r"µV, 95% CI \[.*\], F\(1, 39\) = [\d.]+, p < \.001, ηp² = \.", results
    )


@pytest.mark.usefixtures("unrendered")
def test_groups_and_a_covariate_reach_the_tests_tables_and_figure(grouped, tmp_path):
    subjects, table = grouped
    design = gm.Design(
        {"kind": CONDITIONS}, between=["group"], covariates=["age"], participants=table
    )
    study = gm.run_study(
        subjects, design, tmp_path, components=P3, reference="recorded"
    )
    alone = gm.measure_erps(subjects, design, P3).anova(rng=0)
    pd.testing.assert_frame_equal(study.component_tests, alone)
    assert (study.network, study.bna) == (None, None)
    assert "group:kind" in set(study.effects.table.term)
    for name in ("components_wide", "scores_wide"):
        wide = pd.read_csv(tmp_path / f"{name}.csv")
        pd.testing.assert_frame_equal(wide[["subject", "group", "age"]], table)
    assert {"group", "age"} <= set(pd.read_csv(tmp_path / "components.csv"))
    titles = [ax.get_title() for ax in study.plot(show=False).axes]
    assert titles[:2] == ["a (n = 6)", "b (n = 8)"]


@pytest.mark.usefixtures("unrendered")
def test_groups_are_compared_in_one_condition(grouped, tmp_path):
    subjects, table = grouped
    design = gm.Design(cells=["target"], between=["group"], participants=table)
    study = gm.run_study(subjects, design, tmp_path, components=P3)
    assert re.match(r"P3 .*group \(a minus b\): \d.*p < \.001", study.findings[0])
    for row in range(len(study.findings)):
        study.plot(finding=row, show=False)


def test_only_what_was_asked_is_run(run, files):
    signal = gm.signals.Power(freqs=[8, 10, 12])
    study = run(analyses=[signal], reference="recorded")
    assert (study.effects, study.network, study.bna, study.wpli) == (None,) * 4
    assert study.validation.empty
    assert "at 8, 10, 12 Hz" in study.methods
    assert "The averages were searched" not in study.methods
    alone = gm.find_effects(files, CONDITIONS, signal=signal, rng=0)
    np.testing.assert_allclose(study.power.grand_effect, alone.grand_effect, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"analyses": ["erp"]}, "Each of analyses"),
        ({"analyses": []}, "analyses is empty"),
        ({"analyses": ["power", gm.signals.Power()]}, "has 'power' twice"),
        ({"analyses": ["components"]}, "No component is named"),
        ({"analyses": ["effects"], "components": P3}, "Add 'components'"),
    ],
)
def test_analyses_that_make_no_sense_are_refused(run, tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        run(**options)
    assert not (tmp_path / "out").exists()


@pytest.mark.filterwarnings("ignore:Averages of 'standard' have")
def test_a_resumed_study_measures_components_as_a_new_one_does(run):
    fresh = run(analyses=["components"], components=P3).components.table
    resumed = run(analyses=["components", "effects"], components=P3).components.table
    pd.testing.assert_frame_equal(fresh, resumed)


@pytest.mark.filterwarnings("ignore:Averages of 'standard' have")
def test_the_settings_rerun_the_study_edited_or_not(run, tmp_path, capsys):
    signal = gm.signals.Power(freqs=[8, 12], baseline=(None, 0))
    analyses = ["components", "effects", signal]
    first = run(components=P3, analyses=analyses, baseline=(None, 0), rng=3)
    out = tmp_path / "out"
    config, before = out / "study.toml", stamps(out)
    assert main(["study", "--config", str(config)]) == 0
    assert "Nothing has changed" in capsys.readouterr().out

    assert main(["study", "--config", str(config), "--out", str(tmp_path / "b")]) == 0
    assert gm.read_result(tmp_path / "b" / "study.h5").results == first.results

    config.write_text(config.read_text().replace("0.45", "0.4"))
    assert main(["study", "--config", str(config), "--alpha", "0.01"]) == 0
    edited = gm.read_result(out / "study.h5")
    assert "250 to 400 ms" in edited.findings[0]
    assert tomllib.loads(config.read_text())["alpha"] == edited.params["alpha"] == 0.01
    assert stamps(out) == before


def test_the_settings_of_a_design_rerun_it(face, tmp_path, no_figures):
    study, folder = face
    arguments = ["--config", str(folder / "study.toml"), "--out", str(tmp_path)]
    assert main(["study", *arguments]) == 0
    assert gm.read_result(tmp_path / "study.h5").results == study.results


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alpha = ", "is not valid TOML"),
        ("alfa = 0.1", "unknown setting 'alfa'"),
        ("alpha = 0.1", "lacks subjects"),
        ('conditions = ["a", "b"]\n[design]\ncells = ["a"]', "conditions and a design"),
        ("[power]\nfrequencies = [8]", "unknown setting 'frequencies'"),
    ],
)
def test_wrong_settings_are_named(tmp_path, capsys, text, message):
    (tmp_path / "study.toml").write_text(text)
    assert main(["study", "--config", str(tmp_path / "study.toml")]) != 0
    assert message in capsys.readouterr().err


def test_columns_get_names_that_r_and_spss_keep():
    names = ["N1_16ms/angry_µV", "N1_16ms angry_µV", "2back", "Ünï", "a" * 80]
    expected = ["N1_16ms_angry_uV", "N1_16ms_angry_uV_2", "x2back", "Uni", "a" * 60]
    assert variable_names(names) == expected


def test_a_test_prints_in_microvolts():
    measures = gm.measure_erps(averages([8] * 6), CONDITIONS, P3)
    test = measures.compare()
    assert test.estimate[0].startswith(f"{test.difference[0] * 1e6:.2f} µV [")
    assert f"{test.difference[0] * 1e6:.2f} µV" in repr(test)
