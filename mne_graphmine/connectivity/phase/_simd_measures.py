"""The compiled kernels that turn sums over trials into measures.

``_numpy_kernels`` says what each public function here computes.
"""

import math

import numpy as np

from ..._runtime.jit import kernel
from ._layout import NO_LAG, ONE_TRIAL, ROUNDING, Measure, TrialSums


@kernel()
def link_number(i: int, j: int, n_channels: int) -> int:
    """Return the place of channels i < j in the order of ``triu_indices``."""
    links_in_earlier_rows = i * n_channels - i * (i + 1) // 2
    return links_in_earlier_rows + (j - i - 1)


@kernel()
def evaluate(measure: int, sums: TrialSums, n_trials: int, values: np.ndarray) -> None:
    """Turn the sums over all trials into one measure's (time, link) ``values``."""
    power, lag_sums, sign_sums, phasor_sums = sums
    sizes = np.empty(values.shape[1])
    amplitudes = np.empty(power.shape[1])
    rounding = ROUNDING * math.sqrt(n_trials)
    is_locking = measure in (Measure.PLV, Measure.PPC, Measure.IN_PHASE)
    margin = -rounding if is_locking else rounding / NO_LAG
    for time in range(len(values)):
        for channel in range(len(amplitudes)):
            amplitudes[channel] = max(math.sqrt(power[time, channel]) + margin, 0.0)
        _link_products(amplitudes, sizes)

        # The sums are flattened, since a loop vectorises well only with a known step.
        row = values[time]
        if is_locking:
            _locking_measure(measure, phasor_sums[time].ravel(), sizes, n_trials, row)
        elif measure in (Measure.WPLI, Measure.SIGNED_WPLI):
            _weighted_lag(lag_sums[time].ravel(), sizes, measure == Measure.WPLI, row)
        else:
            lag = lag_sums[time].ravel()
            _signed_lag(measure, lag, sign_sums[time].ravel(), sizes, n_trials, row)


@kernel()
def _weighted_lag(
    lag: np.ndarray, sizes: np.ndarray, takes_modulus: bool, row: np.ndarray
) -> None:
    for link in range(len(row)):
        unsigned = lag[2 * link + 1]
        signed = lag[2 * link] / unsigned
        value = min(abs(signed) if takes_modulus else signed, 1.0)
        row[link] = value if unsigned > NO_LAG * sizes[link] else 0.0


@kernel()
def _signed_lag(
    measure: int,
    lag: np.ndarray,
    signs: np.ndarray,
    sizes: np.ndarray,
    n_trials: int,
    row: np.ndarray,
) -> None:
    for link in range(len(row)):
        unsigned = lag[2 * link + 1]
        if measure == Measure.PLI:
            value = abs(signs[2 * link + 1]) / n_trials
        else:
            value = _debiased(lag[2 * link], unsigned, signs[2 * link])
        row[link] = min(value, 1.0) if unsigned > NO_LAG * sizes[link] else 0.0


@kernel()
def _locking_measure(
    measure: int,
    phasors: np.ndarray,
    sizes: np.ndarray,
    n_trials: int,
    row: np.ndarray,
) -> None:
    for link in range(len(row)):
        square = phasors[2 * link] ** 2 + phasors[2 * link + 1] ** 2
        if measure == Measure.PLV:
            value = np.sqrt(square) / n_trials
        elif measure == Measure.IN_PHASE:
            value = phasors[2 * link + 1] / n_trials
        else:
            value = (square - n_trials) / (n_trials * (n_trials - 1))
        row[link] = min(value, 1.0) if sizes[link] > 0 else 0.0


@kernel()
def _link_products(amplitudes: np.ndarray, products: np.ndarray) -> None:
    """Fill ``products`` with that of the amplitudes of each link's channels."""
    n_channels = len(amplitudes)
    for i in range(n_channels - 1):
        partners = amplitudes[i + 1 :]
        row = products[link_number(i, i + 1, n_channels) :]
        for partner in range(len(partners)):
            row[partner] = amplitudes[i] * partners[partner]


@kernel()
def _debiased(signed: float, unsigned: float, squares: float) -> float:
    between_trials = unsigned**2 - squares
    if between_trials <= ONE_TRIAL * squares:
        return 0.0
    return (signed**2 - squares) / between_trials


@kernel()
def sliding_modulus(
    phasor_sums: np.ndarray, reach: int, decim: int, n_trials: int
) -> np.ndarray:
    """Return the (time, link) PLV over ``reach`` samples each way, within the epoch."""
    n_samples, n_links, _ = phasor_sums.shape
    values = np.empty((math.ceil(n_samples / decim), n_links))
    # A running sum: at each step one sample enters the window, and one leaves it.
    by_sample = phasor_sums.reshape(n_samples, 2 * n_links)
    window_sum = by_sample[:reach].sum(axis=0)
    by_link = window_sum.reshape(n_links, 2)  # a view, which follows the running sum
    for sample in range(n_samples):
        first = sample - reach
        last = sample + reach
        if last < n_samples:
            window_sum += by_sample[last]
        if first > 0:
            window_sum -= by_sample[first - 1]
        if sample % decim == 0:
            n_in_window = min(last, n_samples - 1) - max(first, 0) + 1
            n_phasors = n_trials * n_in_window
            time = sample // decim
            for link in range(n_links):
                modulus = np.sqrt(by_link[link, 0] ** 2 + by_link[link, 1] ** 2)
                values[time, link] = min(modulus / n_phasors, 1.0)
    return values
