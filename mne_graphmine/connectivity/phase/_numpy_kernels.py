"""What each kernel computes, in plain NumPy.

``_simd_kernels`` has the same functions, compiled, and the tests hold the two equal.
These run in their place under ``NUMBA_DISABLE_JIT=1``. The arrays' axes are described
in ``_layout``.
"""

import math

import numpy as np

from ._fft_plan import RADIX, FftPlan, FftSize
from ._layout import IMAG, NO_LAG, ONE_TRIAL, REAL, ROUNDING, WIDTH, Measure, TrialSums


def pack(
    data: np.ndarray, offsets: np.ndarray, scales: np.ndarray, signals: np.ndarray
) -> None:
    """Copy (trial, channel, sample) data into ``signals``, one trial to a lane.

    ``offsets`` are subtracted and ``scales`` applied; both are (trial, channel).
    """
    n_trials, n_channels, _ = data.shape
    scaled = (data - offsets[..., None]) * scales[..., None]
    for trial in range(n_trials):
        group, lane = divmod(trial, WIDTH)
        signals[group, :n_channels, :, lane] = scaled[trial]


def transform(
    signals: np.ndarray,
    wavelet: np.ndarray,
    samples: np.ndarray,
    coefficients: np.ndarray,
) -> None:
    """Fill ``coefficients`` with the convolution at ascending ``samples``.

    The wavelet has an odd length and is centred on each sample. Its real part must be
    even and its imaginary part odd. Beyond the epoch, the signals are zero.
    """
    reach = len(wavelet) // 2
    padded = np.pad(signals, [(0, 0), (0, 0), (reach, reach), (0, 0)])
    for time, sample in enumerate(samples):
        under_wavelet = padded[:, :, sample : sample + len(wavelet)]
        # (channel, group, lane): a convolution weighs samples by the reversed wavelet.
        convolved = np.einsum("gcsl,s->cgl", under_wavelet, wavelet[::-1])
        coefficients[time, :, :, REAL] = convolved.real
        coefficients[time, :, :, IMAG] = convolved.imag


def forward_fft(signals: np.ndarray, plan: FftPlan, spectra: np.ndarray) -> None:
    """Fill (signal, output, part, lane) ``spectra`` with the planned transforms."""
    for signal, spectrum in zip(signals, spectra, strict=True):
        spectrum[:] = _fourier_sum(signal, plan)


def inverse_fft(
    spectra: np.ndarray, plan: FftPlan, coefficients: np.ndarray, first_signal: int
) -> None:
    """Fill (output, signal, part, lane) ``coefficients`` from ``first_signal`` on."""
    for number, spectrum in enumerate(spectra, first_signal):
        coefficients[:, number] = _fourier_sum(spectrum, plan)


def _fourier_sum(source: np.ndarray, plan: FftPlan) -> np.ndarray:
    """Return (output, part, lane) ``Σ v[k] exp(2πi k t / size)`` at the outputs ``t``.

    The plan makes the inputs ``v`` of the rows of the (row, lane) source.
    """
    n_strands, strand_length = plan.rows.shape[:2]
    size = FftSize(n_strands, round(math.log(strand_length, RADIX)))
    parts = (source[plan.rows] * plan.gains[..., np.newaxis]).sum(axis=2)  # of folds
    inputs = np.empty((size.length, WIDTH), dtype=complex)
    inputs[size.input_order()] = parts[:, :, REAL] + 1j * parts[:, :, IMAG]
    sums = np.fft.ifft(inputs, axis=0, norm="forward")[plan.outputs]
    return np.stack([sums.real, sums.imag], axis=1)


def accumulate(coefficients: np.ndarray, sums: TrialSums) -> None:
    """Add these trials to ``sums``. The coefficients may be overwritten."""
    n_times, n_channels = sums.power.shape
    first, second = np.triu_indices(n_channels, 1)
    for time in range(n_times):
        # (channel, trial): groups and lanes become one axis again.
        spectra = coefficients[time, :, :, REAL] + 1j * coefficients[time, :, :, IMAG]
        spectra = spectra.reshape(n_channels, -1)
        sums.power[time] += (np.abs(spectra) ** 2).sum(axis=1)

        # (link, trial): the cross-spectrum S. Im S is 0 unless one channel lags.
        cross = spectra[first] * spectra[second].conj()
        if len(sums.lag):
            sums.lag[time, :, 0] += cross.imag.sum(axis=1)
            sums.lag[time, :, 1] += np.abs(cross.imag).sum(axis=1)
        if len(sums.sign):
            sums.sign[time, :, 0] += (cross.imag**2).sum(axis=1)
            sums.sign[time, :, 1] += np.sign(cross.imag).sum(axis=1)
        if len(sums.phasor):
            phasors = _ratio(cross, np.abs(cross), where=cross != 0)
            sums.phasor[time, :, 0] += phasors.imag.sum(axis=1)
            sums.phasor[time, :, 1] += phasors.real.sum(axis=1)


def _ratio(top: np.ndarray, bottom: np.ndarray, where: np.ndarray) -> np.ndarray:
    """Divide ``where`` it is defined, and give 0 elsewhere."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=where)


def evaluate(measure: int, sums: TrialSums, n_trials: int, values: np.ndarray) -> None:
    """Turn the sums over all trials into one measure's (time, link) ``values``."""
    if measure in (Measure.PLV, Measure.PPC, Measure.IN_PHASE):
        values[:] = _locking_measure(measure, sums, n_trials)
    else:
        values[:] = _lag_measure(measure, sums, n_trials)
    np.minimum(values, 1.0, out=values)  # rounding can exceed 1


def _locking_measure(measure: int, sums: TrialSums, n_trials: int) -> np.ndarray:
    squares = (sums.phasor**2).sum(axis=-1)
    if measure == Measure.PLV:
        values = np.sqrt(squares) / n_trials
    elif measure == Measure.IN_PHASE:
        values = sums.phasor[..., 1] / n_trials
    else:  # without the product of each trial with itself, which is PLV's bias
        values = (squares - n_trials) / (n_trials * (n_trials - 1))

    # A channel that is flat, or holds only rounding error, has no phase.
    has_phase = np.sqrt(sums.power) > ROUNDING * math.sqrt(n_trials)
    first, second = np.triu_indices(has_phase.shape[1], 1)
    return np.where(has_phase[:, first] & has_phase[:, second], values, 0.0)


def _lag_measure(measure: int, sums: TrialSums, n_trials: int) -> np.ndarray:
    signed = sums.lag[..., 0]
    unsigned = sums.lag[..., 1]

    # Between a channel and its copy Im S is rounding error, and its ratios are noise.
    # Where a signal dies away the FFT's error stays, which the added term covers.
    amplitudes = np.sqrt(sums.power) + ROUNDING * math.sqrt(n_trials) / NO_LAG
    first, second = np.triu_indices(amplitudes.shape[1], 1)
    has_lag = unsigned > NO_LAG * amplitudes[:, first] * amplitudes[:, second]

    if measure == Measure.WPLI:
        return _ratio(np.abs(signed), unsigned, where=has_lag)
    if measure == Measure.SIGNED_WPLI:
        return _ratio(signed, unsigned, where=has_lag)
    if measure == Measure.PLI:
        return np.where(has_lag, np.abs(sums.sign[..., 1]) / n_trials, 0.0)

    # Squared wPLI, without the product of each trial with itself, which is its bias.
    squares = sums.sign[..., 0]
    between_trials = unsigned**2 - squares
    has_two_trials = between_trials > ONE_TRIAL * squares
    return _ratio(signed**2 - squares, between_trials, where=has_lag & has_two_trials)


def sliding_modulus(
    phasor_sums: np.ndarray, reach: int, decim: int, n_trials: int
) -> np.ndarray:
    """Return the (time, link) PLV over ``reach`` samples each way, within the epoch.

    ``phasor_sums`` is (sample, link, 2), and every ``decim``-th sample is a time.
    """
    values = []
    for sample in range(0, len(phasor_sums), decim):
        window = phasor_sums[max(sample - reach, 0) : sample + reach + 1]
        mean_phasor = window.mean(axis=0) / n_trials
        values.append(np.linalg.norm(mean_phasor, axis=-1))
    return np.minimum(values, 1.0)


def scatter(
    values: np.ndarray,
    weight: float,
    rows: np.ndarray,
    out: np.ndarray,
    band: int,
    start: int,
) -> None:
    """Add weighted (time, link) values to ``out[row, band, start:]``.

    ``rows`` is (link, copy): a link may go to several rows, and -1 is no row.
    """
    times = slice(start, start + len(values))
    for copy_rows in rows.T:
        has_row = copy_rows >= 0
        out[copy_rows[has_row], band, times] += weight * values[:, has_row].T
