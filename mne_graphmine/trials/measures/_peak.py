"""Amplitude and latency of the average's peak."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._inputs import (
    Picks,
    channel_types,
    check_type,
    is_flat,
    load_average,
    load_trials,
    pick_one,
    time_window,
)
from ..._io import Result
from ..._runtime import Seed, check_number, display_unit, milliseconds
from ...stats import peak_index
from ._peak_intervals import amplitude_interval, latency_interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLAG_WORDS = {
    "edge": "on the window's edge",
    "wrong sign": "a local peak on the other side of zero",
}


@dataclass(eq=False, repr=False, kw_only=True)
class Peak(Result):
    """The extreme of an average in a window; see :func:`measure_peak`.

    Attributes
    ----------
    amplitude : float
        In SI units. NaN if the average is flat.
    latency : float
        In seconds. NaN if the average is flat.
    flag : str | None
        None for a sound peak; ``"edge"`` if it lies on the window's border, where
        the waveform may go on rising; ``"wrong sign"`` for a maximum below zero or a
        minimum above it, which is a peak all the same; ``"flat"`` if there is none.
    amplitude_interval, latency_interval : tuple of float | None
        95% intervals for the extreme of the noise-free average; None for an Evoked.
        Noise enlarges a peak, so the amplitude's interval reaches further back than
        forward. Noise has a latency too, so a narrow interval is no test of a response.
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

    @property
    def mean_amplitude(self) -> float:
        """The mean over the window, which the number of trials does not bias."""
        return float(self.waveform.mean())

    def summary(self) -> str:
        """Describe the peak in one line."""
        if np.isnan(self.amplitude):
            return f"no peak at {self.channel} ({self.flag})"
        factor, unit = display_unit(self.ch_type)
        text = f"{self.amplitude * factor:+.2f} {unit} at {milliseconds(self.latency)}"
        if self.flag:
            text += f" ({_FLAG_WORDS[self.flag]})"
        return f"{self.channel}: {text}"

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row: the peak with its intervals and flag, and the mean."""
        missing = (np.nan, np.nan)
        amplitude_low, amplitude_high = self.amplitude_interval or missing
        latency_low, latency_high = self.latency_interval or missing
        row = {
            "channel": self.channel,
            "amplitude": self.amplitude,
            "amplitude_low": amplitude_low,
            "amplitude_high": amplitude_high,
            "latency": self.latency,
            "latency_low": latency_low,
            "latency_high": latency_high,
            "flag": self.flag or "",
            "mean_amplitude": self.mean_amplitude,
        }
        return pd.DataFrame([row])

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


def has_wrong_sign(amplitude: float, polarity: str) -> bool:
    """Return whether a maximum is not above zero, or a minimum not below it."""
    if polarity == "pos":
        return amplitude <= 0
    return polarity == "neg" and amplitude >= 0


def find_peak(
    waveform: np.ndarray, times: np.ndarray, polarity: str
) -> tuple[float, float, str | None]:
    """Return the amplitude, latency and flag of a waveform cut to its window.

    The flags are those of :class:`Peak`. Only a flat waveform gives NaN.
    """
    index = int(peak_index(waveform, polarity))
    if len(waveform) > 1 and is_flat(waveform):
        return np.nan, np.nan, "flat"
    amplitude = float(waveform[index])
    flag = None
    if index in (0, len(times) - 1):
        flag = "edge"
    elif has_wrong_sign(amplitude, polarity):
        flag = "wrong sign"
    return amplitude, float(times[index]), flag


def _intervals(
    trials: np.ndarray, times: np.ndarray, polarity: str, n_boot: int, rng: Seed
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the intervals of the amplitude and of the latency."""
    generator = np.random.default_rng(rng)
    # Turn the peak that was found into a maximum.
    average = trials.mean(axis=0)
    is_negative = average[peak_index(average, "abs")] < 0
    is_minimum = polarity == "neg" or (polarity == "abs" and is_negative)
    upright = -trials if is_minimum else trials

    latencies = latency_interval(upright, times, n_boot, generator)
    if polarity == "abs":
        # Noise had both signs to choose from, so the band must hold for both.
        upright = np.hstack([upright, -upright])
    low, high = amplitude_interval(upright, n_boot, generator)
    amplitudes = (-high, -low) if is_minimum else (low, high)
    return amplitudes, latencies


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

    Noise enlarges an extreme, and more so with fewer trials. To compare averages of
    unequal counts, use the result's ``mean_amplitude``, or :func:`measure_erps`.

    Parameters
    ----------
    inst : mne.Epochs | mne.Evoked
        From Epochs, all trials are averaged, and resampled for the intervals.
    pick : str | int
        One channel.
    tmin, tmax : float | None
        The window in seconds. None is the edge of the epoch.
    polarity : "abs" | "pos" | "neg"
        The largest deflection of either sign, the maximum, or the minimum. The last
        two count wherever zero lies.
    n_boot : int
        The number of bootstrap resamples.
    rng : int | numpy.random.Generator | None
        Seeds the bootstrap.
    %(verbose)s

    Returns
    -------
    Peak
        Check its ``flag`` before you use the numbers.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(0, 80, rng=0).epochs
    >>> peak = gm.measure_peak(epochs, "Pz", tmin=0.25, tmax=0.5, polarity="pos", rng=0)
    >>> print(f"{peak.amplitude * 1e6:.1f} µV at {peak.latency * 1e3:.0f} ms")
    10.3 µV at 367 ms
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
    amplitudes = latencies = None
    if len(trials) > 1 and np.isfinite(amplitude):
        amplitudes, latencies = _intervals(trials, times, polarity, n_boot, rng)
    return Peak(
        amplitude=amplitude,
        latency=latency,
        flag=flag,
        amplitude_interval=amplitudes,
        latency_interval=latencies,
        channel=channel,
        ch_type=channel_types(inst.info, [channel])[0],
        times=times,
        waveform=waveform,
        params={
            "tmin": tmin,
            "tmax": tmax,
            "polarity": polarity,
            "n_boot": n_boot,
            "amplitude_interval": "band",
        },
    )
