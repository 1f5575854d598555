"""A smooth waveform as a sum of cosines, which can be delayed by any lag.

Times are in window lengths from the window's start, and frequencies in cycles for each
window.
"""

import numpy as np

LAG_STEP = 1 / 50
LAGS = LAG_STEP * np.arange(-30, 31)
HIGHEST_FREQUENCY = 10

_SPAN = 1 + 2 * LAGS[-1]  # of the times that a lag can bring into the window
_FREQUENCIES = np.arange(1, 2 * _SPAN * HIGHEST_FREQUENCY) / (2 * _SPAN)
_BANDWIDTHS = np.geomspace(0.8, 8, 16)
_SMALLEST_COSINE = 0.01  # of the largest
_CLEARLY_WORSE = np.log(20)  # a ratio of likelihoods
_SHARPENING = 1.2  # a single trial is sharper than the average, which jitter blurs


class CosineBasis:
    """Cosines whose sizes fall with frequency, as a normal curve of SD ``bandwidth``.

    Standard normal weights on them give a smooth waveform of unit variance, which is
    the template's prior. ``times`` are those of the window's samples.
    """

    def __init__(self, times: np.ndarray, bandwidth: float) -> None:
        sizes = np.exp(-0.5 * (_FREQUENCIES / bandwidth) ** 2)
        kept = sizes > _SMALLEST_COSINE
        self.n_cosines = int(kept.sum())
        self._sizes = sizes[kept] * np.sqrt(2 / (sizes @ sizes))
        self._radians = 2 * np.pi * _FREQUENCIES[kept]

        # As cos(t - lag) = cos(t) cos(lag) + sin(t) sin(lag), a sum over the (lag,
        # time, cosine) array of delayed cosines is two small matrix products.
        time_phases = np.outer(times - LAGS[0], self._radians)
        lag_phases = np.outer(LAGS, self._radians)
        self._by_time = np.hstack([np.cos(time_phases), np.sin(time_phases)])
        self._by_time *= np.tile(self._sizes, 2)
        self._by_lag = np.hstack([np.cos(lag_phases), np.sin(lag_phases)])

    def at(self, times: np.ndarray) -> np.ndarray:
        """Return the cosines at any times, as ``(*times.shape, n_cosines)``."""
        return self._sizes * np.cos(self._radians * (times[..., None] - LAGS[0]))

    def delayed(self, weights: np.ndarray) -> np.ndarray:
        """Return the weighted sum in the window at each lag, as ``(lag, time)``."""
        return (self._by_lag * np.concatenate([weights, weights])) @ self._by_time.T

    def products(
        self, signals: np.ndarray, lag_weights: np.ndarray | None = None
    ) -> np.ndarray:
        """Return the ``(signal, cosine)`` products with the delayed cosines.

        They are summed over lags by ``(signal, lag)`` weights. Without weights, there
        is one signal for each lag.
        """
        by_lag = self._by_lag if lag_weights is None else lag_weights @ self._by_lag
        terms = by_lag * (signals @ self._by_time)
        return terms[:, : self.n_cosines] + terms[:, self.n_cosines :]


def choose_basis(average: np.ndarray, precision: np.ndarray) -> CosineBasis:
    """Return the basis that is as smooth as this average, given its error's precision.

    A rougher template would fit the noise with ripples. These look like sharp marks of
    time in every trial, and make lags seem far better known than they are.
    """
    times = np.linspace(0, 1, len(average))

    def log_evidence(bandwidth: float) -> float:
        # The likelihood of the average, with the cosines' weights integrated out
        cosines = CosineBasis(times, bandwidth).at(times)  # (time, cosine)
        curvature = cosines.T @ precision @ cosines + np.eye(cosines.shape[1])
        products = average @ precision @ cosines
        explained = products @ np.linalg.solve(curvature, products)
        return (explained - np.linalg.slogdet(curvature).logabsdet) / 2

    # Take the smoothest that is not clearly worse than the best.
    evidence = np.array([log_evidence(bandwidth) for bandwidth in _BANDWIDTHS])
    plausible = _BANDWIDTHS[evidence > evidence.max() - _CLEARLY_WORSE]
    return CosineBasis(times, _SHARPENING * plausible[0])
