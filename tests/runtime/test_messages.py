"""Records of warnings, checks of numbers, and seeds."""

import numpy as np
import pytest

from mne_graphmine._runtime import (
    check_number,
    name_list,
    recorded_warnings,
    subject_rng,
    warn,
)


def test_a_silent_record_silences_those_inside_and_tells_none_outside():
    with (
        recorded_warnings() as outer,
        recorded_warnings(silent=True) as silent,
        recorded_warnings() as inner,
    ):
        warn("Careful.")  # it would be an error, if it were issued
    assert (outer, silent, inner) == ([], ["Careful."], ["Careful."])


@pytest.mark.parametrize(
    ("value", "limits", "message"),
    [
        (2, {"low": 0, "high": 1}, "at least 0 and at most 1, got 2"),
        (1, {"low": 0, "high": 1, "strict": True}, "above 0 and below 1, got 1"),
        (np.inf, {}, "finite, got inf"),
        (np.nan, {"low": 0}, "at least 0, got nan"),
    ],
)
def test_a_number_out_of_range_is_told_its_range(value, limits, message):
    with pytest.raises(ValueError, match=f"alpha must be {message}"):
        check_number("alpha", value, **limits)


def test_a_long_list_of_names_is_shortened():
    assert name_list("ab", limit=2) == "'a', 'b'"
    assert name_list("abcde", limit=2) == "'a', 'b' and 3 more"


def test_each_subject_and_seed_has_its_own_draws():
    draws = {subject_rng(seed, name).random() for seed in (0, 1) for name in "abab"}
    assert len(draws) == 4
