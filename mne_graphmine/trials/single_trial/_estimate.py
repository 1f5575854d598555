"""Amplitude and latency of a peak in every trial."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._inputs import Picks, is_flat, loaded_copy, split_conditions, time_window
from ..._runtime import check_number, check_option, logger, single_threaded_blas, warn
from ._component import (
    load_component,
    missing_peak,
    missing_response,
    peak_foot,
    peak_sign,
)
from ._peaks import TrialPeaks, shift_trials
from ._regression import regression_peaks
from ._spatial_filter import filter_in_space
from ._whitened import damp_noisy_frequencies, whitened_peaks
from ._woody import woody_peaks

_MIN_TRIALS = 5
_COLUMNS = ("amplitude", "latency", "latency_sd", "jitter")


_Estimator = Callable[[np.ndarray], TrialPeaks]


def _run_estimator(
    times: np.ndarray, window: slice, method: str, max_lag: int, trials: np.ndarray
) -> TrialPeaks:
    sfreq = 1 / (times[1] - times[0])
    if method == "whitened":
        return whitened_peaks(trials, window, max_lag, sfreq)
    if method == "woody":
        return woody_peaks(trials, window, max_lag)
    # The regressions fit from the stimulus on, or from the window if that is earlier.
    stimulus = int(np.searchsorted(times, 0))
    start = min(stimulus, window.start)
    return regression_peaks(trials, window, start, sfreq, dispersion=method == "mlrd")


def _peaks_at_one_channel(
    trials: np.ndarray, window: slice, estimate: _Estimator, method: str
) -> TrialPeaks:
    """Estimate the peaks of upright ``(n_trials, n_times)`` trials, wherever 0 lies."""
    # The estimators scale a peak's height above zero, so a peak below zero is measured
    # from its foot. The regressions cut a lobe at zero, and need its upper half too.
    average = trials[:, window].mean(axis=0)
    foot = peak_foot(average)
    lowest_height = max(-foot, 0) if method in ("mlr", "mlrd") else 0
    zero = 0.0
    if average.max() <= lowest_height and not missing_peak(average):
        zero = foot
    peaks = estimate(trials - zero)
    return replace(peaks, amplitude=peaks.amplitude + zero)


def _peaks_from_all_channels(
    data: np.ndarray, window: slice, estimate: _Estimator, ch_types: list[str]
) -> TrialPeaks:
    """Estimate the peaks of ``(n_trials, n_channels, n_times)`` upright trials.

    Lags and gains come from the spatial filter, and volts from the first channel.
    """
    filtered = filter_in_space(data, ch_types, window)
    # The filter passes the component's shape, and whatever level comes with it.
    average = filtered[:, window].mean(axis=0)
    zero = average.min() if missing_peak(average) == "edge" else peak_foot(average)
    peaks = estimate(filtered - zero)
    found = np.isfinite(peaks.latency)
    if not found.any():
        return peaks
    gains = peaks.amplitude / peaks.amplitude[found].mean()

    # The mean amplitude is the peak of the first channel's aligned average, which is
    # smoothed so that noise does not add to its maximum.
    lags = np.rint(peaks.latency[found] - peaks.latency[found].mean()).astype(int)
    aligned = damp_noisy_frequencies(shift_trials(data[found, 0], lags))
    aligned_average = aligned[:, window].mean(axis=0)
    height = aligned_average.max()
    zero = peak_foot(aligned_average) if height <= 0 else 0.0
    return replace(peaks, amplitude=zero + gains * (height - zero))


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


def _warn_without_peak(name: str, trials: np.ndarray, window: slice) -> None:
    no_response = missing_response(trials, window)
    no_peak = missing_peak(trials[:, window].mean(axis=0))
    if no_response:
        warn(
            f"Condition '{name}' {no_response}. Aligning noise manufactures a peak: do "
            "not use these amplitudes and latencies."
        )
    elif no_peak:
        warn(
            f"The average of condition '{name}' has no peak inside the window "
            f"({no_peak}), so its estimates are unsound. Check tmin, tmax and polarity."
        )


@verbose
def estimate_single_trials(
    epochs: mne.BaseEpochs,
    pick: Picks,
    *,
    tmin: float,
    tmax: float,
    polarity: str,
    picks: Picks = None,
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
        Whether the peak is a maximum or a minimum, wherever zero lies; ``"abs"`` takes
        the sign of the average's largest deflection.
    picks : str | list | slice | None
        Further channels to draw on, such as ``"eeg"``. A spatial filter then passes the
        component seen at ``pick`` and damps the rest, which gives better latencies.
        Amplitudes stay those at ``pick``. None uses ``pick`` alone.
    method : "whitened" | "woody" | "mlr" | "mlrd"
        The template's likelihood under the measured noise; Woody's adaptive filter;
        multiple linear regression; or that with a dispersion term.
    max_lag : float | None
        The largest shift, in seconds, for the first two. None is half the window.
    by_event_type : bool
        Whether each event type has its own template and spatial filter. Pool event
        types only if their responses are alike: pooling pulls their estimates together.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        A copy whose metadata has ``amplitude`` (SI units) and ``latency`` (s), NaN
        for flat trials and where a regression's fit has no peak. ``"whitened"``
        gives posterior means, which shrink toward the average, so it adds each
        trial's posterior ``latency_sd`` and the fitted SD of the true latencies,
        ``jitter``.

    See Also
    --------
    compare_single_trials : Tests of latency, amplitude and jitter between conditions.

    Notes
    -----
    **What the columns can be tested for.** Among trials that share a template,
    ``latency`` and ``amplitude`` can be correlated with something measured apart from
    the EEG, such as reaction time. The p-value holds, but noise and shrinkage make
    the correlation and the slope too small. With several templates, correlate within
    each, or give each its own intercept.

    **What they cannot.** Do not test them between event types. With a template for
    each, all its trials inherit that template's error, and a test across trials finds
    differences between identical conditions. With a pooled template, a true difference
    shrinks to a fraction. Nor test ``amplitude`` against zero, since aligned noise has
    a peak too, or against ``latency``, whose errors it shares. ``jitter`` is one number
    for each template, repeated in its rows, and ``latency_sd`` leaves out the
    template's own error.

    References
    ----------
    Woody (1967), Medical and Biological Engineering 5:539. Mayhew et al. (2006),
    Clinical Neurophysiology 117:1331. Hu et al. (2011), Journal of Neurophysiology
    106:3216.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(0, 60, response=2, rng=0).epochs
    >>> p3 = {"tmin": 0.2, "tmax": 0.5, "polarity": "pos"}
    >>> trials = gm.estimate_single_trials(epochs, "Pz", picks="eeg", **p3).metadata
    >>> print(f"r = {trials.latency.corr(trials.p3_latency):.1f} with the truth")
    r = 0.8 with the truth
    """
    check_option("method", method, ("whitened", "woody", "mlr", "mlrd"))
    check_option("polarity", polarity, ("pos", "neg", "abs"))
    epochs = loaded_copy(epochs)
    trials = load_component(epochs, pick, picks, _MIN_TRIALS)
    data = trials.data  # (trial, channel, time), with pick first
    times = epochs.times
    sfreq = epochs.info["sfreq"]
    window = time_window(times, tmin, tmax, minimum=5)
    if max_lag is None:
        max_lag = np.ptp(times[window]) / 2
    check_number("max_lag", max_lag, 1 / sfreq, np.ptp(times))
    estimate = partial(_run_estimator, times, window, method, round(max_lag * sfreq))

    names = _COLUMNS if method == "whitened" else ("amplitude", "latency")
    columns = {name: np.full(len(data), np.nan) for name in names}
    groups = {"all": np.arange(len(data))}
    if by_event_type:
        groups = split_conditions(epochs)
    for name, members in groups.items():
        usable = members[~is_flat(data[members, 0, window])]
        if len(usable) < _MIN_TRIALS:
            warn(
                f"Condition '{name}' has {len(usable)} trial(s) that are not flat, and "
                f"at least {_MIN_TRIALS} are needed: its estimates are NaN."
            )
            continue
        if len(usable) < len(members):
            warn(
                f"Condition '{name}' has flat trials ({len(members) - len(usable)} of "
                f"{len(members)}), whose estimates are NaN."
            )

        # The estimators look for a positive peak, and count time in samples.
        sign = peak_sign(data[usable, 0, window].mean(axis=0), polarity)
        upright = sign * data[usable]
        _warn_without_peak(name, upright[:, 0], window)
        with single_threaded_blas():  # the matrices are too small to share out
            if len(trials.ch_names) == 1:
                peaks = _peaks_at_one_channel(upright[:, 0], window, estimate, method)
            else:
                peaks = _peaks_from_all_channels(
                    upright, window, estimate, trials.ch_types
                )
        n_missing = np.isnan(peaks.latency).sum()
        if n_missing:
            warn(
                f"In {n_missing} of {len(usable)} trials of condition '{name}', the "
                "fit has no peak in the window, so their estimates are NaN. These tend "
                "to be the smallest responses; method='whitened' leaves none out."
            )
        columns["amplitude"][usable] = sign * peaks.amplitude
        columns["latency"][usable] = times[0] + peaks.latency / sfreq
        if peaks.latency_sd is not None and peaks.jitter is not None:
            columns["latency_sd"][usable] = peaks.latency_sd / sfreq
            columns["jitter"][usable] = peaks.jitter / sfreq

    _add_columns(epochs, columns)
    return epochs
