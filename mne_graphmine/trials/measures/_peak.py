"""Amplitude and latency of the average's peak."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import verbose

from ..._inputs import (
    Picks,
    channel_types,
    check_type,
    display_unit,
    is_flat,
    load_average,
    load_trials,
    pick_one,
    time_window,
)
from ..._io import Result
from ..._runtime import Seed, check_number
from ...stats import peak_index

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class Peak(Result):
    """The extreme of an average in a window; see :func:`measure_peak`.

    Attributes
    ----------
    amplitude : float
        In SI units. NaN if there is no peak.
    latency : float
        In seconds. NaN if there is no peak.
    flag : str | None
        None for a sound peak; ``"edge"`` if it lies on the window's border, where
        the waveform may go on rising; ``"wrong sign"`` or ``"flat"`` if there is none.
    amplitude_interval, latency_interval : tuple of float | None
        The central 95% of bootstrap estimates of the same sign; None for an Evoked.
        Noise has extremes too, so an interval away from 0 is no test of a response.
    channel, ch_type : str
        Where it was measured.
    times, waveform : array, shape (n_times,)
        The average in the window.
    params : dict
        The arguments used.
    """

    amplitude: float
    latency: float
    flag: str | None
    amplitude_interval: tuple[float, float] | None
    latency_interval: tuple[float, float] | None
    channel: str
    ch_type: str
    times: np.ndarray
    waveform: np.ndarray

    def summary(self) -> str:
        """Describe the peak in one line."""
        if np.isnan(self.amplitude):
            return f"no peak at {self.channel} ({self.flag})"
        factor, unit = display_unit(self.ch_type)
        text = f"{self.amplitude * factor:+.2f} {unit} at {self.latency * 1e3:.0f} ms"
        edge = " (on the window's edge)" if self.flag else ""
        return f"{self.channel}: {text}{edge}"

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row: amplitude and latency, their intervals, and the flag."""
        row: dict[str, Any] = {"channel": self.channel}
        for name in ("amplitude", "latency"):
            low, high = getattr(self, f"{name}_interval") or (np.nan, np.nan)
            row |= {name: getattr(self, name), f"{name}_low": low, f"{name}_high": high}
        return pd.DataFrame([row | {"flag": self.flag or ""}])

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the average with its peak and intervals.

        Parameters
        ----------
        axes : matplotlib.axes.Axes | None
            Where to draw. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.measures import plot_peak

        return plot_peak(self, axes, show)


def find_peak(
    waveform: np.ndarray, times: np.ndarray, polarity: str
) -> tuple[float, float, str | None]:
    """Return the amplitude, latency and flag of a waveform cut to its window."""
    index = int(peak_index(waveform, polarity))
    amplitude = float(waveform[index])
    if len(waveform) > 1 and is_flat(waveform):
        return np.nan, np.nan, "flat"
    if polarity != "abs" and amplitude * (1 if polarity == "pos" else -1) <= 0:
        return np.nan, np.nan, "wrong sign"
    flag = "edge" if index in (0, len(times) - 1) else None
    return amplitude, float(times[index]), flag


def _bootstrap(
    trials: np.ndarray, times: np.ndarray, polarity: str, n_boot: int, rng: Seed
) -> list[tuple[float, float]]:
    n = len(trials)
    counts = np.random.default_rng(rng).multinomial(n, np.full(n, 1 / n), n_boot)
    averages = counts @ trials / n
    index = peak_index(averages, polarity)
    estimates = (averages[np.arange(n_boot), index], times[index])
    return [tuple(np.percentile(values, [2.5, 97.5]).tolist()) for values in estimates]


@verbose
def measure_peak(
    inst: mne.BaseEpochs | mne.Evoked,
    pick: Picks,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    n_boot: int = 1000,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> Peak:
    """Measure the amplitude and latency of the average's extreme in a window.

    Parameters
    ----------
    inst : mne.Epochs | mne.Evoked
        From Epochs, all trials are averaged, and resampled for the intervals.
    pick : str | int
        One channel.
    tmin, tmax : float | None
        The window in seconds. None is the edge of the epoch.
    polarity : "abs" | "pos" | "neg"
        The largest deflection of either sign, or of the given one.
    n_boot : int
        The number of bootstrap resamples.
    rng : int | numpy.random.Generator | None
        Seeds the bootstrap.
    %(verbose)s

    Returns
    -------
    Peak
        Check its ``flag`` before you use the numbers.
    """
    check_type("inst", inst, mne.BaseEpochs, mne.Evoked)
    check_number("n_boot", n_boot, 1, whole=True)
    channel = pick_one(inst.info, pick)
    window = time_window(inst.times, tmin, tmax)
    times = inst.times[window].copy()
    if isinstance(inst, mne.Evoked):
        trials = load_average(inst, [channel])[:, window]
    else:
        trials = load_trials(inst, [channel], tmin, tmax).data[:, 0]
    waveform = trials.mean(axis=0)
    amplitude, latency, flag = find_peak(waveform, times, polarity)
    intervals: list = [None, None]
    if len(trials) > 1 and np.isfinite(amplitude):
        # Of this peak: left to choose, a resample could take one of the other sign.
        sign = "pos" if amplitude > 0 else "neg"
        intervals = _bootstrap(trials, times, sign, n_boot, rng)
    return Peak(
        amplitude=amplitude,
        latency=latency,
        flag=flag,
        amplitude_interval=intervals[0],
        latency_interval=intervals[1],
        channel=channel,
        ch_type=channel_types(inst.info, [channel])[0],
        times=times,
        waveform=waveform,
        params={"tmin": tmin, "tmax": tmax, "polarity": polarity, "n_boot": n_boot},
    )
