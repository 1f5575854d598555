"""Pool subjects' link time courses, one at a time, into a group network."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..._runtime import check_memory, warn
from ...graph import link_matrices
from ..phase import SMALLER, link_indices
from ._link_tests import LinkRule
from ._network import GroupNetwork
from ._windows import Windows, candidate_edges, change_point_edges, window_weights


@dataclass(frozen=True)
class LinkCourses:
    """One subject's connectivity over time under one label."""

    subject: str
    label: int
    ch_names: list[str]
    times: np.ndarray
    links: np.ndarray  # (n_bands, n_times, n_links)
    erp: np.ndarray | None = None  # (n_channels, n_times)


def label_courses(
    subject: str,
    group: int | None,
    ch_names: list[str],
    times: np.ndarray,
    conditions: Sequence[Sequence[np.ndarray]],
) -> list[LinkCourses]:
    """Label each condition's (links, ERP); in a group, give only their difference."""
    if group is None:
        return [
            LinkCourses(subject, label, ch_names, times, *own)
            for label, own in enumerate(conditions)
        ]
    contrast = conditions[0]
    if len(conditions) == 2:
        contrast = [a - b for a, b in zip(*conditions, strict=True)]
    return [LinkCourses(subject, group, ch_names, times, *contrast)]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What the subjects are brought to."""

    labels: list[str]
    n_records: int
    bands: dict[str, tuple[float, float]]
    ch_names: list[str]
    times: np.ndarray
    positions: np.ndarray | None
    ch_type: str | None = None
    accuracy: np.ndarray | None = None
    known: np.ndarray | bool = True  # the links that every subject has


def split_groups(
    groups: Mapping[str, str], subjects: Sequence[str]
) -> tuple[list[str], dict[str, int]]:
    """Return the two groups' names, sorted, and each subject's index into them."""
    own = [groups[name] for name in subjects]
    labels = sorted(set(own))
    if len(labels) != 2 or min(map(own.count, labels)) < 2:
        counts = ", ".join(f"'{label}' has {own.count(label)}" for label in labels)
        raise ValueError(f"Two groups of at least 2 subjects are needed, but {counts}.")
    return labels, dict(zip(subjects, map(labels.index, own), strict=True))


def _at_times(values: np.ndarray, own: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Interpolate ``(n_rows, n_times, ...)`` values linearly."""
    place = np.interp(times, own, np.arange(len(own))).round(6)
    below = place.astype(int)
    share = (place - below).reshape(-1, *[1] * (values.ndim - 2))
    if not share.any():
        return values[:, below]
    above = np.minimum(below + 1, len(own) - 1)
    return (1 - share) * values[:, below] + share * values[:, above]


def _warn_if_powerless(rule: LinkRule, sizes: list[int], n_windows: int) -> None:
    if not rule.supervised:
        return
    arrangements = 2 ** sizes[0] if rule.paired else math.comb(sum(sizes), sizes[0])
    if rule.test == "mannwhitney":
        arrangements = math.comb(sum(sizes), sizes[0])
    smallest = 2 / arrangements
    if rule.correction == "nbs":
        smallest = max(smallest, 1 / (1 + rule.n_permutations))
    by_counting = rule.test != "t" or rule.correction == "nbs"
    if by_counting and smallest * rule.n_searched > rule.alpha:
        warn(
            f"This test cannot reach alpha={rule.alpha:g}, so an empty network means "
            "nothing. Add subjects or permutations, or use test='t' with FDR."
        )
    if rule.subject_fraction and 2 / math.comb(2 * n_windows, n_windows) >= rule.alpha:
        warn(
            f"No subject can differ at alpha={rule.alpha:g} across {n_windows} "
            "window(s), so subject_fraction removes every link. Use shorter windows."
        )


def pool_network(
    records: Iterable[LinkCourses],
    layout: Layout,
    windows: Windows,
    rule: LinkRule,
    params: dict[str, Any],
) -> GroupNetwork:
    """Reduce each record to window means as it arrives, and apply the rule."""
    times, names = layout.times, layout.ch_names
    if layout.accuracy is None:
        candidates = candidate_edges(times, windows)
    else:
        candidates = [change_point_edges(times, *layout.accuracy)]
    if len(candidates) > 1 and not rule.supervised:
        raise ValueError(
            "windows='tuned' ranks p-values. Use it with rule='supervised'."
        )
    rule = replace(rule, n_searched=len(candidates))
    weights = [window_weights(times, edges) for edges in candidates]
    i, j = np.triu_indices(len(names), 1)
    n_labels, n_bands = len(layout.labels), len(layout.bands)
    n_rows = 3 * layout.n_records * sum(map(len, weights)) + 4 * len(times)
    check_memory(8.0 * n_bands * len(i) * n_rows, "The group's links", SMALLER)

    totals = np.zeros((n_labels, n_bands, len(times), len(i)))
    erp = np.zeros((n_labels, len(names), len(times)))
    subjects: list[list[str]] = [[] for _ in layout.labels]
    means: list[list[list]] = [[[] for _ in layout.labels] for _ in candidates]
    for record in records:
        links = _at_times(record.links, record.times, times)
        links = links[..., link_indices(record.ch_names, names)] * layout.known
        totals[record.label] += links
        subjects[record.label].append(record.subject)
        for own, weight in zip(means, weights, strict=True):
            own[record.label].append(weight @ links)
        if record.erp is not None:
            rows = [record.ch_names.index(name) for name in names]
            erp[record.label] += _at_times(record.erp[rows], record.times, times)

    decisions = [rule.decide([np.array(sample) for sample in own]) for own in means]
    best = int(np.argmin([np.nan_to_num(p_values).min() for _, p_values in decisions]))
    mask, p_values = decisions[best]
    sizes = np.array([len(own) for own in subjects])
    _warn_if_powerless(rule, sizes.tolist(), len(weights[best]))
    incidence = sparse.csr_array(
        (np.ones(2 * len(i)), (np.tile(np.arange(len(i)), 2), np.r_[i, j]))
    )
    totals *= mask.any(axis=1, keepdims=True) / sizes[:, None, None, None]
    strength = (totals.reshape(-1, len(i)) @ incidence).reshape(*totals.shape[:3], -1)
    p_matrices = link_matrices(np.minimum(p_values, 1))
    diagonal = np.arange(len(names))
    p_matrices[..., diagonal, diagonal] = 1 if rule.supervised else np.nan
    edges = candidates[best]
    return GroupNetwork(
        mask=link_matrices(mask),
        p_values=p_matrices,
        bands=layout.bands,
        windows=np.column_stack([edges[:-1], edges[1:]]),
        ch_names=names,
        labels=layout.labels,
        subjects=subjects,
        samples=[np.array(sample) for sample in means[best]],
        times=times,
        node_strength=strength.swapaxes(2, 3),
        erp=erp / sizes[:, None, None] if layout.ch_type else None,
        ch_type=layout.ch_type,
        accuracy=layout.accuracy,
        positions=layout.positions,
        params=params | {"windows": windows, "rule": asdict(rule)},
    )
