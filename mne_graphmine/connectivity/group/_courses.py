"""Subjects' link time courses, their labels, and the grid that they are brought to.

A label is one side of the comparison: a condition, or with independent groups a group.
"""

from dataclasses import dataclass

import numpy as np

from ...cohort import linearly_at_times
from ..phase import link_indices


@dataclass(frozen=True)
class LinkCourses:
    """One subject's connectivity over time under one label."""

    subject: str
    label: int  # an index into CommonGrid.labels
    ch_names: list[str]
    times: np.ndarray
    links: np.ndarray  # (n_bands, n_times, n_links)
    erp: np.ndarray | None = None  # (n_channels, n_times)
    # (n_bands, n_baseline_times, n_links): the course of which ``links`` is the mean
    baseline: np.ndarray | None = None


@dataclass(frozen=True, kw_only=True)
class CommonGrid:
    """The labels, bands, channels and times that all subjects share."""

    labels: list[str]
    n_records: int  # at most so many LinkCourses will come; for the check of memory
    bands: dict[str, tuple[float, float]]
    ch_names: list[str]
    times: np.ndarray
    positions: np.ndarray | None  # (n_channels, 2), for figures
    subject_bytes: float = 0  # that reading and convolving one subject takes
    ch_type: str | None = None  # None if there are no ERPs
    accuracy: np.ndarray | None = None  # (2, n_centres): times, and decoding accuracy
    shared_links: np.ndarray | None = None  # (n_links,); None if all have every link

    @property
    def n_links(self) -> int:
        """The number of channel pairs."""
        n_channels = len(self.ch_names)
        return n_channels * (n_channels - 1) // 2

    def align_links(self, courses: LinkCourses) -> np.ndarray:
        """Return a subject's (band, time, link) values on this grid."""
        links = courses.links
        if not np.array_equal(courses.times, self.times):
            links = linearly_at_times(links, courses.times, self.times)
        if courses.ch_names != self.ch_names:
            links = links[..., link_indices(courses.ch_names, self.ch_names)]
        if self.shared_links is not None:
            links = np.where(self.shared_links, links, 0)
        return links

    def align_erp(self, courses: LinkCourses) -> np.ndarray:
        """Return a subject's (channel, time) average on this grid."""
        assert courses.erp is not None
        rows = [courses.ch_names.index(name) for name in self.ch_names]
        return linearly_at_times(courses.erp[rows], courses.times, self.times)
