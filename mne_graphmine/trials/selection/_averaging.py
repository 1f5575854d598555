"""The ways in which reports and studies average trials, each as a weight per trial."""

from dataclasses import dataclass
from typing import Self

import mne
import numpy as np

from ..._inputs import split_conditions
from ..._runtime import check_option
from ._mining import mine_trials
from ._robust import weigh_trials, weighted_evoked
from ._rules import make_rule
from ._selection import TrialSelection


def scale_departures(data: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return trials whose plain mean and standard error are the weighted ones.

    Each trial's departure from the weighted mean is scaled by its relative weight.
    The variance of their mean is then the sandwich estimate, Σw²(x - mean)².
    """
    if (weights == weights[0]).all():
        return data
    shares = weights / weights.sum()
    mean = np.tensordot(shares, data, 1)
    scaled = data - mean
    scaled *= len(data) * shares[:, np.newaxis, np.newaxis]
    scaled += mean
    return scaled


@dataclass(frozen=True)
class WeightedTrials:
    """Trials, with how much each counts in its condition's average."""

    epochs: mne.BaseEpochs  # loaded; one event type for each condition
    weights: np.ndarray  # (n_trials,); 0 for a trial that is dropped
    selection: TrialSelection | None = None  # of hubs and the core

    def kept_indices(self) -> dict[str, np.ndarray]:
        """Return each condition's trials that have any weight."""
        return {
            name: members[self.weights[members] > 0]
            for name, members in split_conditions(self.epochs).items()
        }

    def kept(self) -> mne.BaseEpochs:
        """Return a copy without the dropped trials, whose log gives the reasons."""
        if self.selection is not None:
            return self.selection.apply(self.epochs)
        return self.epochs.copy().drop(self.weights == 0, "FLAT", verbose=False)

    def average(self, name: str, members: np.ndarray, picks: str | None) -> mne.Evoked:
        """Return the weighted average of some trials, with their effective count."""
        return weighted_evoked(self.epochs, picks, self.weights, members, name)

    def averages(self, picks: str | None = None) -> list[mne.Evoked]:
        """Return each condition's average."""
        return [self.average(*item, picks) for item in self.kept_indices().items()]

    def standard_errors(self) -> np.ndarray:
        """Return the averages' (condition, channel, time) errors; NaN of one trial."""
        data = self.epochs.get_data(copy=False)
        conditions = self.kept_indices()
        errors = np.full((len(conditions), *data.shape[1:]), np.nan)
        for row, members in enumerate(conditions.values()):
            if len(members) > 1:
                with np.errstate(invalid="ignore"):  # a bad channel may hold inf
                    scaled = scale_departures(data[members], self.weights[members])
                    errors[row] = scaled.std(axis=0, ddof=1) / np.sqrt(len(members))
        return errors

    def as_unweighted(self) -> mne.BaseEpochs:
        """Return trials whose plain mean and error are the weighted ones."""
        weights = self.weights[self.weights > 0]
        epochs = self.kept()
        data = epochs.get_data(copy=False)
        for members in split_conditions(epochs).values():
            with np.errstate(invalid="ignore"):
                data[members] = scale_departures(data[members], weights[members])
        return epochs


@dataclass(frozen=True)
class Averaging:
    """How trials become averages."""

    method: str
    min_degree: int | str

    @classmethod
    def from_options(cls, method: str | None, min_degree: int | str | None) -> Self:
        """Check the user's choice. A degree alone asks for hubs."""
        if method is None:
            method = "weighted" if min_degree is None else "hubs"
        check_option("method", method, ("weighted", "none", "core", "hubs"))
        averaging = cls(method, "auto" if min_degree is None else min_degree)
        # Only hubs take a degree. The core's rule refuses one for every other method.
        make_rule("hubs" if method == "hubs" else "core", averaging.min_degree)
        return averaging

    @property
    def selects(self) -> bool:
        """Whether trials are chosen, which is done at one channel and in a window."""
        return self.method in ("core", "hubs")

    def weigh(
        self,
        epochs: mne.BaseEpochs,
        channel: str | None,
        tmin: float | None,
        tmax: float | None,
    ) -> WeightedTrials:
        """Weigh loaded trials. Only a selection looks at the channel and window."""
        if self.method == "weighted":
            return WeightedTrials(epochs, weigh_trials(epochs))
        if self.method == "none" or channel is None:
            return WeightedTrials(epochs, np.ones(len(epochs)))
        selection = mine_trials(
            epochs,
            [channel],
            method=self.method,
            min_degree=self.min_degree,
            tmin=tmin,
            tmax=tmax,
        )
        return WeightedTrials(epochs, selection.mask.astype(float), selection)

    def describe(self) -> str:
        """Say what is done, as a sentence of a methods section."""
        if self.method == "weighted":
            return (
                "Within each condition, noisy trials were weighted by the inverse of "
                "their residual variance over all good channels and the whole epoch; "
                "trials up to 1.5 times the median variance weighed the same."
            )
        if self.method == "none":
            return "All trials were averaged with equal weight."
        if self.method == "core":
            return (
                "Within each condition, trials were ranked by the mean length of their "
                "edges in the Gabriel graph of their Euclidean distances, and outlying "
                "ones were dropped if that lowered the noise of the average by a fifth."
            )
        threshold = f"degree {self.min_degree}"
        if self.min_degree == "auto":
            threshold = "the degree from 1 to 4 that maximised the SNR of the average"
        return (
            "Within each condition, trials were embedded in a plane by their distance "
            "correlation, and hubs of their Gabriel graph were kept (Dimitriadis et "
            f"al., 2018), with a threshold of {threshold}."
        )
