"""Search any signal for one model's effects, and measure each subject in them."""

import itertools
import math
from dataclasses import dataclass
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
    def run(
        cls,
        group_map: GroupMap,
        flips: SignFlips,
        alpha: float,
        n_jobs: int | None = None,
    ) -> Self:
        """Rank each peak among the largest values of permuted maps."""
        null_maxima = group_map.permuted_maxima(flips, n_jobs)

        def p_value(height: float) -> float:
            return float(
                permutation_p_values(abs(height), null_maxima, SINGLE_PRECISION_TIE)
            )

        smallest_p = p_value(np.abs(group_map.values).max())
        # A large map is slow to segment, so that is done only if a peak passes.
        peaks = group_map.steps() if smallest_p <= alpha else iter(())
        steps = list(itertools.takewhile(lambda s: p_value(s.height) <= alpha, peaks))
        p_values = [p_value(step.height) for step in steps]
        n_allowed = math.floor(alpha * (1 + len(flips)) + 1e-9)  # maxima at the bar
        bars = [np.inf, *np.sort(null_maxima)[::-1], 0.0]
        return cls(group_map, steps, p_values, smallest_p, float(bars[n_allowed]))

    def held_out_scores(self, data: np.ndarray) -> np.ndarray:
        """Measure each subject with templates that they did not shape.

        ``data`` is ``(n_subjects, n_conditions, ...)``, and the result has the STEPs in
        place of the signal's axes.
        """
        scores = np.empty((*data.shape[:2], len(self.steps)))
        if not self.steps:
            return scores
        for subject, steps in enumerate(self.group_map.held_out_steps(self.steps)):
            at_points = self.group_map.space.mean_of_samples(data[subject])
            at_points = at_points.reshape(data.shape[1], -1)
            for index, step in enumerate(steps):
                scores[subject, :, index] = at_points[:, step.points] @ step.weights
        return scores
