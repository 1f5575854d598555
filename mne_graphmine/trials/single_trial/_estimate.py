"""Amplitude and latency of a peak in every trial."""

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose

from ..._inputs import (
    Picks,
    is_flat,
    load_trials,
    loaded_copy,
    pick_one,
    split_conditions,
    time_window,
)
from ..._runtime import check_number, check_option, single_threaded_blas, warn
from ...stats import response_p_value
from ..measures import find_peak
from ._peaks import TrialPeaks
from ._regression import regression_peaks
from ._whitened import whitened_peaks
from ._woody import woody_peaks

_MIN_TRIALS = 5
_NO_RESPONSE = 0.005  # a p-value above this earns a warning
_COLUMNS = ("amplitude", "latency", "latency_sd", "jitter")


def _run_estimator(
    trials: np.ndarray, times: np.ndarray, window: slice, method: str, max_lag: int
) -> TrialPeaks:
    if method == "whitened":
        return whitened_peaks(trials, window, max_lag)
    if method == "woody":
        return woody_peaks(trials, window, max_lag)
    # The regressions fit from the stimulus on, or from the window if that is earlier.
    stimulus = int(np.searchsorted(times, 0))
    start = min(stimulus, window.start)
    sfreq = 1 / (times[1] - times[0])
    return regression_peaks(trials, window, start, sfreq, dispersion=method == "mlrd")


def _peak_sign(average: np.ndarray, polarity: str) -> float:
    """Return the factor that makes the wanted peak point upward."""
    if polarity == "abs":
        return float(np.sign(average[np.abs(average).argmax()]))
    return 1.0 if polarity == "pos" else -1.0


def _add_columns(epochs: mne.BaseEpochs, columns: dict[str, np.ndarray]) -> None:
    """Put the estimates into the metadata, in place of any earlier ones."""
    metadata = pd.DataFrame() if epochs.metadata is None else epochs.metadata
    earlier = [name for name in _COLUMNS if name in metadata]
    if earlier:
        logger.info(f"Replacing the metadata's {', '.join(earlier)} in the copy.")
    if "latency_sd" in earlier and "jitter" in earlier:  # of an earlier estimate
        metadata = metadata.drop(columns=["latency_sd", "jitter"])
    with mne.use_log_level("warning"):
        epochs.metadata = metadata.assign(**columns)


def _warn_without_peak(
    name: str, trials: np.ndarray, times: np.ndarray, window: slice
) -> None:
    centred = trials - trials.mean(axis=1, keepdims=True)
    p_value = response_p_value(centred[:, window])
    _, _, flag = find_peak(trials.mean(axis=0)[window], times[window], "pos")
    if p_value > _NO_RESPONSE:
        warn(
            f"Condition '{name}' shows no response to align in the window (p = "
            f"{p_value:.2g}). Aligning noise manufactures a peak: do not use these "
            "amplitudes and latencies."
        )
    elif flag:
        warn(
            f"The average of condition '{name}' has no peak inside the window "
            f"({flag}), so its estimates are unsound. Check tmin, tmax and polarity."
        )


@verbose
def estimate_single_trials(
    epochs: mne.BaseEpochs,
    pick: Picks,
    *,
    tmin: float,
    tmax: float,
    polarity: str,
    method: str = "whitened",
    max_lag: float | None = None,
    by_event_type: bool = True,
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs:
    """Estimate the amplitude and latency of one peak in every trial.

    Parameters
    ----------
    epochs : mne.Epochs
        Baseline-corrected trials, at least 5 in each event type.
    pick : str | int
        One channel.
    tmin, tmax : float
        A window in seconds that holds the whole deflection in most trials.
    polarity : "pos" | "neg" | "abs"
        The peak's sign; ``"abs"`` takes that of the average's largest deflection.
    method : "whitened" | "woody" | "mlr" | "mlrd"
        The template's likelihood under the measured noise; Woody's adaptive filter;
        multiple linear regression; or that with a dispersion term.
    max_lag : float | None
        The largest shift, in seconds, for the first two. None is half the window.
    by_event_type : bool
        Whether each event type has its own template. Pool them if they share a
        waveform and you will compare latencies across them.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        A copy whose metadata has ``amplitude`` (SI units) and ``latency`` (s), NaN
        for flat trials and where a regression's fit has no peak. ``"whitened"``
        gives posterior means, which shrink toward the average, so it adds each
        trial's posterior ``latency_sd`` and the fitted SD of the true latencies,
        ``jitter``.

    References
    ----------
    Woody (1967), Medical and Biological Engineering 5:539. Mayhew et al. (2006),
    Clinical Neurophysiology 117:1331. Hu et al. (2011), Journal of Neurophysiology
    106:3216.
    """
    check_option("method", method, ("whitened", "woody", "mlr", "mlrd"))
    check_option("polarity", polarity, ("pos", "neg", "abs"))
    epochs = loaded_copy(epochs)
    channel = pick_one(epochs.info, pick)
    data = load_trials(epochs, [channel], min_trials=_MIN_TRIALS).data[:, 0]
    times = epochs.times
    sfreq = epochs.info["sfreq"]
    window = time_window(times, tmin, tmax, minimum=5)
    if max_lag is None:
        max_lag = np.ptp(times[window]) / 2
    check_number("max_lag", max_lag, 1 / sfreq, np.ptp(times))
    max_lag_samples = round(max_lag * sfreq)

    names = _COLUMNS if method == "whitened" else ("amplitude", "latency")
    columns = {name: np.full(len(data), np.nan) for name in names}
    groups = {"all": np.arange(len(data))}
    if by_event_type:
        groups = split_conditions(epochs)
    for name, members in groups.items():
        usable = members[~is_flat(data[members, window])]
        if len(usable) < _MIN_TRIALS:
            warn(
                f"Condition '{name}' has {len(usable)} trial(s) that are not flat, and "
                f"at least {_MIN_TRIALS} are needed: its estimates are NaN."
            )
            continue
        if len(usable) < len(members):
            warn(f"Condition '{name}' has flat trials, whose estimates are NaN.")

        # The estimators look for a positive peak, and count time in samples.
        sign = _peak_sign(data[usable, window].mean(axis=0), polarity)
        upright = sign * data[usable]
        _warn_without_peak(name, upright, times, window)
        with single_threaded_blas():  # the matrices are too small to share out
            peaks = _run_estimator(upright, times, window, method, max_lag_samples)
        columns["amplitude"][usable] = sign * peaks.amplitude
        columns["latency"][usable] = times[0] + peaks.latency / sfreq
        if peaks.latency_sd is not None and peaks.jitter is not None:
            columns["latency_sd"][usable] = peaks.latency_sd / sfreq
            columns["jitter"][usable] = peaks.jitter / sfreq

    _add_columns(epochs, columns)
    return epochs
