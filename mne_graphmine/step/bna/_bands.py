"""Filter averages into bands on common sensors and times, and estimate their delay."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ..._runtime import InputError, milliseconds
from ...cohort import Average, Sensors
from ..parcellation import RATE, filter_matrix, ticks_within

# Only the two narrow bands have a high-pass: on an epoch of about a second, even one
# of 0.5 Hz removes the slow components in which many effects lie.
EFFECT_BANDS = {
    "broad": (0.0, 12.0),
    "slow": (0.0, 4.0),
    "theta": (3.0, 8.0),
    "alpha": (7.0, 13.0),
}
_SAMPLES_PER_CYCLE = 3.5  # of the highest band's upper edge


class Lag(NamedTuple):
    """The shift in time that fits a recording best."""

    ticks: int
    gain: float  # how much it raises the cosine with the class's mean


@dataclass(frozen=True, eq=False)
class BandGrid:
    """The sensors, bands and times at which features are computed.

    A tick is a step of 4 ms, counted from the stimulus.
    """

    sensors: Sensors
    bands: dict[str, tuple[float, float]]
    ticks: np.ndarray

    @classmethod
    def from_span(
        cls,
        span: tuple[float, float],
        sensors: Sensors,
        bands: dict[str, tuple[float, float]],
    ) -> Self:
        """Sample a span, in seconds, as coarsely as the bands allow."""
        highest = max(high for _, high in bands.values())
        stride = np.clip(RATE // (_SAMPLES_PER_CYCLE * highest), 2, 5)
        ticks = ticks_within(*span)[:: int(stride)]
        if len(ticks) < 2:
            raise InputError(
                f"The recordings share only {milliseconds(*span)}. Widen tmin "
                "and tmax, or cut longer epochs."
            )
        return cls(sensors, bands, ticks)

    @property
    def times(self) -> np.ndarray:
        """The times in seconds."""
        return self.ticks / RATE

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        return vars(self) | {"sensors": self.sensors.to_state()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        rebuilt: dict[str, Any] = {"sensors": Sensors(**state["sensors"])}
        return cls(**state | rebuilt)

    def _filter(
        self, average: Average, band: tuple[float, float], wanted: np.ndarray
    ) -> np.ndarray:
        """Return the matrix that filters an average and resamples it to ``wanted``."""
        times = average.times
        sfreq = round((len(times) - 1) / (times[-1] - times[0]), 4)
        if band[1] >= sfreq / 2:
            raise InputError(
                f"A band reaches {band[1]:g} Hz, which is not below the Nyquist "
                f"frequency of a recording sampled at {sfreq:g} Hz. Lower the bands."
            )
        # One cached matrix holds all of the recording's ticks, for every delay.
        ticks = ticks_within(times[0], times[-1])
        first = round(ticks[0] / RATE - times[0], 9)
        matrix = filter_matrix(band, sfreq, len(times), first, 1 / RATE, len(ticks))
        return matrix[np.clip(wanted - ticks[0], 0, len(ticks) - 1)]

    def activity(self, average: Average, delay: int = 0) -> np.ndarray:
        """Return ``(n_bands, n_channels, n_times)``, read ``delay`` ticks later."""
        data = average.on(self.sensors, average.times)
        return np.array(
            [
                data @ self._filter(average, band, self.ticks + delay).T
                for band in self.bands.values()
            ]
        )

    def waveforms(self, average: Average, ticks: np.ndarray) -> np.ndarray:
        """Return the ``(n_channels, n_ticks)`` data, low-pass filtered at 12 Hz."""
        data = average.on(self.sensors, average.times)
        return data @ self._filter(average, EFFECT_BANDS["broad"], ticks).T

    def best_lag(
        self, average: Average, class_means: np.ndarray, max_delay: float
    ) -> Lag:
        """Find how much a recording lags the class that it fits best.

        ``class_means`` is the ``(n_classes, n_channels, n_times)`` mean waveforms.
        """
        longest = round(max_delay * RATE)
        lags = np.array(sorted(range(-longest, longest + 1), key=abs))  # 0 wins a tie
        padded = np.arange(self.ticks[0] - longest, self.ticks[-1] + longest + 1)
        waveforms = _demean(self.waveforms(average, padded))
        # (lag, time): where each of our times falls in the padded waveforms.
        samples = self.ticks + lags[:, None] - padded[0]

        # (class, lag): the cosine of the shifted recording with each class's mean.
        means = _demean(class_means)
        products = means.swapaxes(1, 2) @ waveforms  # (class, time, padded time)
        matches = products[:, np.arange(len(self.ticks)), samples].sum(axis=-1)
        lag_sizes = np.sqrt(np.sum(waveforms**2, axis=0)[samples].sum(axis=-1))
        sizes = np.outer(np.linalg.norm(means, axis=(1, 2)), lag_sizes)
        cosines = np.divide(matches, sizes, out=np.zeros_like(sizes), where=sizes > 0)
        fits = cosines.max(axis=0)
        return Lag(ticks=int(lags[fits.argmax()]), gain=float(fits.max() - fits[0]))


def _demean(waveforms: np.ndarray) -> np.ndarray:
    """Remove each channel's mean, which says nothing about timing."""
    return waveforms - waveforms.mean(axis=-1, keepdims=True)
