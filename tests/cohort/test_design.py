"""A design says what it is, and refuses what it cannot test."""

import numpy as np
import pandas as pd
import pytest
from factorial import FACES, TWO_BY_THREE, WHOLE, noise, study
from result_checks import check_result

import mne_graphmine as gm

AB = {"cue": ["a", "b"]}
AGES = [21.0, 34, 45, 28, 60, 52, 39, 23]
GROUPS = list("xxxxyyyy")


def test_cells_and_terms():
    table = pd.DataFrame({"group": GROUPS, "age": AGES}, index=list("abcdefgh"))
    design = gm.Design(**FACES, between="group", covariates="age", participants=table)
    assert design.to_data_frame().iloc[1].tolist() == [
        "scrambled_faces",
        "face",
        "scrambled",
    ]
    assert design.terms[:5] == ["group", "age", "object", "group:object", "age:object"]
    assert len(design.terms) == 11
    assert "group (x: 4, y: 4)" in str(design)
    assert gm.Design(TWO_BY_THREE).cells[:2] == ["left/low", "left/mid"]


@pytest.mark.parametrize("columns", [{}, {"group": ["<b>x", "$y_$"] * 4, "age": AGES}])
def test_a_design_prints_plots_saves_and_reports(columns, tmp_path):
    check_result(study(noise(0, 8, 6), TWO_BY_THREE, **columns)[1], tmp_path)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, ValueError, "name the one condition with cells"),
        ({"within": ["a", "b"]}, TypeError, "within must be a dict"),
        ({"within": {"cue": ["a"]}}, ValueError, "'cue' needs at least two levels"),
        ({"within": {"cue": ["a", "a"]}}, ValueError, "has 'a' twice"),
        ({"within": AB, "cells": list("abc")}, ValueError, "3 names, but .* has 2"),
        ({"within": AB | {"goal": ["b", "c"]}}, ValueError, "have the level 'b'"),
        ({"within": {"a:b": ["a", "b"]}}, ValueError, "'a:b' cannot name a factor"),
        ({"within": AB, "between": "group"}, ValueError, "Pass it as participants"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        gm.Design(**options)


def test_an_unknown_or_wrong_column_is_named():
    table = pd.DataFrame({"group": GROUPS}, index=list("abcdefgh"))
    with pytest.raises(ValueError, match="'grp'.*'group'"):
        gm.Design(AB, between="grp", participants=table)
    with pytest.raises(ValueError, match="'group'.*number|number.*'group'"):
        gm.Design(AB, covariates="group", participants=table)


@pytest.mark.parametrize("analyse", [gm.find_effects, gm.measure_erps])
@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"group": ["x"] * 8}, "All subjects have the group 'x'"),
        ({"group": list("xxxxxxxy")}, "group 'y' has only 'sub-08'"),
        ({"group": GROUPS, "sex": list("ffffmmmm")}, "group 'x' and sex 'm' is empty"),
        ({"age": [30.0] * 8}, "'age' is constant"),
        (
            {"age": AGES, "months": np.multiply(AGES, 12)},
            "'months' is collinear.*'age'",
        ),
        ({"group": GROUPS, "dose": [0.0] * 4 + [5.0] * 4}, "collinear with 'group'"),
        ({"dose": [0.0] * 7 + [1.0]}, "rests on subject 'sub-08' alone"),
        ({f"c{k}": np.eye(8)[k] for k in range(7)}, "8 subjects are too few"),
    ],
)
def test_a_model_that_cannot_be_fitted(analyse, columns, message):
    more = [WHOLE] if analyse is gm.measure_erps else []
    with pytest.raises(ValueError, match=message):
        analyse(*study(noise(0, 8, 2), AB, **columns), *more)


def test_a_subject_without_a_value_is_named_and_left_out():
    data = noise(0, 8, 2)
    with pytest.warns(RuntimeWarning, match="'sub-08' has no value of 'age'.*left out"):
        some = gm.measure_erps(*study(data, AB, age=[*AGES[:7], np.nan]), WHOLE)
    without = gm.measure_erps(*study(data[:7], AB, age=AGES[:7]), WHOLE)
    pd.testing.assert_frame_equal(some.anova(), without.anova())


@pytest.mark.filterwarnings("ignore:.*the robust test does not")
def test_rows_are_matched_by_name_not_by_place(tmp_path):
    subjects, design = study(noise(0, 8, 2), AB, group=GROUPS, age=AGES)
    design.participants[::-1].to_csv(tmp_path / "p.tsv", sep="\t", index=False)
    read = gm.Design(
        AB, between="group", covariates="age", participants=tmp_path / "p.tsv"
    )
    first, second = (gm.measure_erps(subjects, d, WHOLE) for d in (design, read))
    pd.testing.assert_frame_equal(first.anova(), second.anova())
    with pytest.raises(ValueError, match="plain list have no names"):
        gm.measure_erps(list(subjects.values()), design, WHOLE)
