"""Single-trial latency by the template's likelihood under correlated noise.

The model is ``trial(t) = gain * template(t - lag) + noise(t)``, with normal priors
on the lag and the (positive) gain. Template, noise autocovariance and both prior
widths are re-estimated in turn.
"""

import numpy as np
from scipy import fft, linalg, ndimage, signal, special

from ._latency_models import lagged_windows, template_peak

_MAX_ITERATIONS = 60
_RIDGE = 1e-3  # of the noise variance; filtered data have empty bands
_SETTLED = 0.01  # samples
_NOISE_MARGIN = 2.0  # the template keeps what exceeds its own noise this many times


def _denoised(aligned: np.ndarray) -> np.ndarray:
    """Damp the frequencies at which the trials' average is mostly noise.

    Left in the template, that noise attracts the lags and grows with each pass.
    """
    cosines = fft.dct(aligned, norm="ortho")
    noise = cosines.var(axis=0) / len(aligned) + 1e-12
    snr = ndimage.uniform_filter1d(cosines.mean(axis=0) ** 2 / noise, 5)
    gain = 1 - _NOISE_MARGIN / np.maximum(snr, _NOISE_MARGIN)
    strongest = snr.argmax()
    gain[strongest:] *= np.cumprod(gain[strongest:] > 0)
    gain[0] = 1
    return fft.idct(cosines * gain, norm="ortho")


def _precision(residuals: np.ndarray, size: int) -> np.ndarray:
    """Invert the noise covariance, taking no notice of a trial's offset."""
    n_times = residuals.shape[1]
    residuals = residuals - residuals.mean(axis=1, keepdims=True)
    # Tapered, or the strong slow noise would leak over the whole spectrum.
    taper = signal.windows.tukey(n_times, 0.25)
    power = (np.abs(np.fft.rfft(residuals * taper, 2 * n_times)) ** 2).mean(axis=0)
    autocovariance = np.fft.irfft(power)[:size] / (taper @ taper)
    autocovariance[0] += _RIDGE * autocovariance[0] + 1e-9
    precision = linalg.inv(linalg.toeplitz(autocovariance))
    offset = precision.sum(axis=0)
    return precision - np.outer(offset, offset) / offset.sum()


def _posterior(
    match: np.ndarray, energy: np.ndarray, log_prior: np.ndarray, gain_variance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each lag's probability, and the gain's mean and variance at it."""
    variance = 1 / (energy + 1 / gain_variance)
    mean = variance * (match + 1 / gain_variance)
    z = mean / np.sqrt(variance)
    log_positive = special.log_ndtr(z)
    evidence = z**2 / 2 + np.log(variance) / 2 + log_positive
    mills = np.exp(-(z**2) / 2 - log_positive) / np.sqrt(2 * np.pi)
    return (
        special.softmax(evidence + log_prior, axis=1),
        mean + np.sqrt(variance) * mills,
        variance * np.clip(1 - mills * (z + mills), 0, 1),
    )


def whitened(trials: np.ndarray, window: slice, max_lag: int) -> dict[str, np.ndarray]:
    """Estimate amplitude and latency as posterior means; times are in samples."""
    n_trials, n_times = trials.shape
    trials = trials / (scale := trials.std())
    whole = slice(0, n_times)
    lags = np.arange(-max_lag, max_lag + 1)
    advanced = lagged_windows(trials, whole, max_lag)

    aligned, residuals = trials, trials - trials.mean(axis=0)
    jitter, gain_variance = max_lag / 2, 0.25
    estimate = np.full(n_trials, np.inf)
    for _ in range(_MAX_ITERATIONS):
        aligned = _denoised(aligned)
        template = aligned.mean(axis=0)
        precision = _precision(residuals, window.stop - window.start)
        delayed = lagged_windows(template, whole, max_lag)[::-1]
        energy = ((delayed[:, window] @ precision) * delayed[:, window]).sum(axis=1)
        # A trial is matched to the others' average, or its noise would match itself.
        others = (n_trials * template - aligned) / (n_trials - 1)
        match = np.einsum(
            "it,ilt->il",
            trials[:, window] @ precision,
            lagged_windows(others, window, max_lag)[:, ::-1],
        )
        chance, gain, spread = _posterior(
            match, energy, -0.5 * (lags / jitter) ** 2, gain_variance
        )
        previous, estimate = estimate, chance @ lags
        gains = (chance * gain).sum(axis=1)
        centre = estimate.mean()
        jitter = max(np.sqrt((chance @ (lags - centre) ** 2).mean()), 0.25)
        second_moment = (chance * (gain**2 + spread)).sum(axis=1).mean()
        gain_variance = max(second_moment / gains.mean() ** 2 - 1, 1e-4)
        residuals = trials - (chance * gain) @ delayed
        aligned = np.einsum("il,ilt->it", chance, advanced)
        # A shift common to all lags is not identifiable, and would drift away.
        aligned = ndimage.shift(aligned, (0, centre), mode="nearest")
        if np.abs(estimate - previous).max() < _SETTLED:
            break

    height, position = template_peak(template, window)
    return {
        "amplitude": gains / gains.mean() * height * scale,
        "latency": position + estimate,
        "latency_sd": np.sqrt(np.maximum(chance @ lags**2 - estimate**2, 0)),
        "jitter": np.full(n_trials, jitter),
    }
