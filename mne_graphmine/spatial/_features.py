"""Graph Fourier coefficients as features for decoding."""

from dataclasses import dataclass
from typing import Any, Self

import mne
import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._inputs import Picks, channel_indices, check_finite, load_trials, pick_one_type
from .._runtime import InputError, check_number, check_option, name_list, warn
from ._ranking import ww_scores
from ._sensor_graph import MIN_SENSORS, mode_courses, sensor_basis


def _as_epochs_list(X: Any) -> list[mne.BaseEpochs]:
    """Return X as Epochs, which scikit-learn's splitters turn into lists; or none."""
    if isinstance(X, mne.BaseEpochs):
        return [X]
    if isinstance(X, list) and all(isinstance(part, mne.BaseEpochs) for part in X):
        return X
    return []


@dataclass(frozen=True)
class _TimeAxis:
    """When the samples of trials were taken."""

    n_times: int
    sfreq: float
    start: float | None  # arrays do not tell

    def matches(self, other: Self) -> bool:
        """Tell whether each sample is within half a sample of its counterpart."""
        offset = 0.0
        if self.start is not None and other.start is not None:
            offset = abs(self.start - other.start)
        drift = self.n_times * abs(1 / self.sfreq - 1 / other.sfreq)
        return self.n_times == other.n_times and offset + drift < 0.5 / self.sfreq

    def __str__(self) -> str:
        start = "" if self.start is None else f" from {self.start:g} s"
        return f"{self.n_times} samples at {self.sfreq:g} Hz{start}"


def _shared_time_axis(parts: list[mne.BaseEpochs]) -> _TimeAxis:
    """Return the time axis of Epochs that are to be stacked."""
    first, *others = (
        _TimeAxis(len(part.times), part.info["sfreq"], float(part.times[0]))
        for part in parts
    )
    for other in others:
        if not first.matches(other):
            raise InputError(
                f"The Epochs in X have different times: {first}, and {other}. Crop "
                "and resample them alike."
            )
    return first


def _most_separable_first(courses: np.ndarray, y: ArrayLike | None) -> np.ndarray:
    """Order the modes by their best WW-score for any class against the rest."""
    labels = np.asarray(y)
    if labels.shape != (len(courses),) or len(np.unique(labels)) < 2:
        raise InputError("select='separable' needs y, with two or more classes.")
    classes, counts = np.unique(labels, return_counts=True)
    if counts.min() < 2:
        raise InputError(
            "select='separable' needs at least 2 trials of each class, and class "
            f"'{classes[counts.argmin()]}' has 1. Leave it out, or use select='smooth'."
        )
    if len(classes) == 2:  # the second class would repeat the first one's test
        classes = classes[:1]
    # (class, mode)
    scores = [
        ww_scores(courses[labels == label], courses[labels != label])
        for label in classes
    ]
    return np.argsort(-np.max(scores, axis=0), kind="stable")


class GraphFourierFeatures(TransformerMixin, BaseEstimator):
    """Turn trials into the time courses of the sensor graph's modes.

    Parameters
    ----------
    info : mne.Info | None
        The channels of array input. Epochs bring their own.
    n_modes : int | None
        How many modes to keep. None keeps all.
    select : "smooth" | "separable"
        Keep the smoothest modes, or those whose WW-score for each class against the
        rest is highest in the training trials.
    picks : str | list | slice | None
        Channels of one type. None takes the good EEG or MEG channels.
    flatten : bool
        Whether to return a row for each trial, or (trial, mode, time) for MNE's
        estimators.

    Attributes
    ----------
    ch_names_ : list of str
        The channels used.
    mode_indices_ : array of int, shape (n_modes,)
        The modes kept, counted from the smoothest.
    modes_ : array, shape (n_channels, n_modes)
        Their spatial patterns.
    """

    def __init__(
        self,
        info: mne.Info | None = None,
        *,
        n_modes: int | None = None,
        select: str = "smooth",
        picks: Picks = None,
        flatten: bool = True,
    ) -> None:
        self.info = info
        self.n_modes = n_modes
        self.select = select
        self.picks = picks
        self.flatten = flatten

    def _picked(self, X: Any) -> tuple[np.ndarray, _TimeAxis]:
        """Return the fitted channels' (trial, channel, time) data, and its times."""
        parts = _as_epochs_list(X)
        if parts:
            marked = {name for part in parts for name in part.info["bads"]}
            bad = sorted(marked & set(self.ch_names_))
            if bad:
                raise InputError(f"Channel {name_list(bad)} is bad. Refit.")
            time_axis = _shared_time_axis(parts)
            loaded = [load_trials(part, self.ch_names_, min_trials=1) for part in parts]
            return np.vstack([trials.data for trials in loaded]), time_axis
        data = np.asarray(X, dtype=float)
        if self.info is None or data.ndim != 3 or data.shape[1] != self.info["nchan"]:
            raise InputError(
                "X must be Epochs, or (n_trials, n_channels, n_times) with the "
                f"channels of info; got the shape {data.shape}."
            )
        data = data[:, channel_indices(self.info, self.ch_names_)]
        check_finite(data, self.ch_names_)
        return data, _TimeAxis(data.shape[-1], self.info["sfreq"], start=None)

    def _check_times(self, time_axis: _TimeAxis) -> None:
        """Refuse trials whose columns would stand for other times than in ``fit``."""
        if self._time_axis.matches(time_axis):
            return
        message = (
            f"These trials have {time_axis}, and those in fit had {self._time_axis}, "
            "so their features do not correspond. Crop and resample them alike."
        )
        if self.flatten:
            raise InputError(message)
        warn(message)  # the time courses are right, and keep their own axis

    def fit(self, X: Any, y: ArrayLike | None = None) -> Self:
        """Find the modes.

        Parameters
        ----------
        X : mne.Epochs | array, shape (n_trials, n_channels, n_times)
            The trials.
        y : array, shape (n_trials,) | None
            Their classes, for ``select="separable"``.

        Returns
        -------
        GraphFourierFeatures
            The fitted transformer.
        """
        check_option("select", self.select, ("smooth", "separable"))
        parts = _as_epochs_list(X)
        info = parts[0].info if parts else self.info
        if info is None:
            raise InputError("Arrays have no sensor positions. Pass info, or Epochs.")
        self.ch_names_ = pick_one_type(info, self.picks, minimum=MIN_SENSORS)
        modes = sensor_basis(info, self.ch_names_).modes
        if self.n_modes is not None:
            check_number("n_modes", self.n_modes, 1, len(modes), whole=True)
        data, time_axis = self._picked(X)
        courses = mode_courses(data, modes)
        if self.select == "separable":
            order = _most_separable_first(courses, y)
        else:
            order = np.arange(len(modes))
        self.mode_indices_ = order[: self.n_modes]
        self.modes_ = modes[:, self.mode_indices_]
        self.n_times_ = time_axis.n_times
        self._time_axis = time_axis
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Project trials on the modes.

        Parameters
        ----------
        X : mne.Epochs | array, shape (n_trials, n_channels, n_times)
            The trials, with the times of those in :meth:`fit`. Other times are an
            error, or only a warning with ``flatten=False``.

        Returns
        -------
        array, shape (n_trials, n_modes * n_times) | (n_trials, n_modes, n_times)
            In the units of the data.
        """
        check_is_fitted(self, "modes_")
        data, time_axis = self._picked(X)
        self._check_times(time_axis)
        courses = self.modes_.T @ data
        return courses.reshape(len(courses), -1) if self.flatten else courses

    def get_feature_names_out(self, input_features: None = None) -> np.ndarray:
        """Return names such as ``mode3_sample12``.

        Parameters
        ----------
        input_features : None
            Unused; scikit-learn passes it.

        Returns
        -------
        array of str, shape (n_modes * n_times,)
            In the order of the flattened features.
        """
        check_is_fitted(self, "modes_")
        names = [
            f"mode{mode}_sample{sample}"
            for mode in self.mode_indices_
            for sample in range(self.n_times_)
        ]
        return np.array(names, dtype=object)
