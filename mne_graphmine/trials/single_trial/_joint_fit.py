"""Maximise the likelihood of ``_joint_model``, freely or with a difference held."""

import numpy as np
from scipy import optimize

from ._joint_model import (
    GAIN,
    GAIN_SDS,
    JITTERS,
    SHIFT,
    SMALLEST_JITTER,
    TEMPLATE,
    ConditionModel,
    Population,
)
from ._template import LAGS, choose_basis

LARGEST_LAG = 0.5  # windows, for the shift and the jitters
_FIRST_JITTER = 0.1
_FIRST_GAIN_SD = 0.3
_MAX_NOISE_UPDATES = 8
_SETTLED = 0.004  # windows; the noise is updated until no jitter moves by more


class JointFit:
    """The best parameters for two conditions' ``(n_trials, n_times)`` trials.

    Attributes
    ----------
    parameters : array, shape (n_parameters,)
        Laid out as ``_joint_model`` says.
    cost : float
        The negative log of their likelihood and the template's prior.
    covariance : array, shape (n_parameters, n_parameters)
        Their uncertainty if the model is true: the inverse of the cost's curvature.
    influences : list of array, shape (n_trials, n_parameters)
        How far each trial of each condition moves them. The spread of these is their
        uncertainty whether the model is true or not.
    """

    def __init__(self, anchor: np.ndarray, other: np.ndarray, window: slice) -> None:
        self.models = [
            ConditionModel(anchor, window, 0),
            ConditionModel(other, window, 1),
        ]
        precision = self.models[0].trial_weights.sum() * self.models[0].precision
        self.basis = choose_basis(anchor[:, window].mean(axis=0), precision)
        self.n_parameters = TEMPLATE.start + self.basis.n_cosines

        # The responses and the noise are each what the other leaves, so fit in turn.
        self.parameters = self._first_guess()
        for n_updates in range(_MAX_NOISE_UPDATES + 1):
            if n_updates:
                for model in self.models:
                    model.update_noise(self.parameters, self.basis)
            previous = self.parameters
            self._steps = _unit_steps(self._rough_curvature(previous))
            self.parameters, self.cost = self.minimize(previous)
            change = np.abs(self.parameters - previous)[list(JITTERS)].max()
            if n_updates and change < _SETTLED:
                break
        self._steps = _unit_steps(self._curvature(self.parameters))
        self.covariance = self._steps @ self._steps.T
        self.influences = [
            scores @ self.covariance for scores in self.scores(self.parameters)
        ]

    def cost_and_gradient(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the cost of any parameters, and its gradient."""
        weights = parameters[TEMPLATE]
        cost = weights @ weights / 2
        gradient = np.zeros(self.n_parameters)
        gradient[TEMPLATE] = weights
        for model in self.models:
            fits = model.fit_trials(parameters, self.basis)
            cost -= fits.log_likelihood
            gradient -= fits.scores.sum(axis=0)
        return cost, gradient

    def minimize(
        self, start: np.ndarray, contrast: np.ndarray | None = None, value: float = 0.0
    ) -> tuple[np.ndarray, float]:
        """Return the best parameters and their cost.

        With a contrast, ``contrast @ parameters`` is held at ``value``.
        """
        # The search moves in steps of about one standard error, in directions that are
        # about independent. It then needs a dozen evaluations instead of hundreds.
        steps = self._steps

        def cost_of_move(move: np.ndarray) -> tuple[float, np.ndarray]:
            cost, gradient = self.cost_and_gradient(start + steps @ move)
            return cost, gradient @ steps

        bounded = [SHIFT, *JITTERS]
        lowest = np.array([-LARGEST_LAG, SMALLEST_JITTER, SMALLEST_JITTER])
        constraints = [
            optimize.LinearConstraint(
                steps[bounded], lowest - start[bounded], LARGEST_LAG - start[bounded]
            )
        ]
        if contrast is not None:
            distance = value - contrast @ start
            constraints.append(
                optimize.LinearConstraint(contrast @ steps, distance, distance)
            )
        found = optimize.minimize(
            cost_of_move,
            np.zeros(self.n_parameters),
            jac=True,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-3, "maxiter": 200},
        )
        return start + steps @ found.x, float(found.fun)

    def scores(self, parameters: np.ndarray) -> list[np.ndarray]:
        """Return each condition's ``(trial, parameter)`` slopes of the likelihood."""
        return [
            model.fit_trials(parameters, self.basis).scores for model in self.models
        ]

    def _first_guess(self) -> np.ndarray:
        """Fit the template to the anchor's average, then move it onto the other's."""
        anchor, other = self.models
        parameters = np.zeros(self.n_parameters)
        parameters[list(JITTERS)] = _FIRST_JITTER
        parameters[list(GAIN_SDS)] = _FIRST_GAIN_SD
        # (time, cosine): each cosine as an average shows it, blurred by the jitter
        delayed = self.basis.at(anchor.times - LAGS[:, None])
        blurred = np.tensordot(Population.of(parameters, 0).lag_shares, delayed, axes=1)
        curvature = anchor.trial_weights.sum() * blurred.T @ anchor.precision @ blurred
        curvature += np.eye(len(curvature))  # the prior's
        products = anchor.whitened.sum(axis=0) @ blurred
        parameters[TEMPLATE] = np.linalg.solve(curvature, products)

        # Every lag is tried, as a search from 0 could end on a neighbouring wave.
        templates = self.basis.delayed(parameters[TEMPLATE])
        match = templates @ other.whitened.sum(axis=0)
        energy = ((templates @ other.precision) * templates).sum(axis=1)
        energy *= other.trial_weights.sum()
        goodness = match / np.sqrt(energy)
        goodness[np.abs(LAGS) >= LARGEST_LAG] = -np.inf
        best = goodness.argmax()
        parameters[SHIFT] = LAGS[best]
        parameters[GAIN] = match[best] / energy[best]
        return parameters

    def _rough_curvature(self, parameters: np.ndarray) -> np.ndarray:
        """Approximate the curvature cheaply, by the spread of the trials' scores."""
        scores = np.concatenate(self.scores(parameters))
        return scores.T @ scores + np.diag(_ranges(self.n_parameters) ** -2)

    def _curvature(self, parameters: np.ndarray) -> np.ndarray:
        """Return the cost's second derivatives, by differences of its gradient."""
        step = 1e-6
        _, gradient = self.cost_and_gradient(parameters)
        moved = parameters + step * np.eye(self.n_parameters)
        gradients = np.array([self.cost_and_gradient(point)[1] for point in moved])
        curvature = (gradients - gradient) / step
        return (curvature + curvature.T) / 2


def _ranges(n_parameters: int) -> np.ndarray:
    """Return how well each parameter is known without any trial, roughly."""
    ranges = np.ones(n_parameters)
    ranges[[SHIFT, *JITTERS]] = LARGEST_LAG
    return ranges


def _unit_steps(curvature: np.ndarray) -> np.ndarray:
    """Return columns that each move the parameters by one standard error.

    Where the cost is flat, or bends down at a bound, no step exceeds a range.
    """
    ranges = _ranges(len(curvature))
    values, directions = np.linalg.eigh(ranges[:, None] * curvature * ranges)
    return ranges[:, None] * directions / np.sqrt(np.maximum(np.abs(values), 1))
