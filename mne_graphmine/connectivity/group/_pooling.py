"""Pool subjects' link time courses, one at a time, into a group network."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._runtime import InputError, check_memory, warn
from ...graph import link_matrices
from ...stats import CELLS_AT_ONCE, T_TESTS
from ..phase import SMALLER
from ._courses import CommonGrid, LinkCourses
from ._link_tests import Decision, LinkRule
from ._network import GroupNetwork
from ._warnings import warn_if_powerless, warn_if_too_liberal
from ._windows import (
    Windows,
    candidate_edges,
    change_point_edges,
    is_named,
    tuned_lengths,
    window_weights,
)

_ARRAYS_OF_A_TEST = 16  # p-values, their corrections, and the result's matrices
_COPIES_TO_RANK = 10  # of the cells that are ranked at once
# Two labels' sums; two conditions and their difference, of this subject and the last
_COURSES_AT_ONCE = 8


class _WindowMeans:
    """Every subject's mean links in the windows of one way to cut."""

    def __init__(self, grid: CommonGrid, edges: np.ndarray) -> None:
        self.windows = np.column_stack([edges[:-1], edges[1:]])
        self._weights = window_weights(grid.times, edges)
        self._by_label: list[list[np.ndarray]] = [[] for _ in grid.labels]

    def add(self, label: int, links: np.ndarray) -> None:
        """Reduce one subject's (band, time, link) values to (band, window, link)."""
        self._by_label[label].append(self._weights @ links)

    def add_baseline(self, label: int, baseline: np.ndarray) -> None:
        """Give each window the mean of equally many of the baseline's last samples.

        Connectivity is skewed, and a mean over more samples less so. Only between equal
        lengths is the difference symmetric, as the tests need far in their tails.
        """
        n_samples = baseline.shape[1]
        lengths = np.count_nonzero(self._weights, axis=1)
        if lengths.max() > n_samples + 1 and not self._by_label[label]:
            warn(
                f"A window of {lengths.max()} samples is longer than the usable "
                f"baseline of {n_samples}, which can raise the rate of false alarms. "
                "Use shorter windows, or a longer baseline."
            )
        is_used = np.arange(n_samples)[::-1] < lengths[:, None]  # (window, time)
        weights = is_used / is_used.sum(axis=1, keepdims=True)
        self._by_label[label].append(weights @ baseline)

    def take_samples(self) -> list[np.ndarray]:
        """Hand over each label's (subject, band, window, link) values, once."""
        return [np.array(self._by_label.pop(0)) for _ in range(len(self._by_label))]


class _GroupSums:
    """The sums over subjects, at every time, of each label's links and ERP."""

    def __init__(self, grid: CommonGrid) -> None:
        n_labels, n_times = len(grid.labels), len(grid.times)
        self.subjects: list[list[str]] = [[] for _ in grid.labels]
        self._grid = grid
        self._links = np.zeros((n_labels, len(grid.bands), n_times, grid.n_links))
        self._erp = np.zeros((n_labels, len(grid.ch_names), n_times))

    @property
    def sizes(self) -> list[int]:
        """The number of subjects under each label."""
        return [len(names) for names in self.subjects]

    def add(self, courses: LinkCourses, aligned_links: np.ndarray) -> None:
        """Add one subject to the sums."""
        self.subjects[courses.label].append(courses.subject)
        self._links[courses.label] += aligned_links
        if courses.erp is not None:
            self._erp[courses.label] += self._grid.align_erp(courses)

    def grand_averages(self) -> np.ndarray | None:
        """Return the (label, channel, time) ERPs, if there are any."""
        if self._grid.ch_type is None:
            return None
        return self._erp / np.reshape(self.sizes, (-1, 1, 1))

    def node_strength(self, mask: np.ndarray) -> np.ndarray:
        """Return (label, band, channel, time) sums of mean links: equation 8.

        A link counts at all times if the (band, window, link) mask has it at any.
        """
        n_labels, n_bands, n_times, _ = self._links.shape
        n_channels = len(self._grid.ch_names)
        first_ends, second_ends = np.triu_indices(n_channels, 1)
        # (link, channel): 1 at the two channels that a link joins
        identity = sparse.eye_array(n_channels, format="csr")
        incidence = identity[first_ends] + identity[second_ends]

        strength = np.zeros((n_labels, n_bands, n_channels, n_times))
        for band in range(n_bands):
            found = np.flatnonzero(mask[band].any(axis=0))
            for label, size in enumerate(self.sizes):
                mean_links = self._links[label, band][:, found] / size
                strength[label, band] = (mean_links @ incidence[found]).T
        return strength


def _ways_to_cut(
    grid: CommonGrid, windows: Windows, rule: LinkRule
) -> list[_WindowMeans]:
    if grid.accuracy is None:
        candidates = candidate_edges(grid.times, windows)
    else:
        centres, accuracy = grid.accuracy
        candidates = [change_point_edges(grid.times, centres, accuracy)]
    if len(candidates) > 1 and not rule.supervised:
        raise InputError(
            "windows='tuned' ranks p-values. Use it with rule='supervised'."
        )
    return [_WindowMeans(grid, edges) for edges in candidates]


def _check_group_fits(
    grid: CommonGrid, cuts: list[_WindowMeans], rule: LinkRule
) -> None:
    # The tests hold up to three copies of the window means, and their own results.
    n_windows = sum(len(cut.windows) for cut in cuts)
    in_windows = (3 * grid.n_records + _ARRAYS_OF_A_TEST) * n_windows
    values_per_link = in_windows + _COURSES_AT_ONCE * len(grid.times)
    n_bytes = (
        8.0 * len(grid.bands) * grid.n_links * values_per_link + grid.subject_bytes
    )
    if rule.test not in T_TESTS:
        n_cells = len(grid.bands) * grid.n_links * n_windows
        n_bytes += 8 * _COPIES_TO_RANK * grid.n_records * min(n_cells, CELLS_AT_ONCE)
    check_memory(n_bytes, "The group's links", SMALLER)


def _p_value_matrices(decision: Decision, rule: LinkRule) -> np.ndarray:
    """Return (band, window, channel, channel) p-values; the diagonal is no link."""
    matrices = link_matrices(np.minimum(decision.p_values, 1))
    channels = np.arange(matrices.shape[-1])
    matrices[..., channels, channels] = 1 if rule.supervised else np.nan
    return matrices


def _tuning_table(
    grid: CommonGrid, decisions: list[Decision], best: int
) -> pd.DataFrame:
    """Return what each window length that was tried found in each band."""
    return pd.DataFrame(
        {
            "length": length,
            "band": name,
            "p_value": min(decisions[index].p_values[band].min(), 1.0),
            "n_links": decisions[index].mask[band].any(axis=0).sum(),
            "chosen": index == best,
        }
        for index, length in enumerate(tuned_lengths(grid.times))
        for band, name in enumerate(grid.bands)
    )


def pool_network(
    records: Iterable[LinkCourses],
    grid: CommonGrid,
    windows: Windows,
    rule: LinkRule,
    params: dict[str, Any],
) -> GroupNetwork:
    """Reduce each record to window means as it arrives, and apply the rule."""
    cuts = _ways_to_cut(grid, windows, rule)
    _check_group_fits(grid, cuts, rule)
    rule = replace(rule, n_searched=len(cuts))

    # One pass over the subjects serves every way to cut, so none is kept in memory.
    sums = _GroupSums(grid)
    for courses in records:
        links = grid.align_links(courses)
        sums.add(courses, links)
        for cut in cuts:
            if courses.baseline is None:
                cut.add(courses.label, links)
            else:
                cut.add_baseline(courses.label, courses.baseline)

    # Keep the cut with the lowest p-value. The rule has corrected for this search.
    del courses, links
    samples_by_cut = [cut.take_samples() for cut in cuts]
    decisions = [rule.decide(samples) for samples in samples_by_cut]
    best = int(np.argmin([decision.p_values.min() for decision in decisions]))
    cut, samples, decision = cuts[best], samples_by_cut[best], decisions[best]
    tuning = None
    if is_named(windows, "tuned") and rule.supervised:
        tuning = _tuning_table(grid, decisions, best)

    fewest_cells = min(tried.mask.size for tried in decisions)
    warn_if_powerless(rule, sums.sizes, fewest_cells, len(cut.windows))
    warn_if_too_liberal(rule, samples)

    params = params | {"windows": windows, "rule": asdict(rule)}
    if rule.supervised:
        params["test_name"] = rule.test_name

    return GroupNetwork(
        mask=link_matrices(decision.mask),
        p_values=_p_value_matrices(decision, rule),
        bands=grid.bands,
        windows=cut.windows,
        ch_names=grid.ch_names,
        labels=grid.labels,
        subjects=sums.subjects,
        samples=samples,
        times=grid.times,
        node_strength=sums.node_strength(decision.mask),
        erp=sums.grand_averages(),
        ch_type=grid.ch_type,
        accuracy=grid.accuracy,
        positions=grid.positions,
        tuning=tuning,
        params=params,
    )
