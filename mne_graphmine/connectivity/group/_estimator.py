"""One subject's contribution to a group network."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._inputs import (
    Interval,
    Trials,
    baseline_window,
    resolve_bands,
    time_window,
)
from ..._runtime import InputError, single_threaded_blas
from ..phase import NAMED_BANDS, band_frequencies, make_bank, phase_connectivity
from . import _decoding


class LinkEstimate(NamedTuple):
    """The connectivity and the average of some of one subject's trials."""

    links: np.ndarray  # (n_bands, n_times, n_links)
    erp: np.ndarray  # (n_channels, n_times)


def subject_accuracy(
    trials: Trials, trial_indices: list[np.ndarray], centres: np.ndarray
) -> np.ndarray:
    """Return the accuracy of decoding two conditions around each centre."""
    n_trials = min(len(indices) for indices in trial_indices)
    if len(trial_indices) != 2 or n_trials < _decoding.MIN_TRIALS:
        raise InputError(
            "windows='decoding' needs two conditions of at least "
            f"{_decoding.MIN_TRIALS} trials. Use windows of a fixed length."
        )
    # The classifier needs equal counts: thin the larger condition evenly.
    balanced = []
    for indices in trial_indices:
        kept = np.linspace(0, len(indices) - 1, n_trials).astype(int)
        balanced.append(indices[kept])
    with single_threaded_blas():
        return _decoding.sliding_accuracy(
            trials.data[np.array(balanced)], trials.times, centres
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
        self,
        trials: Trials,
        trial_indices: np.ndarray,
        times: np.ndarray,
        n_jobs: int | None,
    ) -> LinkEstimate:
        """Return some trials' connectivity and average.

        Both are taken at the subject's samples that lie nearest to ``times``.
        """
        start, stop = self.span or (None, None)
        in_span = time_window(trials.times, start, stop)
        data = trials.data[trial_indices, :, in_span]
        subject_times = trials.times[in_span]

        sfreq = trials.epochs.info["sfreq"]
        bands = resolve_bands(self.bands, NAMED_BANDS, sfreq)
        freqs = band_frequencies(bands) if self.freqs is None else self.freqs
        bank = make_bank(freqs, self.n_cycles, bands, sfreq, len(subject_times))

        def links_at(samples: np.ndarray) -> np.ndarray:
            (links,) = phase_connectivity(
                data, bank, samples, [self.method], square=False, n_jobs=n_jobs
            )
            # From (link, band, time) to (band, time, link).
            return np.moveaxis(links, 0, -1)

        nearest_samples = np.abs(subject_times - times[:, np.newaxis]).argmin(axis=1)
        links = links_at(nearest_samples)
        if self.baseline is not None:
            in_baseline = baseline_window(subject_times, self.baseline)
            baseline_samples = np.arange(len(subject_times))[in_baseline]
            links -= links_at(baseline_samples).mean(axis=1, keepdims=True)
        erp = data.mean(axis=0)[:, nearest_samples]
        return LinkEstimate(links, erp)
