"""Measure what else could explain coupling, by reading the trials again."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._inputs import Trials
from .._runtime import about_subject
from .._runtime.progress import progress
from ..cohort import SubjectTrials
from ..graph import link_matrices
from ._data import Rivals
from ._estimator import Estimator, eog_trials
from ._layout import Layout


def measure_rivals(
    cohort: SubjectTrials,
    estimator: Estimator,
    layout: Layout,
    eog_names: list[str],
    templates: np.ndarray,
    ends: np.ndarray,
) -> Rivals:
    """Measure under ``(effect, link, band, time)`` templates with these peak ends."""
    # Only the links, bands and times that some effect uses are needed.
    is_used: Any = templates.any(axis=0)
    links, bands, times = (is_used.any(axis=axes) for axes in [(1, 2), (0, 2), (0, 1)])
    templates = templates[np.ix_(np.arange(len(ends)), links, bands, times)]
    weights = np.abs(templates).sum(axis=1)  # (effect, band, time)
    if not estimator.over_time:
        times = np.ones(len(estimator.transform.times), dtype=bool)
    estimate = replace(estimator, transform=estimator.transform.narrowed(bands, times))

    # The engine gives all pairs of nodes, of which the layout may lack some.
    names = layout.nodes.names
    numbers = link_matrices(np.arange(len(names) * (len(names) - 1) // 2)).astype(int)
    rows = numbers[tuple(np.asarray(layout.links)[links].T)]

    def measure(trials: Trials, drawn: np.ndarray) -> tuple[np.ndarray, ...]:
        data = trials.data[drawn]
        with_eog = np.hstack([data, eog_trials(trials, eog_names)[drawn]])
        total, in_phase = estimate(data, trials.times, layout.quantity, "in_phase")
        (induced,) = replace(estimate, induced=True)(
            data, trials.times, layout.quantity
        )
        (power,) = estimate(with_eog, trials.times, "power")
        # (effect, node, node)
        agreement = link_matrices(np.tensordot(weights, in_phase, ([1, 2], [1, 2])))
        return (
            np.tensordot(templates, total[rows], 3),
            np.tensordot(templates, induced[rows], 3),
            np.tensordot(weights, power, ([1, 2], [1, 2])),
            agreement[np.arange(len(ends))[:, None], ends],
        )

    measured = []
    for name in progress("Checking coupling")(list(cohort.subjects)):
        with about_subject(name):
            trials, by_condition = cohort.read(name, names)
            measured += [measure(trials, drawn) for drawn in by_condition]
    parts = map(np.array, zip(*measured, strict=True))
    return Rivals(*(x.reshape(len(cohort.subjects), -1, *x.shape[1:]) for x in parts))
