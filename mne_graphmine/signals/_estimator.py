"""From some of one subject's trials to the values of a spectral signal."""

from dataclasses import dataclass

import numpy as np

from .._inputs import Trials, channel_indices, is_flat, sampling_interval
from ..connectivity.phase import channel_spectra, phase_connectivity
from ._transform import Transform


@dataclass(frozen=True)
class Estimator:
    """Takes ``(trial, channel, sample)`` data to ``(place, frequency, time)``."""

    transform: Transform
    over_time: bool
    induced: bool
    n_jobs: int | None

    def __call__(
        self, data: np.ndarray, times: np.ndarray, *quantities: str
    ) -> list[np.ndarray]:
        """Return ``"power"``, ``"itc"``, or any measures of connectivity."""
        data, times = self.transform.cropped(data, times)
        if self.induced:  # a flat trial stays flat, and so still does not count
            is_live = ~is_flat(data)[..., None]
            average = np.sum(data * is_live, 0) / np.maximum(is_live.sum(axis=0), 1)
            data = (data - average) * is_live
        bank = self.transform.bank(times)
        samples, places = self.transform.samples(times)
        if quantities[0] in ("power", "itc"):
            results = [channel_spectra(data, bank, samples, quantities[0], self.n_jobs)]
        else:
            results = phase_connectivity(
                data, bank, samples, quantities, square=False, n_jobs=self.n_jobs
            )
        if quantities[0] == "power":  # MNE's wavelets give power in proportion to rate
            ratio = sampling_interval(times) / sampling_interval(self.transform.epoch)
            results[0] += 10 * np.log10(ratio)
        return [self._finished(values[..., places]) for values in results]

    def _finished(self, values: np.ndarray) -> np.ndarray:
        """Subtract any baseline, and average over time if that was asked for."""
        baseline, values = np.split(values, [len(self.transform.baseline_times)], -1)
        if baseline.size:
            values = values - baseline.mean(axis=-1, keepdims=True)
        return values if self.over_time else values.mean(axis=-1, keepdims=True)


def eog_trials(trials: Trials, names: list[str]) -> np.ndarray:
    """Return the EOG; a gap in it counts as a flat trial, as it is only a check."""
    data = trials.epochs.get_data(copy=False, verbose=False)
    data = data[:, channel_indices(trials.epochs.info, names)]
    return np.where(np.isfinite(data).all(axis=-1, keepdims=True), data, 0)
