"""Tests of one contrast of a component, between conditions and between groups."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._runtime import InputError, name_list
from ...cohort import (
    AppliedDesign,
    Groups,
    check_design,
    contrast_weights,
    contrast_words,
    read_groups,
    two_groups,
)
from ...stats import AgainstZero, TTest, holm
from ._values import FEWEST_TO_TEST, NO_ZERO, ComponentData, design_of

if TYPE_CHECKING:
    from ._erp_measures import ERPMeasures

_COLUMNS = ["component", "test", "contrast", "n_subjects", "mean_1", "mean_2"]
Row = dict[str, Any]


def _tested(row: Row, test: TTest) -> Row:
    """Add a test to a row, unless the scores have no spread."""
    return row if np.isnan(test.t) else row | test._asdict()


def _paired_row(data: ComponentData, measure: str, weights: np.ndarray) -> Row:
    """Test the contrast in all subjects; its two means are those of each sign."""
    cells = np.flatnonzero(weights)
    data = data.complete(measure, cells)
    n_subjects = len(data.design.subjects)
    if n_subjects < (FEWEST_TO_TEST if "latency" in measure else 1):
        return {"n_subjects": n_subjects}
    scores = data.scores(measure, cells)
    first, second = scores @ np.maximum(weights, 0), scores @ np.maximum(-weights, 0)
    row = {"n_subjects": n_subjects, "mean_1": first.mean(), "mean_2": second.mean()}
    row["difference"] = first.mean() - second.mean()
    if n_subjects < FEWEST_TO_TEST:
        return row
    return _tested(row, AgainstZero(np.ones(n_subjects)).estimate(first - second))


def _group_rows(design: AppliedDesign, values: np.ndarray) -> Iterator[tuple[str, Row]]:
    """Compare one value of each subject between each two groups of each factor."""
    can_test = design.in_groups.sum(axis=0).min() >= FEWEST_TO_TEST
    for factor, levels in design.between.items():
        if not can_test:  # only two groups that were passed to compare can be so small
            means = pd.Series(values).groupby(design.table[factor].to_numpy()).mean()
            first, second = means.reindex(levels)
            row = {"n_subjects": len(values), "mean_1": first, "mean_2": second}
            yield " minus ".join(levels), row | {"difference": first - second}
            continue
        for _, _, one, other, pair in design.pairs(design.term(factor)):
            first, second = (
                design.mean_at({factor: level}).model.estimate(values).difference
                for level in (one, other)
            )
            row = {"n_subjects": len(values), "mean_1": first, "mean_2": second}
            row["difference"] = first - second
            yield f"{one} minus {other}", _tested(row, pair.model.estimate(values))


def _between_rows(
    data: ComponentData, measure: str, weights: np.ndarray, contrast: str
) -> Iterator[tuple[str, str, Row]]:
    """Compare the groups in the mean of the contrast's cells, and in the contrast."""
    cells = np.flatnonzero(weights)
    data = data.complete(measure, cells)
    if data.measures.design is not None or "latency" in measure:
        check_design(data.design, FEWEST_TO_TEST)
    scores = data.scores(measure, cells)
    for groups, row in _group_rows(data.design, scores[:, cells].mean(axis=1)):
        yield "groups", groups, row
    if np.ptp(weights[cells]) > 0:
        for groups, row in _group_rows(data.design, scores @ weights):
            yield "interaction", f"{contrast}, in {groups}", row


def _read_weights(
    measures: "ERPMeasures", conditions: Sequence[str] | Mapping[str, float] | None
) -> dict[str, float]:
    if isinstance(conditions, Mapping):
        return contrast_weights(conditions)
    names = measures.conditions if conditions is None else conditions
    names = [names] if isinstance(names, str) else list(names)
    is_one_cell = (
        measures.design is not None and not measures.design.within and len(names) == 1
    )
    if not is_one_cell and (len(names) != 2 or names[0] == names[1]):
        raise InputError(
            f"Two conditions are compared, got {names}. Pass two of "
            f"{name_list(measures.conditions)}, or a dict of weights, or use anova."
        )
    return contrast_weights(names)


def _groups_design(measures: "ERPMeasures", groups: Groups | None) -> AppliedDesign:
    """Return the design by which groups are compared."""
    design = design_of(measures)
    if groups is None:
        return design
    if not design.table.empty:
        raise InputError(
            "The design has its own groups or covariates. Leave groups out."
        )
    group_of = read_groups(groups, measures.subjects)
    between = {"group": two_groups(group_of.values())}
    table = pd.DataFrame({"group": group_of})
    return AppliedDesign(design.within, design.cells, between, table)


def compare_components(
    measures: "ERPMeasures",
    conditions: Sequence[str] | Mapping[str, float] | None,
    groups: Groups | None,
    measure: str,
) -> pd.DataFrame:
    """Return the table of :meth:`ERPMeasures.compare`."""
    named_weights = _read_weights(measures, conditions)
    contrast = contrast_words(named_weights)
    grouped = _groups_design(measures, groups)
    everyone = replace(grouped, between={}, table=pd.DataFrame(index=measures.subjects))
    rows = []
    for name in measures.components:
        data = ComponentData.of(measures, name, everyone)
        cells = np.array([data.design.cell_weights(each) for each in named_weights])
        weights = np.array(list(named_weights.values())) @ cells
        if not np.any(np.abs(weights) > 1e-12):
            raise InputError(
                f"'{contrast}' is zero in every cell. Name other conditions."
            )
        tests = []
        # Neither a latency nor a magnitude has a zero that could be tested.
        has_zero = "latency" not in measure and not measures.params.get("is_magnitude")
        is_contrast = abs(weights.sum()) < 1e-9
        if not (has_zero or is_contrast or grouped.between):
            raise InputError(NO_ZERO)
        if has_zero or is_contrast:
            tests.append(("conditions", contrast, _paired_row(data, measure, weights)))
        if grouped.between:
            data = ComponentData.of(measures, name, grouped)
            tests += _between_rows(data, measure, weights, contrast)
        rows += [
            {"component": name, "test": kind, "contrast": words} | row
            for kind, words, row in tests
        ]
    results = pd.DataFrame(rows, columns=[*_COLUMNS, *TTest._fields])
    return results.assign(p_holm=results.groupby("test").p_value.transform(holm))
