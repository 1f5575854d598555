"""Checks of intervals and tests against known truth; each module lists its CHECKS."""

import importlib
import pkgutil
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

FALSE_ALARM = "false alarms"  # a test at 0.05 rejected a true null
COVERAGE = "coverage"  # a 95% interval held the truth
DETECTION = "detected"  # a test found the planted effect


class Outcome(NamedTuple):
    """What one statistic did in one data set."""

    statistic: str
    kind: str
    happened: bool


@dataclass(frozen=True)
class Check:
    """One public function in one scenario."""

    function: str  # its name in the manual
    scenario: str
    run: Callable[[np.random.Generator], Iterable[Outcome]]  # draws one data set
    n_sets: int = 100
    n_quick: int = 0  # the sets that the test suite runs
    needs_recordings: bool = True

    def count(self, n_sets: int) -> pd.DataFrame:
        """Return how often each outcome happened in the first ``n_sets`` sets."""
        seed = zlib.crc32(f"{self.function} {self.scenario}".encode())
        outcomes = pd.DataFrame(
            outcome
            for index in range(n_sets)
            for outcome in self.run(np.random.default_rng([seed, index]))
        )
        by_statistic = outcomes.groupby(["statistic", "kind"], sort=False).happened
        return by_statistic.agg(count="sum", n_sets="size").reset_index()


def all_checks() -> dict[str, list[Check]]:
    """Return each module's checks, by its name."""
    return {
        module.name: importlib.import_module(f"{__name__}.{module.name}").CHECKS
        for module in pkgutil.iter_modules(__path__)
        if not module.name.startswith("_")
    }
