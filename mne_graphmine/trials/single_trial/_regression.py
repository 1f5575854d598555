"""Multiple linear regression: MLR (Mayhew et al. 2006) and MLRd (Hu et al. 2011)."""

from dataclasses import dataclass

import numpy as np

from ._peaks import TrialPeaks

_SMALLEST_LOBE = 0.2  # of the peak of interest, for a lobe to get regressors
_SHIFTS = np.linspace(-0.05, 0.05, 21)  # s, of MLRd's copies of a lobe
_COMPRESSIONS = np.linspace(1, 2, 21)
_N_COMPONENTS = 3  # of those copies
_ROUNDING = 1e-9  # of the largest value in the trials


@dataclass(frozen=True)
class _Fit:
    """The parts of each trial's fit."""

    peak_lobe: np.ndarray  # (trial, time): by the regressors of the lobe of interest
    whole: np.ndarray  # (trial, time): by all regressors, the constant too
    constant: np.ndarray  # (trial, 1)


def _split_into_lobes(average: np.ndarray, peak: int) -> list[np.ndarray]:
    """Cut the average at its zero crossings; the lobe with the peak comes first.

    Each lobe is as long as the average, and zero outside its own stretch.
    """
    crosses_zero = np.diff(average > 0)
    labels = np.concatenate([[0], np.cumsum(crosses_zero)])  # each sample's lobe
    lobes = {
        label: np.where(labels == label, average, 0) for label in np.unique(labels)
    }
    peak_lobe = lobes.pop(labels[peak])
    threshold = _SMALLEST_LOBE * abs(average[peak])
    large_lobes = [lobe for lobe in lobes.values() if np.abs(lobe).max() >= threshold]
    return [peak_lobe, *large_lobes]


def _lobe_regressors(lobe: np.ndarray, sfreq: float, dispersion: bool) -> np.ndarray:
    """Return the ``(n_regressors, n_times)`` waveforms whose sums vary a lobe."""
    if not dispersion:
        # Adding some of its derivative moves a lobe a little in time.
        return np.array([lobe, np.gradient(lobe)])
    # The principal components of shifted and compressed copies vary its width too.
    samples = np.arange(len(lobe))
    peak = np.abs(lobe).argmax()
    copies = []
    for shift in _SHIFTS * sfreq:
        for compression in _COMPRESSIONS:
            sources = peak + (samples - peak - shift) * compression
            copies.append(np.interp(sources, samples, lobe, left=0, right=0))
    components = np.linalg.svd(copies, full_matrices=False).Vh
    return components[:_N_COMPONENTS]


def _fit_lobes(trials: np.ndarray, peak: int, sfreq: float, dispersion: bool) -> _Fit:
    """Regress each trial on the lobes of the average and a constant."""
    lobes = _split_into_lobes(trials.mean(axis=0), peak)
    regressors = [_lobe_regressors(lobe, sfreq, dispersion) for lobe in lobes]
    constant = np.ones(trials.shape[1])
    design = np.vstack([*regressors, constant])  # (regressor, time)
    weights = np.linalg.lstsq(design.T, trials.T)[0].T  # (trial, regressor)
    n_of_peak = len(regressors[0])
    return _Fit(
        peak_lobe=weights[:, :n_of_peak] @ design[:n_of_peak],
        whole=weights @ design,
        constant=weights[:, -1:],
    )


def fitted_trials(
    trials: np.ndarray, start: int, sfreq: float, *, dispersion: bool
) -> np.ndarray:
    """Return each trial's fit from sample ``start`` on, and its constant before."""
    scale = np.abs(trials).max()
    if scale == 0:
        return trials
    responses = trials[:, start:] / scale
    largest = int(np.abs(responses.mean(axis=0)).argmax())
    fit = _fit_lobes(responses, largest, sfreq, dispersion)
    before = np.repeat(fit.constant, start, axis=1)
    return scale * np.hstack([before, fit.whole])


def regression_peaks(
    trials: np.ndarray, window: slice, start: int, sfreq: float, *, dispersion: bool
) -> TrialPeaks:
    """Fit each trial from sample ``start`` on, and read the peak off the fit."""
    # At unit scale, the lobes and the constant are regressors of like size.
    scale = np.abs(trials).max()
    responses = trials[:, start:] / scale
    search = slice(window.start - start, window.stop - start)
    average = responses.mean(axis=0)
    peak = search.start + int(average[search].argmax())
    if average[peak] <= 0:
        missing = np.full(len(trials), np.nan)
        return TrialPeaks(amplitude=missing, latency=missing)
    fitted = _fit_lobes(responses, peak, sfreq, dispersion).peak_lobe

    # A trial's peak is the highest local maximum of its fit in the window, of either
    # sign. Outside the lobe the fit is exactly zero, and has no maximum.
    rises_to = fitted[:, 1:-1] > fitted[:, :-2]
    falls_from = fitted[:, 1:-1] >= fitted[:, 2:]
    is_maximum = np.zeros(fitted.shape, dtype=bool)
    is_maximum[:, 1:-1] = rises_to & falls_from
    is_maximum &= np.abs(fitted) > _ROUNDING
    heights = np.where(is_maximum, fitted, -np.inf)[:, search]
    has_peak = is_maximum[:, search].any(axis=1)
    return TrialPeaks(
        amplitude=np.where(has_peak, heights.max(axis=1) * scale, np.nan),
        latency=np.where(has_peak, window.start + heights.argmax(axis=1), np.nan),
    )
