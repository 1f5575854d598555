"""A small seeded version of ``benchmarks/calibration.py``."""

import pytest
from _calibration import COVERAGE, DETECTION, FALSE_ALARM, all_checks
from scipy.stats import binom

QUICK = {
    f"{module}: {check.function}, {check.scenario}": check
    for module, checks in all_checks().items()
    for check in checks
    if check.n_quick
}


@pytest.mark.parametrize("name", QUICK)
def test_errors_stay_at_their_stated_rate(name, request):
    check = QUICK[name]
    if check.needs_recordings:
        request.getfixturevalue("data")
    for row in check.count(check.n_quick).to_dict("records"):
        # A true rate of 5% passes this limit in 999 of 1000 runs.
        most_errors = binom.ppf(0.999, row["n_sets"], 0.05)
        if row["kind"] == FALSE_ALARM:
            assert row["count"] <= most_errors, row
        elif row["kind"] == COVERAGE:
            assert row["n_sets"] - row["count"] <= most_errors, row
        else:
            assert row["kind"] == DETECTION
            assert row["count"] > most_errors, row
