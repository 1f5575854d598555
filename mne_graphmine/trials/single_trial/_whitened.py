"""Single-trial latency by the template's likelihood under correlated noise.

Each trial is taken to be one waveform, scaled and delayed, in noise::

    trial(t) = gain * template(t - lag) + noise(t)

Plain cross-correlation is misled by EEG noise, whose slow waves and alpha rhythm look
like a response. Here a trial is compared with the template after whitening, so that
each frequency counts by how little noise it has. Nor is the best lag simply taken:
every lag gets a probability, from its match and from a normal prior, and the estimate
is the mean. A trial that says little thus stays near the average latency.

The template, the noise and the widths of the priors are unknown too, so two steps
alternate, as in expectation-maximisation, until the lags settle:

1. Given the model, find the probability of each trial's lags and gains (``_infer``).
2. Given those, estimate the model again (``_update_model``).

At high sampling rates they first settle at a lower one, where passes are cheap.

Times are in samples. The axes of arrays are named in comments, as (trial, lag).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, special

from ._lags import match_delayed, sum_advanced, sum_delayed, with_margins
from ._noise import PrecisionFilter, power_spectra
from ._peaks import TrialPeaks, block_means, in_blocks, template_peak

_MAX_ITERATIONS = 60
_SETTLED = 0.01  # samples; the iteration ends when no lag moves by more
_HIGH_RATE = 1100.0  # Hz; above this, the lags first settle at about the coarse rate
_COARSE_RATE = 500.0
_FEWEST_BLOCKS = 16  # in the window, and among the lags, at the coarse rate
_REFINED = 0.05  # of the lags' uncertainty; a smaller move ends their refinement
_NOISE_MARGIN = 2.0  # the template keeps what exceeds its own noise this many times
_N_SMOOTHED = 5  # neighbouring frequencies, over which the template's SNR is averaged
_FIRST_GAIN_VARIANCE = 0.25
# A prior of no width could never widen again.
_SMALLEST_JITTER = 0.25  # samples
_SMALLEST_GAIN_VARIANCE = 1e-4


@dataclass(frozen=True)
class _Model:
    """The template, noise and priors that all trials share."""

    aligned: np.ndarray  # (trial, time): the trials without their lags, smoothed
    residuals: np.ndarray  # (trial, time): the trials less their responses; the noise
    jitter: float  # the SD of the lag's prior, which is normal around 0
    gain_variance: float  # of the gain's prior: normal around 1, and cut off at 0

    @property
    def template(self) -> np.ndarray:
        return self.aligned.mean(axis=0)


@dataclass(frozen=True)
class _Posterior:
    """What is known of each trial's lag and gain, once the trial has been seen."""

    lags: np.ndarray  # (lag,): the candidates, from -max_lag to max_lag
    probability: np.ndarray  # (trial, lag): each row sums to 1
    gain_at_lag: np.ndarray  # (trial, lag): the gain's mean, were that the true lag
    gain_variance_at_lag: np.ndarray  # (trial, lag): and its variance

    @property
    def mean_lags(self) -> np.ndarray:
        return self.probability @ self.lags

    @property
    def lag_sds(self) -> np.ndarray:
        variances = self.probability @ self.lags**2 - self.mean_lags**2
        return np.sqrt(np.maximum(variances, 0))  # rounding can leave them below 0

    @property
    def mean_gains(self) -> np.ndarray:
        return (self.probability * self.gain_at_lag).sum(axis=1)

    def at_every_sample(self, block: int, max_lag: int) -> "_Posterior":
        """Interpolate between lags that count blocks of samples."""
        lags = np.arange(-max_lag, max_lag + 1)

        def interpolate(rows: np.ndarray) -> np.ndarray:
            return np.array([np.interp(lags, block * self.lags, row) for row in rows])

        probability = interpolate(self.probability)
        return _Posterior(
            lags=lags,
            probability=probability / probability.sum(axis=1, keepdims=True),
            gain_at_lag=interpolate(self.gain_at_lag),
            gain_variance_at_lag=interpolate(self.gain_variance_at_lag),
        )


@dataclass(frozen=True)
class _Pass:
    """The result of one iteration of inference and model update."""

    template: np.ndarray  # the posterior's lags refer to it, not to the updated one
    posterior: _Posterior
    updated: _Model


def whitened_peaks(
    trials: np.ndarray, window: slice, max_lag: int, sfreq: float
) -> TrialPeaks:
    """Estimate each trial's amplitude and latency as posterior means.

    ``trials`` is (trial, time) of one channel, and ``window`` is where they are matched
    and the peak is read. If the lags do not settle, the last pass's are returned.
    """
    # At unit variance, the small constants mean the same in any unit.
    scale = trials.std()
    trials = trials / scale

    block = _coarse_block(trials, window, max_lag, sfreq)
    if block > 1:
        last = _fit_coarse_then_fine(trials, window, max_lag, block)
    else:
        last = _fit(trials, window, max_lag)
    posterior = last.posterior

    # A trial's peak is the template's, moved by its lag and scaled by its gain. The
    # template is the trials' average, so the gains must average 1.
    height, position = template_peak(last.template, window)
    gains = posterior.mean_gains / posterior.mean_gains.mean()
    return TrialPeaks(
        amplitude=gains * height * scale,
        latency=position + posterior.mean_lags,
        latency_sd=posterior.lag_sds,
        jitter=last.updated.jitter,
    )


def _coarse_block(trials: np.ndarray, window: slice, max_lag: int, sfreq: float) -> int:
    """Return how many samples a first fit may average into one; 1 or less if none."""
    if sfreq <= _HIGH_RATE:
        return 1
    shortest = min(window.stop - window.start, 2 * max_lag)
    block = min(round(sfreq / _COARSE_RATE), shortest // _FEWEST_BLOCKS)
    # Blocks would erase a fast response, as of the brainstem. Its speed is its typical
    # frequency in radians a sample, and a block may span one radian.
    average = damp_noisy_frequencies(trials).mean(axis=0)[window]
    speed = np.diff(average).std() / (average.std() + 1e-12)
    return block if speed * block <= 1 else int(1 / speed)


def _fit(trials: np.ndarray, window: slice, max_lag: int) -> _Pass:
    """Start from the plain average, with wide priors, and let the lags settle."""
    model = _Model(
        aligned=damp_noisy_frequencies(trials),
        residuals=trials - trials.mean(axis=0),
        jitter=max_lag / 2,
        gain_variance=_FIRST_GAIN_VARIANCE,
    )
    return _settle(trials, model, window, max_lag, uncertainty_share=0)


def _fit_coarse_then_fine(
    trials: np.ndarray, window: slice, max_lag: int, block: int
) -> _Pass:
    """Fit the means of blocks of samples, then go on from there with every sample.

    A smooth response needs only two more passes. A sharper one, which the blocks blur,
    gets as many as still move its lags.
    """
    first_sample, coarse_window = in_blocks(window, block)
    coarse_trials = block_means(trials, first_sample, block)
    coarse = _fit(coarse_trials, coarse_window, max_lag // block)

    samples = np.arange(trials.shape[1])
    block_centres = block_means(samples, first_sample, block)
    template = np.interp(samples, block_centres, coarse.template)
    posterior = coarse.posterior.at_every_sample(block, max_lag)
    model = _update_model(trials, template, posterior)
    return _settle(trials, model, window, max_lag, uncertainty_share=_REFINED)


def _settle(
    trials: np.ndarray,
    model: _Model,
    window: slice,
    max_lag: int,
    uncertainty_share: float,
) -> _Pass:
    """Repeat both steps until the lags move little, or little for their SD."""
    previous_lags = np.full(len(trials), np.inf)
    for _ in range(_MAX_ITERATIONS):
        template = model.template
        posterior = _infer(trials, model, window, max_lag)
        model = _update_model(trials, template, posterior)
        moves = np.abs(posterior.mean_lags - previous_lags)
        negligible = uncertainty_share * posterior.lag_sds.mean()
        if moves.max() < _SETTLED or moves.mean() < negligible:
            break
        previous_lags = posterior.mean_lags
    return _Pass(template, posterior, model)


def _infer(
    trials: np.ndarray, model: _Model, window: slice, max_lag: int
) -> _Posterior:
    """Step 1: weigh every lag and gain of every trial, by Bayes' rule."""
    match, energy = _match_to_template(trials, model, window, max_lag)

    # At one lag, the log likelihood of a gain g is g * match - g**2 * energy / 2, a
    # normal curve. Times the gain's prior, it is the normal curve with these moments.
    # The prior's mean is 1, so its precision is added to the match as it is.
    prior_precision = 1 / model.gain_variance
    variance = 1 / (energy + prior_precision)  # (lag,)
    mean = variance * (match + prior_precision)  # (trial, lag)
    sd = np.sqrt(variance)

    # A response is never upside down, so only the curve's part above g = 0 counts.
    # The area of that part is the lag's likelihood, whatever the gain. Terms that are
    # equal at all lags are dropped.
    z = mean / sd
    log_share_positive = special.log_ndtr(z)
    log_likelihood = z**2 / 2 + np.log(sd) + log_share_positive
    lags = np.arange(-max_lag, max_lag + 1)
    log_prior = -0.5 * (lags / model.jitter) ** 2

    # Cutting a normal curve off at 0 raises its mean and lowers its variance. Both
    # follow from its density at the cut over the share kept (the inverse Mills ratio).
    mills_ratio = np.exp(-(z**2) / 2 - log_share_positive) / np.sqrt(2 * np.pi)
    share_of_variance = np.clip(1 - mills_ratio * (z + mills_ratio), 0, 1)
    return _Posterior(
        lags=lags,
        probability=special.softmax(log_likelihood + log_prior, axis=1),
        gain_at_lag=mean + sd * mills_ratio,
        gain_variance_at_lag=variance * share_of_variance,
    )


def _match_to_template(
    trials: np.ndarray, model: _Model, window: slice, max_lag: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return two products in the window, after whitening, of the delayed template.

    ``match`` (trial, lag) is that with each trial, and ``energy`` (lag,) with itself.
    """
    n_trials, n_times = trials.shape
    n_steps = fft.next_fast_len(n_times, real=True)
    noise_power = power_spectra(model.residuals, n_steps).mean(axis=0)
    # The inverse noise covariance, which whitens a product's sides
    precision = PrecisionFilter(noise_power, window.stop - window.start)

    # The longest delay brings the earliest stretch of the template into the window.
    stretches = with_margins(model.template, window, max_lag)
    energy = precision.sliding_energy(stretches)[::-1]

    # A trial is matched to the others' average, or its noise would match itself. That
    # average's energy is nearly the template's, which therefore serves for all.
    others = (n_trials * model.template - model.aligned) / (n_trials - 1)
    match = match_delayed(others, precision.apply(trials[:, window]), window, max_lag)
    return match, energy


def _update_model(
    trials: np.ndarray, template: np.ndarray, posterior: _Posterior
) -> _Model:
    """Step 2: estimate the model again, counting each lag by its probability."""
    probability = posterior.probability

    # The priors' widths are the spreads over all trials. They include each trial's
    # uncertainty: the means alone are shrunken, and would narrow them at every pass.
    common_lag = posterior.mean_lags.mean()
    lag_variance = (probability @ (posterior.lags - common_lag) ** 2).mean()
    squared_gain = posterior.gain_at_lag**2 + posterior.gain_variance_at_lag
    mean_squared_gain = (probability * squared_gain).sum(axis=1).mean()
    # The variance of gain / mean gain:
    gain_variance = mean_squared_gain / posterior.mean_gains.mean() ** 2 - 1

    # The noise is what is left of a trial without its expected response.
    responses = sum_delayed(template, probability * posterior.gain_at_lag)

    # Undo each trial's lag: average its advanced copies by probability.
    # Gains do not weight them, so that the template stays the trials' plain average.
    aligned = sum_advanced(trials, probability)
    # A later template with earlier lags fits as well, so the two could drift away
    # together. Giving the common lag back keeps the template at the mean latency.
    aligned = ndimage.shift(aligned, (0, common_lag), mode="nearest")

    return _Model(
        aligned=damp_noisy_frequencies(aligned),
        residuals=trials - responses,
        jitter=max(np.sqrt(lag_variance), _SMALLEST_JITTER),
        gain_variance=max(gain_variance, _SMALLEST_GAIN_VARIANCE),
    )


def damp_noisy_frequencies(trials: np.ndarray) -> np.ndarray:
    """Filter the trials, damping the frequencies at which their average is noise.

    Left in the template, that noise attracts the lags and grows with each pass.
    """
    # The SNR of the average at each frequency: its power over its squared error
    cosines = fft.dct(trials, norm="ortho")  # (trial, frequency)
    squared_error = cosines.var(axis=0) / len(trials) + 1e-12
    snr = cosines.mean(axis=0) ** 2 / squared_error
    snr = ndimage.uniform_filter1d(snr, _N_SMOOTHED)

    # A Wiener filter: near 1 where the SNR is high, and 0 up to the margin
    passed = 1 - _NOISE_MARGIN / np.maximum(snr, _NOISE_MARGIN)
    # Above the response's band, a frequency passes only by chance. So the filter ends
    # at the first blocked frequency past the strongest one.
    strongest = snr.argmax()
    blocked = np.flatnonzero(passed[strongest:] == 0)
    if len(blocked):
        passed[strongest + blocked[0] :] = 0
    passed[0] = 1  # the offset stays, as amplitudes are measured from zero
    return fft.idct(cosines * passed, norm="ortho")
