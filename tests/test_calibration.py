"""The checks of ``benchmarks/calibration.py`` that are quick enough to mean something.

Most use real noise. The slower functions are checked in ``test_false_alarms.py``.
"""

import pytest
from _calibration import COVERAGE, DETECTION, FALSE_ALARM, all_checks
from error_rates import most_errors

RATE = 0.05
# The number of data sets, and how many times the stated rate they expose.
DOUBLED, TRIPLED = (600, 2), (180, 3)
SIZES = {
    "GraphFourierFilter": (270, 3),  # some intervals are given in only 7 of 10 sets
    "estimate_single_trials": TRIPLED,
    "make_report": TRIPLED,
    "measure_erps": TRIPLED,
    "measure_peak": TRIPLED,
    "stats.icc": DOUBLED,
    "stats.response_p_value": DOUBLED,
    "stats.two_sample_p_values": DOUBLED,
}
QUICK = {
    f"{check.function}, {check.scenario}": check
    for checks in all_checks().values()
    for check in checks
    if check.n_quick and check.function in SIZES
}


def test_each_function_has_a_check():
    assert {check.function for check in QUICK.values()} == set(SIZES)


@pytest.mark.parametrize("name", QUICK)
def test_errors_stay_at_their_stated_rate(name, request):
    check = QUICK[name]
    if check.needs_recordings:
        request.getfixturevalue("data")
    n_sets, detects = SIZES[check.function]
    for row in check.count(n_sets).to_dict("records"):
        most = most_errors(row["n_sets"], RATE, detects)
        if row["kind"] == FALSE_ALARM:
            assert row["count"] <= most, row
        elif row["kind"] == COVERAGE:
            assert row["n_sets"] - row["count"] <= most, row
        else:  # a planted effect is found more often than chance would
            assert row["kind"] == DETECTION
            assert row["count"] > most, row
