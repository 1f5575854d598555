"""The rules that decide which links belong to a group's network."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from ..._runtime import InputError, check_number, check_option
from ...stats import T_TESTS, TESTS, cell_p_values, cluster_p_values


@dataclass(frozen=True)
class Decision:
    """Whether each (band, window, link) is in the network, and its p-value."""

    mask: np.ndarray
    p_values: np.ndarray  # corrected, and so possibly above 1; NaN if nothing is tested


def _fdr_over_cells(p_values: np.ndarray) -> np.ndarray:
    """Adjust by Benjamini and Hochberg over all bands, windows and links at once."""
    return stats.false_discovery_control(p_values.ravel()).reshape(p_values.shape)


def _fdr_over_pairs(p_values: np.ndarray) -> np.ndarray:
    """Return one adjusted p-value for each link, over all its bands and windows."""
    # (cell, link), where a cell is one band in one window
    by_link = p_values.reshape(-1, p_values.shape[-1])
    # The lowest adjusted p-value among a link's cells is Simes's p-value of that link.
    simes = stats.false_discovery_control(by_link, axis=0).min(axis=0)
    return stats.false_discovery_control(simes)


@dataclass(frozen=True, kw_only=True)
class LinkRule:
    """The checked settings of a rule; samples are (subject, band, window, link)."""

    seed: int
    rule: str = "supervised"
    test: str = "t"
    paired: bool = True
    correction: str = "fdr"
    alpha: float = 0.05
    q: float = 0.7
    subject_fraction: float | None = None
    n_permutations: int = 1000
    cluster_p: float = 0.001
    n_searched: int = 1  # ways to cut windows that were tried

    def __post_init__(self) -> None:
        check_option("rule", self.rule, ("supervised", "unsupervised"))
        check_option("test", self.test, TESTS)
        check_option("correction", self.correction, ("fdr", "fdr_flat", "nbs"))
        check_number("alpha", self.alpha, 0, 1, strict=True)
        check_number("q", self.q, 0, 1)
        check_number("n_permutations", self.n_permutations, 1, whole=True)
        check_number("cluster_p", self.cluster_p, 0, 1, strict=True)
        if self.subject_fraction is not None:
            check_number("subject_fraction", self.subject_fraction, 0, 1)
            if not (self.paired and self.supervised):
                raise InputError(
                    "subject_fraction compares two conditions in each subject. Use it "
                    "with rule='supervised' and without independent groups."
                )
        if self.test == "wilcoxon" and not self.paired:
            raise InputError("test='wilcoxon' needs pairs. Use 'mannwhitney' or 't'.")
        if self.correction == "nbs" and self.test not in T_TESTS:
            raise InputError("correction='nbs' clusters t values. Use test='t'.")

    @property
    def supervised(self) -> bool:
        """Whether two samples are compared."""
        return self.rule == "supervised"

    @property
    def test_name(self) -> str:
        """The test, as a paper would name it."""
        if self.test == "wilcoxon":
            return "Wilcoxon test"
        if self.test == "mannwhitney":
            return "Mann-Whitney test"
        if self.paired:
            return "paired t test"
        return "Student's t test" if self.test == "student" else "Welch's t test"

    def decide(self, samples: list[np.ndarray]) -> Decision:
        """Apply the rule to the samples under each label."""
        if not self.supervised:
            return self._strongest_links(samples[0])
        a, b = samples
        # Bonferroni's correction for the window lengths that were tried.
        p_values = self._corrected_p_values(a, b) * self.n_searched
        mask = p_values <= self.alpha
        if self.subject_fraction is not None:
            is_consistent = self._share_differing(a, b) >= self.subject_fraction - 1e-9
            mask &= is_consistent[:, np.newaxis]
        return Decision(mask, p_values)

    def share_of_subsets(
        self, samples: list[np.ndarray], n_left_out: int, max_subsets: int
    ) -> np.ndarray:
        """Return the share of subsets of subjects that have each (band, link)."""
        # Subjects are numbered through the first group and on through the second.
        n_first = len(samples[0])
        n_total = n_first if self.paired else n_first + len(samples[1])
        choices: Iterable = combinations(range(n_total), n_left_out)
        if math.comb(n_total, n_left_out) > max_subsets:
            rng = np.random.default_rng(self.seed)
            choices = [
                rng.choice(n_total, n_left_out, replace=False)
                for _ in range(max_subsets)
            ]

        found = []
        for left_out in choices:
            is_kept = ~np.isin(np.arange(n_total), left_out)
            if self.paired:
                subset = [sample[is_kept] for sample in samples]
            else:
                subset = [samples[0][is_kept[:n_first]], samples[1][is_kept[n_first:]]]
            found.append(self.decide(subset).mask.any(axis=1))  # in any window
        return np.mean(found, axis=0)

    def _strongest_links(self, sample: np.ndarray) -> Decision:
        """Keep the links near the largest group mean of their band and window."""
        mean = sample.mean(axis=0)
        largest = mean.max(axis=-1, keepdims=True)
        mask = (mean >= self.q * largest) & (mean > 0)
        return Decision(mask, p_values=np.full(mask.shape, np.nan))

    def _corrected_p_values(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Return p-values corrected over bands, windows and links."""
        if self.correction == "nbs":
            return cluster_p_values(
                a,
                b,
                paired=self.paired,
                test=self.test,
                cluster_p=self.cluster_p,
                n_permutations=self.n_permutations,
                rng=np.random.default_rng(self.seed),
            )
        uncorrected = cell_p_values(a, b, test=self.test, paired=self.paired)
        if self.correction == "fdr_flat":
            return _fdr_over_cells(uncorrected)
        # A true pair is significant in many bands and windows, which loosens the
        # threshold for false pairs. So the rate is controlled among pairs too.
        return np.maximum(_fdr_over_cells(uncorrected), _fdr_over_pairs(uncorrected))

    def _share_differing(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Return the share of subjects in whom each (band, link) differs."""
        # Within a subject, the windows are the observations: (window, subject, ...).
        a_by_window = np.moveaxis(a, 2, 0)
        b_by_window = np.moveaxis(b, 2, 0)
        p_values = cell_p_values(
            a_by_window, b_by_window, test="mannwhitney", paired=False
        )
        return np.mean(p_values < self.alpha, axis=0)
