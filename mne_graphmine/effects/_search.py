"""Search any signal for one model's effects, and measure each subject in them."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..stats import SINGLE_PRECISION_TIE, SignFlips, permutation_p_values
from ._maps import GroupMap, Step


@dataclass(frozen=True, eq=False)
class Search:
    """The STEPs that pass the test, the clearest first."""

    group_map: GroupMap
    steps: list[Step]
    p_values: list[float]
    smallest_p: float  # of the highest peak, whether or not it passes
    bar: float  # the height above which a peak passes; infinite if none can

    @classmethod
    def run(cls, group_map: GroupMap, flips: SignFlips, alpha: float) -> Self:
        """Rank each peak among the largest values of permuted maps."""
        null_maxima = group_map.permuted_maxima(flips)

        def p_value(height: float) -> float:
            return float(
                permutation_p_values(abs(height), null_maxima, SINGLE_PRECISION_TIE)
            )

        steps = list(
            itertools.takewhile(
                lambda step: p_value(step.height) <= alpha, group_map.steps()
            )
        )
        p_values = [p_value(step.height) for step in steps]
        smallest_p = p_value(np.abs(group_map.values).max())
        n_allowed = math.floor(alpha * (1 + len(flips)) + 1e-9)  # maxima at the bar
        bars = [np.inf, *np.sort(null_maxima)[::-1], 0.0]
        return cls(group_map, steps, p_values, smallest_p, float(bars[n_allowed]))

    def _on_samples(self, maps: list[np.ndarray]) -> np.ndarray:
        space = self.group_map.space
        return space.to_samples(np.reshape(maps, (len(maps), *space.shape)))

    @cached_property
    def regions(self) -> np.ndarray:
        """The ``(n_steps, ...)`` mask of each STEP's samples."""
        return self._on_samples([step.region for step in self.steps]) > 0

    @property
    def templates(self) -> np.ndarray:
        """The ``(n_steps, ...)`` weights of the samples, which score a new subject."""
        return self._on_samples([step.template for step in self.steps])

    def held_out_scores(self, data: np.ndarray) -> np.ndarray:
        """Measure each subject with templates that they did not shape.

        ``data`` is ``(n_subjects, n_conditions, ...)``, and the result has the STEPs in
        place of the signal's axes.
        """
        scores = np.empty((*data.shape[:2], len(self.steps)))
        if not self.steps:
            return scores
        at_points = self.group_map.space.mean_of_samples(data)
        at_points = at_points.reshape(*data.shape[:2], -1)
        for subject, steps in enumerate(self.group_map.held_out_steps(self.steps)):
            templates = np.array([step.template.ravel() for step in steps])
            scores[subject] = at_points[subject] @ templates.T
        return scores
