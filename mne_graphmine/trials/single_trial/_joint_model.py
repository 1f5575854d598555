"""The likelihood of two conditions' trials, which share one waveform.

As in ``_whitened``, ``trial(t) = gain * template(t - lag) + noise(t)``. But no trial's
lag or gain is estimated. They are integrated out, so that what is fitted is their mean
and SD in each condition, which noise makes less certain but does not shrink. The
template is fitted with them, so its error enters theirs.

The first condition is the anchor: its mean lag is 0 and its mean gain 1. Times are in
window lengths from the window's start, and the anchor's average has a range of 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ._noise import noise_precision, power_spectra
from ._template import HIGHEST_FREQUENCY, LAG_STEP, LAGS, CosineBasis

SMALLEST_JITTER = 0.6 * LAG_STEP  # a narrower distribution falls between the lags
_LEAST_LAG_ERROR = 0.7 * LAG_STEP
_SD_OF_LOGISTIC = np.pi / np.sqrt(3)
_NEGLIGIBLE = -60.0  # a log probability; arithmetic on far smaller numbers is slow

# The places in the parameter vector; a pair has one for each condition.
SHIFT = 0  # the second condition's mean lag
GAIN = 1  # and its mean gain
JITTERS = (2, 3)  # the SD of the lags
GAIN_SDS = (4, 5)
TEMPLATE = slice(6, None)  # the cosines' weights


@dataclass(frozen=True)
class Population:
    """The distributions of one condition's lags and gains.

    Gains are normal. Lags are logistic, which is like normal with longer tails: real
    trials have a few far-off lags, and these must not decide the jitter alone.
    """

    mean_lag: float
    jitter: float
    mean_gain: float
    gain_sd: float

    @classmethod
    def of(cls, parameters: np.ndarray, condition: int) -> "Population":
        """Read those of condition 0 or 1 from the parameter vector."""
        return cls(
            mean_lag=parameters[SHIFT] if condition else 0.0,
            jitter=parameters[JITTERS[condition]],
            mean_gain=parameters[GAIN] if condition else 1.0,
            gain_sd=parameters[GAIN_SDS[condition]],
        )

    @cached_property
    def lag_z(self) -> np.ndarray:
        """Each lag's distance from the mean, in the logistic distribution's scale."""
        return _SD_OF_LOGISTIC * (LAGS - self.mean_lag) / self.jitter

    @cached_property
    def log_lag_shares(self) -> np.ndarray:
        """The log of the share of trials that has each lag."""
        log_density = -2 * np.logaddexp(self.lag_z / 2, -self.lag_z / 2)
        return log_density - np.logaddexp.reduce(log_density)

    @property
    def lag_shares(self) -> np.ndarray:
        """The share of trials that has each lag."""
        return np.exp(np.maximum(self.log_lag_shares, _NEGLIGIBLE))


@dataclass(frozen=True)
class TrialFits:
    """How one condition's trials fit one parameter vector."""

    log_likelihood: float
    scores: np.ndarray  # (trial, parameter): each trial's part of the gradient
    # (trial, lag): the lag's probability times the gain's mean, and its mean square
    weighted_gain: np.ndarray
    weighted_squared_gain: np.ndarray


class ConditionModel:
    """One condition's trials, whitened for its own noise."""

    def __init__(self, trials: np.ndarray, window: slice, condition: int) -> None:
        self.trials = trials
        self.window = window
        self.condition = condition
        self.times = np.linspace(0, 1, window.stop - window.start)
        # At first, all that differs between trials counts as noise.
        self._set_noise(power_spectra(trials - trials.mean(axis=0)))

    def _set_noise(self, power: np.ndarray) -> None:
        """Whiten for noise with this ``(trial, frequency)`` power."""
        # Trials share the spectrum's shape, but each has its own level, judged in the
        # template's band. Otherwise an artefact would pass for a far-off lag.
        n_window = len(self.times)
        frequencies = np.fft.rfftfreq(2 * self.trials.shape[1], 1 / n_window)
        in_band = (frequencies > 0) & (frequencies <= HIGHEST_FREQUENCY)
        band_power = power[:, in_band] + 1e-12
        levels = (band_power / band_power.mean(axis=0)).mean(axis=1, keepdims=True)
        spectrum = (power / levels).mean(axis=0)

        # In almost noiseless trials, the distance to the nearest candidate lag is the
        # larger error. White noise that hides so small a shift stands in for it.
        slope = np.gradient(self.trials[:, self.window].mean(axis=0), self.times)
        spectrum = np.maximum(spectrum, (slope @ slope) * (LAG_STEP / 3) ** 2)
        self.precision = noise_precision(spectrum, n_window)

        # Nor is any trial trusted to know its lag much better than the lags' step. The
        # likelihood would have a ridge at each step, and the search would stop at one.
        least_level = (slope @ self.precision @ slope) * _LEAST_LAG_ERROR**2
        self.trial_weights = 1 / np.maximum(levels, least_level)  # (trial, 1)
        whitened = self.trials[:, self.window] @ self.precision
        self.whitened = self.trial_weights * whitened  # (trial, time)

    def fit_trials(self, parameters: np.ndarray, basis: CosineBasis) -> TrialFits:
        """Return the log likelihood, up to a constant, and its derivatives."""
        population = Population.of(parameters, self.condition)
        templates = basis.delayed(parameters[TEMPLATE])
        whitened_templates = templates @ self.precision
        # (trial, lag): the delayed template's product with the trial, and with itself
        match = self.whitened @ templates.T
        energy = self.trial_weights * (whitened_templates * templates).sum(axis=1)

        # A gain g has the log likelihood g * match - g**2 * energy / 2. Its normal
        # distribution integrates out in closed form, leaving each lag's likelihood.
        gain_variance = population.gain_sd**2
        surplus = match - population.mean_gain * energy  # over a trial of mean gain
        shrinkage = 1 / (1 + gain_variance * energy)
        log_joint = population.mean_gain * (match + surplus) / 2
        log_joint += (gain_variance * shrinkage * surplus**2 + np.log(shrinkage)) / 2
        log_joint += population.log_lag_shares

        # Sum over the lags, relative to the best one so that nothing overflows.
        best = log_joint.max(axis=1, keepdims=True)
        probability = np.exp(np.maximum(log_joint - best, _NEGLIGIBLE))
        total = probability.sum(axis=1, keepdims=True)
        probability /= total

        # The gain's mean and mean square, were each lag the true one
        pull = shrinkage * surplus
        gain = population.mean_gain + gain_variance * pull
        weighted_gain = probability * gain
        weighted_squared_gain = probability * (gain**2 + gain_variance * shrinkage)

        # Each derivative is that at a known lag, averaged by the lags' probabilities.
        scores = np.zeros((len(match), len(parameters)))
        excess = probability - population.lag_shares
        lag_slope = np.tanh(population.lag_z / 2) / population.jitter
        if self.condition:
            scores[:, SHIFT] = _SD_OF_LOGISTIC * excess @ lag_slope
            scores[:, GAIN] = (probability * pull).sum(axis=1)
        scores[:, JITTERS[self.condition]] = excess @ (population.lag_z * lag_slope)
        unexplained = (probability * (pull**2 - shrinkage * energy)).sum(axis=1)
        scores[:, GAIN_SDS[self.condition]] = population.gain_sd * unexplained
        # The template enters through the match, and through the energy.
        through_match = basis.products(self.whitened, weighted_gain)
        energy_slopes = basis.products(whitened_templates)  # (lag, cosine)
        through_energy = self.trial_weights * weighted_squared_gain @ energy_slopes
        scores[:, TEMPLATE] = through_match - through_energy
        return TrialFits(
            log_likelihood=float((best + np.log(total)).sum()),
            scores=scores,
            weighted_gain=weighted_gain,
            weighted_squared_gain=weighted_squared_gain,
        )

    def update_noise(self, parameters: np.ndarray, basis: CosineBasis) -> None:
        """Estimate the noise again, from the whole epoch less the fitted responses."""
        fits = self.fit_trials(parameters, basis)
        templates = self._over_the_epoch(basis.delayed(parameters[TEMPLATE]))
        responses = fits.weighted_gain @ templates  # (trial, time)
        residuals = self.trials - responses
        residuals -= residuals.mean(axis=0)  # the response outside the window
        n_trials = len(residuals)
        power = power_spectra(residuals) * n_trials / (n_trials - 1)
        # A fitted response takes some noise with it, as much as it is uncertain. Left
        # out, that noise would pass for jitter, and more so in the noisier condition.
        uncertainty = fits.weighted_squared_gain @ power_spectra(templates)
        uncertainty -= power_spectra(responses)
        self._set_noise(power + np.maximum(uncertainty, 0))

    def _over_the_epoch(self, templates: np.ndarray) -> np.ndarray:
        """Continue ``(lag, time)`` waveforms outside the window, fading to zero."""
        edge_level = (templates[:, :1] + templates[:, -1:]) / 2
        samples = np.arange(self.trials.shape[1])
        nearest = np.clip(samples, self.window.start, self.window.stop - 1)
        windows_away = np.abs(samples - nearest) / len(self.times)
        fade = np.clip(1 - 4 * windows_away, 0, 1)
        return (templates - edge_level)[:, nearest - self.window.start] * fade
