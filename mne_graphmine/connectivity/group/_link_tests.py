"""The rules that decide which links belong to a group's network."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..._runtime import check_number, check_option
from ...stats import TESTS, network_based_statistic, two_sample_p_values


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
                raise ValueError(
                    "subject_fraction compares two conditions in each subject. Use it "
                    "with rule='supervised' and without independent groups."
                )
        if self.test == "wilcoxon" and not self.paired:
            raise ValueError("test='wilcoxon' needs pairs. Use 'mannwhitney' or 't'.")
        if self.correction == "nbs" and self.test != "t":
            raise ValueError("correction='nbs' clusters t values. Use test='t'.")

    @property
    def supervised(self) -> bool:
        """Whether two samples are compared."""
        return self.rule == "supervised"

    def p_values(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Return p-values corrected over bands, windows, links and the search."""
        if self.correction == "nbs":
            corrected = network_based_statistic(
                a,
                b,
                paired=self.paired,
                cluster_p=self.cluster_p,
                n_permutations=self.n_permutations,
                rng=self.seed,
            )
        else:
            raw = two_sample_p_values(a, b, test=self.test, paired=self.paired)
            corrected = stats.false_discovery_control(raw.ravel()).reshape(raw.shape)
            if self.correction == "fdr":
                # A true pair fills many bands and windows, which would buy false
                # pairs their place. So the rate is held among pairs too (Simes).
                by_pair = stats.false_discovery_control(raw.reshape(-1, raw.shape[-1]))
                corrected = np.maximum(
                    corrected, stats.false_discovery_control(by_pair.min(axis=0))
                )
        return corrected * self.n_searched

    def consistent(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Tell which (band, link) differ across windows in enough subjects."""
        across = two_sample_p_values(
            np.moveaxis(a, 2, 0), np.moveaxis(b, 2, 0), test="mannwhitney", paired=False
        )
        return (across < self.alpha).mean(axis=0) >= (self.subject_fraction or 0) - 1e-9

    def decide(self, samples: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Return the (band, window, link) mask, and p-values that may exceed 1."""
        if not self.supervised:
            mean = samples[0].mean(axis=0)
            mask = (mean >= self.q * mean.max(axis=-1, keepdims=True)) & (mean > 0)
            return mask, np.full(mask.shape, np.nan)
        p_values = self.p_values(*samples)
        mask = p_values <= self.alpha
        if self.subject_fraction is not None:
            mask &= self.consistent(*samples)[:, None]
        return mask, p_values
