"""Every public interval and test against known truth.

python benchmarks/calibration.py [a module of _calibration] ...

It prints each module's table, and writes it for the manual's validation page.
"""

import sys

import pandas as pd
from _calibration import Check, all_checks
from _shared import ROOT

TABLES = ROOT / "doc" / "validation" / "calibration"


def rows_of(check: Check) -> pd.DataFrame:
    counts = check.count(check.n_sets)
    rows = pd.DataFrame(
        {
            "Function": f"``{check.function}``",
            "Scenario": check.scenario,
            "Statistic": counts.statistic,
            "Outcome": counts.kind,
            "Sets": counts["count"].astype(str) + " of " + counts.n_sets.astype(str),
        }
    )
    print(rows.to_string(index=False, header=False), flush=True)
    return rows


def without_repeats(table: pd.DataFrame) -> pd.DataFrame:
    """Leave a function or scenario blank where it is that of the row above."""
    table = table.reset_index(drop=True)
    names = table[["Function", "Scenario"]]
    return table.assign(**names.mask(names.eq(names.shift()).cummin(axis=1), ""))


if __name__ == "__main__":
    checks = all_checks()
    TABLES.mkdir(exist_ok=True)
    for name in sys.argv[1:] or checks:
        table = pd.concat(rows_of(check) for check in checks[name])
        without_repeats(table).to_csv(TABLES / f"{name}.csv", index=False)
