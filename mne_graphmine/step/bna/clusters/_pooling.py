"""Pool all subjects' STEPs in one table, cluster them, and estimate chance coverage.

A *cluster* is an ``(n_subjects,)`` array: each subject's row of the table, or -1.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...parcellation import Parcellation
from ._clustering import cluster_steps
from ._constraints import Constraints

_N_CHANCE_TIMES = 100


def pool_steps(subjects: Sequence[Parcellation], times: np.ndarray) -> pd.DataFrame:
    """Join the subjects' tables, keeping the STEPs that peak within ``times``.

    The new columns are the ``subject``'s number and the STEP's ``row`` in its table.
    """
    tables = [
        parcellation.steps.assign(subject=number, row=parcellation.steps.index)
        for number, parcellation in enumerate(subjects)
    ]
    pooled = pd.concat(tables, ignore_index=True)
    within = pooled.latency.between(times[0], times[-1])
    return pooled[within].reset_index(drop=True)


def find_clusters(
    pooled: pd.DataFrame, n_subjects: int, bands: Sequence[str], limits: Constraints
) -> np.ndarray:
    """Return ``(n_clusters, n_subjects)`` clusters, by band and then by latency."""
    # The margin keeps rounding from asking for one more: 0.56 * 25 is just above 14.
    min_count = max(math.ceil(limits.coverage * n_subjects - 1e-9), 1)

    def mean_latency(cluster: np.ndarray) -> float:
        return pooled.latency[cluster[cluster >= 0]].mean()

    clusters: list[np.ndarray] = []
    for band in bands:
        eligible = pooled[(pooled.band == band) & pooled.latency.between(*limits.span)]
        reach = [limits.time_windows[band], limits.radius, limits.radius]
        band_clusters = []
        for _, alike in eligible.groupby("polarity"):
            points = alike[["latency", "x", "y"]].to_numpy() / reach
            owners = alike.subject.to_numpy()
            for members in cluster_steps(points, owners, n_subjects, min_count):
                band_clusters.append(np.where(members >= 0, alike.index[members], -1))
        clusters += sorted(band_clusters, key=mean_latency)
    return np.array(clusters, dtype=int).reshape(-1, n_subjects)


def member_values(
    pooled: pd.DataFrame, clusters: np.ndarray, column: str
) -> np.ndarray:
    """Return a column as ``(n_clusters, n_subjects)``, with NaN for no member."""
    return np.where(clusters >= 0, pooled[column].to_numpy()[clusters], np.nan)


def chance_coverage(
    group_steps: pd.DataFrame,
    pooled: pd.DataFrame,
    n_subjects: int,
    times: np.ndarray,
    limits: Constraints,
) -> np.ndarray:
    """Return the coverage that each group STEP's place has at an arbitrary time."""
    band = pooled.band.to_numpy()
    polarity = pooled.polarity.to_numpy()
    latency = pooled.latency.to_numpy()
    x = pooled.x.to_numpy()
    y = pooled.y.to_numpy()
    subject = pooled.subject.to_numpy()

    first = max(times[0], limits.span[0])
    last = min(times[-1], limits.span[1])
    probe_times = np.linspace(first, last, _N_CHANCE_TIMES)

    shares = []
    for step in group_steps.itertuples():
        # The STEPs that could be members, if only their latency were right.
        alike = (band == step.band) & (polarity == step.polarity)
        alike &= np.hypot(x - step.x, y - step.y) <= limits.radius

        # (STEP, probe time): whether it would be a member of a cluster at that time.
        gaps = np.abs(latency[alike, None] - probe_times)
        in_reach = gaps <= limits.time_windows[step.band]

        # (subject, probe time): whether any STEP of the subject would.
        covered = np.zeros((n_subjects, len(probe_times)), dtype=bool)
        np.logical_or.at(covered, subject[alike], in_reach)
        shares.append(covered.mean())
    return np.array(shares)
