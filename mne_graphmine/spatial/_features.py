"""Graph Fourier coefficients as features for decoding."""

from typing import Any, Self

import mne
import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._inputs import Picks, channel_indices, check_finite, load_trials, pick_one_type
from .._runtime import check_number, check_option, name_list
from ._ranking import ww_scores
from ._sensor_graph import MIN_SENSORS, mode_courses, sensor_basis


def _as_epochs_list(X: Any) -> list[mne.BaseEpochs]:
    """Return X as Epochs, which scikit-learn's splitters turn into lists; or none."""
    if isinstance(X, mne.BaseEpochs):
        return [X]
    if isinstance(X, list) and all(isinstance(part, mne.BaseEpochs) for part in X):
        return X
    return []


def _most_separable_first(courses: np.ndarray, y: ArrayLike | None) -> np.ndarray:
    """Order the modes by their best WW-score for any class against the rest."""
    labels = np.asarray(y)
    if labels.shape != (len(courses),) or len(np.unique(labels)) < 2:
        raise ValueError("select='separable' needs y, with two or more classes.")
    classes, counts = np.unique(labels, return_counts=True)
    if counts.min() < 2:
        raise ValueError(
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

    def _picked(self, X: Any) -> np.ndarray:
        """Return the (trial, channel, time) data of the fitted channels."""
        parts = _as_epochs_list(X)
        if parts:
            bad = sorted(set(self.ch_names_) & set(parts[0].info["bads"]))
            if bad:
                raise ValueError(f"Channel {name_list(bad)} is bad. Refit.")
            return np.vstack(
                [load_trials(part, self.ch_names_, min_trials=1).data for part in parts]
            )
        data = np.asarray(X, dtype=float)
        if self.info is None or data.ndim != 3 or data.shape[1] != self.info["nchan"]:
            raise ValueError(
                "X must be Epochs, or (n_trials, n_channels, n_times) with the "
                f"channels of info; got the shape {data.shape}."
            )
        data = data[:, channel_indices(self.info, self.ch_names_)]
        check_finite(data, self.ch_names_)
        return data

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
            raise ValueError("Arrays have no sensor positions. Pass info, or Epochs.")
        self.ch_names_ = pick_one_type(info, self.picks, minimum=MIN_SENSORS)
        modes = sensor_basis(info, self.ch_names_).modes
        if self.n_modes is not None:
            check_number("n_modes", self.n_modes, 1, len(modes), whole=True)
        courses = mode_courses(self._picked(X), modes)
        if self.select == "separable":
            order = _most_separable_first(courses, y)
        else:
            order = np.arange(len(modes))
        self.mode_indices_ = order[: self.n_modes]
        self.modes_ = modes[:, self.mode_indices_]
        self.n_times_ = courses.shape[-1]
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Project trials on the modes.

        Parameters
        ----------
        X : mne.Epochs | array, shape (n_trials, n_channels, n_times)
            The trials.

        Returns
        -------
        array, shape (n_trials, n_modes * n_times) | (n_trials, n_modes, n_times)
            In the units of the data.
        """
        check_is_fitted(self, "modes_")
        courses = self.modes_.T @ self._picked(X)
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
