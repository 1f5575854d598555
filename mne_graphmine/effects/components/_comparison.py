"""Tests of components' mean amplitudes, between conditions and between groups."""

import numpy as np
import pandas as pd

from ...cohort import two_groups
from ...stats import AgainstZero, TTest, TwoGroups, holm

_COLUMNS = ["component", "test", "contrast", "n_subjects", "mean_1", "mean_2"]


def _t_test(first: pd.Series, second: pd.Series, *, paired: bool) -> dict[str, float]:
    """Return the measured columns of a row; without spread there is no test."""
    row = {
        "n_subjects": len(first) if paired else len(first) + len(second),
        "mean_1": first.mean(),
        "mean_2": second.mean(),
        "difference": first.mean() - second.mean(),
    }
    if min(len(first), len(second)) < 2:
        return row
    if paired:
        test = AgainstZero(np.ones(len(first))).estimate((first - second).to_numpy())
    else:
        in_first = np.repeat([1.0, 0.0], [len(first), len(second)])
        test = TwoGroups(in_first).estimate(np.concatenate([first, second]))
    return row if np.isnan(test.t) else row | test._asdict()


def compare_components(
    table: pd.DataFrame, conditions: list[str], group_of: dict[str, str]
) -> pd.DataFrame:
    """Return the table of :meth:`ERPMeasures.compare`."""
    labels = two_groups(group_of.values()) if group_of else []
    contrast = " minus ".join(conditions)
    between = " minus ".join(labels)
    rows = []
    for component, measured in table.groupby("component", sort=False):
        # (subject, condition), of those who have both values
        wide = measured.pivot(
            index="subject", columns="condition", values="mean_amplitude"
        )
        wide = wide[conditions].dropna()
        first, second = (wide[name] for name in conditions)
        tests = {("conditions", contrast): _t_test(first, second, paired=True)}
        if group_of:
            groups = wide.index.to_series().map(group_of)
            for name, values in {
                ("groups", between): (first + second) / 2,
                ("interaction", f"{contrast}, in {between}"): first - second,
            }.items():
                samples = (values[groups == label] for label in labels)
                tests[name] = _t_test(*samples, paired=False)
        rows += [
            {"component": component, "test": kind, "contrast": words} | test
            for (kind, words), test in tests.items()
        ]
    results = pd.DataFrame(rows, columns=[*_COLUMNS, *TTest._fields])
    return results.assign(p_holm=results.groupby("test").p_value.transform(holm))
