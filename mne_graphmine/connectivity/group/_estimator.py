"""One subject's contribution to a group network."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
from numpy.typing import ArrayLike

from ..._inputs import (
    Interval,
    Trials,
    baseline_window,
    condition_indices,
    resolve_bands,
    time_window,
)
from ..._runtime import single_threaded_blas, subject_rng, warn
from ..phase import BANDS, band_frequencies, make_bank, phase_connectivity
from . import _decoding


def draw_trials(
    epochs: mne.BaseEpochs,
    conditions: Sequence[str],
    limit: int | None,
    seed: int,
    subject: str,
) -> list[np.ndarray]:
    """Return each condition's trials, at most ``limit`` of them, drawn at random."""
    members = [condition_indices(epochs, condition) for condition in conditions]
    if len(members) == 2 and len(np.intersect1d(members[0], members[1])):
        raise ValueError(
            f"The conditions {list(conditions)} share trials. Choose others."
        )
    for condition, own in zip(conditions, members, strict=True):
        if len(own) < 2:
            raise ValueError(
                f"Condition '{condition}' has 1 trial, and at least 2 are needed. "
                "Leave this subject out."
            )
    rng = subject_rng(seed, subject)
    return [np.sort(rng.permutation(own)[:limit]) for own in members]


def common_count(counts: dict[str, int]) -> int:
    """Return the trial count that all subjects can match, warning if it costs much."""
    poorest, runner_up = sorted(counts, key=lambda name: counts[name])[:2]
    if 2 * counts[poorest] < counts[runner_up]:
        warn(
            f"Subject '{poorest}' limits everyone to {counts[poorest]} trials, where "
            f"the others have {counts[runner_up]} or more. Consider leaving it out."
        )
    return counts[poorest]


def subject_accuracy(
    trials: Trials, members: list[np.ndarray], centres: np.ndarray
) -> np.ndarray:
    n = min(map(len, members))
    if len(members) != 2 or n < _decoding.MIN_TRIALS:
        raise ValueError(
            "windows='decoding' needs two conditions of at least "
            f"{_decoding.MIN_TRIALS} trials. Use windows of a fixed length."
        )
    even = [own[np.linspace(0, len(own) - 1, n).astype(int)] for own in members]
    with single_threaded_blas():
        return _decoding.sliding_accuracy(
            trials.data[np.array(even)], trials.times, centres
        )


@dataclass(frozen=True)
class LinkEstimator:
    """How every subject's connectivity is estimated."""

    bands: dict[str, tuple[float, float]]
    method: str = "wpli"
    freqs: ArrayLike | None = None
    n_cycles: ArrayLike | None = None
    baseline: Interval | None = None
    span: Interval | None = None  # to crop the trials to before they are convolved

    def courses(
        self, trials: Trials, members: np.ndarray, times: np.ndarray, n_jobs: int | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return some trials' (band, time, link) values and ERP nearest ``times``."""
        window = time_window(trials.times, *(self.span or (None, None)))
        data, own = trials.data[members, :, window], trials.times[window]
        sfreq = trials.epochs.info["sfreq"]
        bands = resolve_bands(self.bands, BANDS, sfreq)
        freqs = band_frequencies(bands) if self.freqs is None else self.freqs
        bank = make_bank(freqs, self.n_cycles, bands, sfreq, len(own))

        def at(samples: np.ndarray) -> np.ndarray:
            (links,) = phase_connectivity(
                data, bank, samples, [self.method], square=False, n_jobs=n_jobs
            )
            return np.moveaxis(links, 0, -1)

        samples = np.abs(own - times[:, None]).argmin(axis=1)
        links = at(samples)
        if self.baseline is not None:
            before = np.arange(len(own))[baseline_window(own, self.baseline)]
            links -= at(before).mean(axis=1, keepdims=True)
        return links, data.mean(axis=0)[:, samples]
