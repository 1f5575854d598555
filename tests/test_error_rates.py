"""The bounds that the checks of false alarms and coverage rest on."""

import numpy as np
import pytest
from error_rates import assert_rate, assert_valid, most_errors


@pytest.mark.parametrize(("n_sets", "detects"), [(10, 4), (100, 3), (200, 2)])
def test_too_few_data_sets_are_refused(n_sets, detects):
    with pytest.raises(AssertionError, match="Use more"):
        most_errors(n_sets, 0.05, detects)


def test_uniform_p_values_pass_and_halved_ones_fail():
    uniform = np.arange(1, 601) / 600
    assert_valid(uniform, [0.05, 0.2])
    for alpha in (0.05, 0.2):
        with pytest.raises(AssertionError, match="false alarms"):
            assert_valid(uniform / 2, [alpha])


def test_the_bound_itself_passes():
    most = most_errors(100, 0.2)
    assert_rate(np.arange(100) < most, 0.2)
    with pytest.raises(AssertionError, match=f"{most + 1} of 100"):
        assert_rate(np.arange(100) <= most, 0.2)
