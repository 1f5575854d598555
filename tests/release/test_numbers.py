"""No method's numbers move unnoticed."""

import json
from pathlib import Path

import pytest
from release.seeded import METHODS, digest

RELEASED = json.loads((Path(__file__).parent / "0.1.0" / "numbers.json").read_text())


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.__name__)
def test_seeded_numbers_are_those_of_the_release(method):
    numbers = method()
    for name, released in RELEASED[method.__name__].items():
        found = digest(numbers[name])
        tolerance = 1e-6 * released["sums"][1]  # of the root mean square
        assert found["counts"] == released["counts"], name
        assert found["sums"] == pytest.approx(released["sums"], abs=tolerance), name
