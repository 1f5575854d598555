"""No method's numbers move unnoticed."""

import warnings

import pytest
from release.pins import read_pins
from release.seeded import METHODS, digest
from release.seeded_groups import GROUP_METHODS

RELEASED = read_pins("numbers.json")


def assert_as_released(method, numbers):
    pinned = [pins[method] for pins in RELEASED.values() if method in pins]
    assert pinned
    for of_release in pinned:
        for name, released in of_release.items():
            found = digest(numbers[name])
            root_mean_square = released["sums"][1]
            tolerance = 1e-6 * root_mean_square
            assert found["counts"] == released["counts"], name
            assert found["sums"] == pytest.approx(released["sums"], abs=tolerance), name


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.__name__)
def test_seeded_numbers_are_those_of_the_releases(method):
    assert_as_released(method.__name__, method())


@pytest.mark.parametrize("method", GROUP_METHODS, ids=lambda method: method.__name__)
def test_group_tests_give_the_released_numbers(method):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of such small, unlike groups
        assert_as_released(method.__name__, method())
