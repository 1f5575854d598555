"""Multiple linear regression: MLR (Mayhew et al. 2006) and MLRd (Hu et al. 2011)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ._peaks import TrialPeaks

_SMALLEST_LOBE = 0.2  # of the peak of interest, for a lobe to get regressors
_SHIFTS = np.linspace(-0.05, 0.05, 21)  # s, of MLRd's copies of a lobe
_COMPRESSIONS = np.linspace(1, 2, 21)
_N_COMPONENTS = 3  # of those copies
# A very short lobe's shifted copies do not overlap, so their components tie. These
# weights let the smallest shifts win, the later one first, where rounding would decide.
_TIE_BREAK = 1 - 1e-7 * np.abs(_SHIFTS - 0.001)
_ROUNDING = 1e-9  # of the largest value in the trials
_RIDGE = 1e-12  # of each regressor's energy
_N_REFINEMENTS = 3


@dataclass(frozen=True)
class _RegressionFit:
    """The parts of each trial's fit."""

    peak_lobe: np.ndarray  # (trial, time): by the regressors of the lobe of interest
    whole: np.ndarray  # (trial, time): by all regressors, the constant too
    constant: np.ndarray  # (trial, 1)


def _split_into_lobes(average: np.ndarray, peak: int) -> list[slice]:
    """Cut the average at its zero crossings; the lobe with the peak comes first."""
    crossings = np.flatnonzero(np.diff(average > 0)) + 1
    bounds = [0, *crossings, len(average)]
    lobes = [slice(start, stop) for start, stop in pairwise(bounds)]
    peak_lobe = lobes.pop(np.searchsorted(crossings, peak, "right"))
    threshold = _SMALLEST_LOBE * abs(average[peak])
    large_lobes = [lobe for lobe in lobes if np.abs(average[lobe]).max() >= threshold]
    return [peak_lobe, *large_lobes]


def _dispersed(lobe: np.ndarray, sfreq: float) -> np.ndarray:
    """Return the principal components of a lobe's shifted and compressed copies."""
    samples = np.arange(len(lobe))
    peak = np.abs(lobe).argmax()
    # (shift, compression, time): where in the lobe each sample of a copy comes from
    from_peak = samples - peak - sfreq * _SHIFTS[:, None, None]
    sources = peak + from_peak * _COMPRESSIONS[:, None]
    copies = np.interp(sources, samples, lobe, left=0, right=0)
    copies = (copies * _TIE_BREAK[:, None, None]).reshape(-1, len(lobe))

    # They are eigenvectors of the products between samples, or between copies if fewer.
    n = min(copies.shape)
    leading = (max(n - _N_COMPONENTS, 0), n - 1)
    if n == len(lobe):
        return linalg.eigh(copies.T @ copies, subset_by_index=leading)[1].T
    return linalg.eigh(copies @ copies.T, subset_by_index=leading)[1].T @ copies


def _lobe_regressors(
    average: np.ndarray, lobe: slice, sfreq: float, dispersion: bool
) -> sparse.coo_array:
    """Return the ``(n_regressors, n_times)`` waveforms whose sums vary a lobe."""
    # They are zero beyond the lobe's reach, so only that stretch is worked on.
    reach = 2
    if dispersion:
        reach += math.ceil(_SHIFTS[-1] * sfreq)
    samples = np.arange(
        max(lobe.start - reach, 0), min(lobe.stop + reach, len(average))
    )
    in_lobe = (samples >= lobe.start) & (samples < lobe.stop)
    waveform = np.where(in_lobe, average[samples], 0)
    if dispersion:
        regressors = _dispersed(waveform, sfreq)
    else:
        # Adding some of its derivative moves a lobe a little in time.
        regressors = np.array([waveform, np.gradient(waveform)])
    rows, columns = regressors.nonzero()
    return sparse.coo_array(
        (regressors[rows, columns], (rows, samples[columns])),
        shape=(len(regressors), len(average)),
    )


def _least_squares(design: sparse.csr_array, trials: np.ndarray) -> np.ndarray:
    """Return the ``(trial, regressor)`` weights of a ``(regressor, time)`` design."""
    # A noisy average has hundreds of lobes, but each overlaps only its neighbours.
    products = design @ design.T
    # The regressors of short lobes can be sums of each other. A ridge makes the weights
    # unique, and fitting the residuals again takes its bias away.
    energies = products.diagonal()
    ridge = sparse.diags_array(np.where(energies > 0, _RIDGE * energies, 1))
    factors = splu(
        sparse.csc_array(products + ridge), permc_spec="NATURAL", diag_pivot_thresh=0
    )
    weights = np.zeros((design.shape[0], len(trials)))
    for _ in range(_N_REFINEMENTS):
        residuals = trials.T - design.T @ weights  # (time, trial)
        weights += factors.solve(design @ residuals)
    return weights.T


def _fit_lobes(
    trials: np.ndarray, peak: int, sfreq: float, dispersion: bool
) -> _RegressionFit:
    """Regress each trial on the lobes of the average and a constant."""
    average = trials.mean(axis=0)
    regressors = [
        _lobe_regressors(average, lobe, sfreq, dispersion)
        for lobe in _split_into_lobes(average, peak)
    ]
    constant = sparse.coo_array(np.ones((1, len(average))))
    design = sparse.vstack([*regressors, constant], format="csr")  # (regressor, time)
    weights = _least_squares(design, trials)
    n_of_peak = regressors[0].shape[0]
    return _RegressionFit(
        peak_lobe=weights[:, :n_of_peak] @ regressors[0].toarray(),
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
