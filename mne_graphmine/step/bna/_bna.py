"""Brain Network Activation analysis, as a scikit-learn transformer."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
import pandas as pd
from mne.utils import fill_doc, logger
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ..._inputs import Bands, Picks, response_start, time_window
from ..._io import Saveable
from ..._runtime import (
    about_subject,
    check_number,
    check_option,
    map_in_threads,
    single_threaded_blas,
)
from ..._runtime.progress import map_with_progress
from ...recordings import Subjects, in_subject_order, name_recordings, subject_average
from ..parcellation import BANDS, RATE, Parcellation, parcellate_evoked, step_bands
from ._matching import estimate_delay, feature_table, match, step_names
from ._reference import Constraints, Reference, build_reference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TIME_WINDOWS = {"delta": 0.08, "theta": 0.04, "alpha": 0.025, "beta": 0.012}
_FITTED = (
    "bands_",
    "ch_type_",
    "classes_",
    "features_",
    "span_",
    "train_features_",
    "train_labels_",
)


@fill_doc
class BNA(Saveable, TransformerMixin, BaseEstimator):
    """Describe averages by how they match each class's reference network.

    ``fit`` clusters the STEPs of each class into group STEPs, and connects those
    that are synchronous. ``transform`` gives, for each group STEP, the topographic
    similarity and the GFP of the recording's matching STEP (0 without one), and for
    each connection the lags between peaks and between onsets (the group's mean
    without a match).

    Parameters
    ----------
    bands : dict | list of str | None
        As in :func:`parcellate_evoked`.
    tmin, tmax : float | None
        The latencies of group STEPs, in seconds. None is the stimulus, and the end.
    picks : str | list | slice | None
        Channels of one type. Recordings need not share channels or sampling rates.
    coverage : float
        The share of a class that must have a group STEP, or a connection.
    time_windows : dict | None
        For each band, how far in seconds a STEP's peak may be from a group STEP's.
        The defaults are 80, 40, 25 and 12 ms, and for other bands a quarter of the
        period of their centre.
    radius : float
        How far it may be on the scalp, in head radii.
    synchrony : float
        The largest lag of a connection, in seconds.
    matching : "fixed" | "delay"
        ``"fixed"`` windows are as published. ``"delay"`` first finds how much later
        the whole recording is, allows for that, and adds it as a feature.
    max_delay : float
        The largest such delay either way, in seconds.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Attributes
    ----------
    classes_ : array
        The labels; ``["all"]`` if ``fit`` got none.
    features_ : pandas.DataFrame
        Each feature's ``name``, reference ``label``, ``step`` and ``kind``.
    train_features_ : array, shape (n_recordings, n_features)
        The training recordings' features; lags without a match are NaN.
    train_labels_ : array, shape (n_recordings,)
        Their labels.

    References
    ----------
    Stern, Reches & Geva (2016), Frontiers in Computational Neuroscience 10:137.
    """

    def __init__(
        self,
        *,
        bands: Bands | None = None,
        tmin: float | None = None,
        tmax: float | None = None,
        picks: Picks = None,
        coverage: float = 0.7,
        time_windows: Mapping[str, float] | None = None,
        radius: float = 0.5,
        synchrony: float = 0.03,
        matching: str = "fixed",
        max_delay: float = 0.1,
        n_jobs: int | None = None,
        verbose: bool | str | int | None = None,
    ) -> None:
        self.bands = bands
        self.tmin = tmin
        self.tmax = tmax
        self.picks = picks
        self.coverage = coverage
        self.time_windows = time_windows
        self.radius = radius
        self.synchrony = synchrony
        self.matching = matching
        self.max_delay = max_delay
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _constraints(self) -> Constraints:
        check_number("coverage", self.coverage, 0.01, 1)
        check_number("radius", self.radius, 0, strict=True)
        check_number("synchrony", self.synchrony, 0, 1)
        check_number("max_delay", self.max_delay, 0, 1)
        check_option("matching", self.matching, ("fixed", "delay"))
        windows = {
            name: _TIME_WINDOWS[name] if band == BANDS.get(name) else 0.5 / sum(band)
            for name, band in self.bands_.items()
        }
        for name, window in (self.time_windows or {}).items():
            check_option("Each band of time_windows", name, self.bands_)
            check_number(f"time_windows['{name}']", window, 0, 1, strict=True)
            windows[name] = window
        return Constraints(
            windows, self.radius, self.coverage, self.synchrony, self.span_
        )

    def parcellate(self, X: Subjects) -> list[Parcellation]:
        """Parcellate recordings once, to save that work in every fold.

        Parameters
        ----------
        X : list | dict
            Evoked objects, files of one average, or Parcellation objects.

        Returns
        -------
        list of Parcellation
            To pass to ``fit`` and ``transform``. Nothing is learnt.
        """
        named = name_recordings(X, minimum=1)
        if all(isinstance(own, Parcellation) for own in named.values()):
            return list(named.values())

        def parcellate(name: str) -> Parcellation:
            if isinstance(named[name], Parcellation):
                return named[name]
            with about_subject(name):
                evoked = subject_average(named[name])
                return parcellate_evoked(evoked, bands=self.bands, picks=self.picks)

        with mne.use_log_level(logger.level if self.verbose is None else self.verbose):
            return map_with_progress(
                parcellate, list(named), self.n_jobs, "Parcellating"
            )

    def _checked(self, X: Subjects, *, first: bool) -> dict[str, Parcellation]:
        """Parcellate, and refuse recordings unlike the first that was fitted."""
        named = name_recordings(X, minimum=1)
        named = dict(zip(named, self.parcellate(named), strict=True))
        if first:
            model = next(iter(named.values()))
            self.bands_ = model.bands if self.bands is None else step_bands(self.bands)
            self.ch_type_ = model.ch_type
            time_window(model.times, self.tmin, self.tmax)
            start = response_start(model.times, self.tmin)
            starts, stops = zip(
                *(own.times[[0, -1]] for own in named.values()), strict=True
            )
            self.span_ = (
                max(*starts, -np.inf if start is None else start),
                min(*stops, np.inf if self.tmax is None else self.tmax),
            )
        for name, own in named.items():
            if (list(own.bands.items()), own.ch_type) != (
                list(self.bands_.items()),
                self.ch_type_,
            ):
                raise ValueError(
                    f"Subject '{name}' has {own.ch_type} in the bands {own.bands}, but "
                    f"the model has {self.ch_type_} in {self.bands_}. Make them alike."
                )
        return named

    def _match(self, parcellation: Parcellation) -> tuple[np.ndarray, list[np.ndarray]]:
        """Return the features with NaN for missing lags, and each class's matches."""
        limits, references = self._constraints(), list(self.references_.values())
        field, parcels = parcellation._unpack()
        delay, extra = 0, []
        if self.matching == "delay":
            delay = estimate_delay(
                field, parcellation.ticks, references, self.max_delay
            )
            extra = [[delay / RATE]]
        found = [match(parcellation, parcels, own, limits, delay) for own in references]
        return np.concatenate([*(f for f, _ in found), *extra]), [
            rows for _, rows in found
        ]

    def _check_spans(self, named: dict[str, Parcellation]) -> None:
        latencies = self.to_data_frame().latency
        for name, own in named.items():
            if (outside := ~latencies.between(own.times[0], own.times[-1])).any():
                raise ValueError(
                    f"Subject '{name}' spans {own.times[0]:g} to {own.times[-1]:g} s, "
                    f"and there is a group STEP at {latencies[outside].iloc[0]:.3f} s. "
                    "Fit with tmin and tmax inside every recording."
                )

    def _features(self, named: dict[str, Parcellation]) -> np.ndarray:
        self._check_spans(named)
        rows = map_in_threads(self._match, list(named.values()), self.n_jobs)
        return np.array([features for features, _ in rows])

    def _filled(self, features: np.ndarray) -> np.ndarray:
        typical = [
            np.r_[
                np.zeros(2 * len(r.steps)),
                r.connections.peak_lag,
                r.connections.onset_lag,
            ]
            for r in self.references_.values()
        ]
        fill = np.concatenate([*typical, [0.0] * (self.matching == "delay")])
        return np.where(np.isnan(features), fill, features)

    def _adopt(self, references: dict[Any, Reference]) -> None:
        self.references_ = references
        tables = [
            feature_table(own).assign(label=str(y)) for y, own in references.items()
        ]
        table = pd.concat(tables, ignore_index=True)
        table["name"] = table.label + ":" + table.step + ":" + table.kind
        if self.matching == "delay":
            table.loc[len(table)] = {
                "name": "delay",
                "label": "",
                "step": "",
                "kind": "delay",
            }
        self.features_ = table[["name", "label", "step", "kind"]]

    def fit(self, X: Subjects, y: ArrayLike | None = None) -> Self:
        """Build one reference network for each class.

        Parameters
        ----------
        X : list | dict
            Evoked objects, files of one average, or Parcellation objects.
        y : array, shape (n_recordings,) | None
            Each recording's class. None builds a single reference.

        Returns
        -------
        BNA
            The fitted model.
        """
        named = name_recordings(X)
        labels = (
            np.full(len(named), "all")
            if y is None
            else in_subject_order("y", y, list(named))
        )
        classes, counts = np.unique(labels, return_counts=True)
        if counts.min() < 2:
            raise ValueError(
                f"Class '{classes[counts.argmin()]}' has 1 recording, and at least 2 "
                "are needed. Add some, or leave it out."
            )
        named = self._checked(named, first=True)
        references = {}
        for label in classes.tolist():
            own = {
                n: p
                for (n, p), k in zip(named.items(), labels, strict=True)
                if k == label
            }
            with single_threaded_blas():
                references[label] = build_reference(own, self._constraints())
        self._adopt(references)
        self.classes_, self.train_labels_ = classes, labels
        self.train_features_ = self._features(named)
        return self

    def transform(self, X: Subjects) -> np.ndarray:
        """Match recordings to the reference networks.

        Parameters
        ----------
        X : list | dict
            As in :meth:`fit`.

        Returns
        -------
        array, shape (n_recordings, n_features)
            Similarities from -1 to 1, GFP in SI units, and lags in seconds.
        """
        check_is_fitted(self, "references_")
        return self._filled(self._features(self._checked(X, first=False)))

    def fit_transform(self, X: Subjects, y: ArrayLike | None = None) -> np.ndarray:
        """Fit, and return the features of the same recordings.

        Parameters
        ----------
        X, y
            As in :meth:`fit`.

        Returns
        -------
        array, shape (n_recordings, n_features)
            As in :meth:`transform`.
        """
        return self.fit(X, y)._filled(self.train_features_)

    def get_feature_names_out(self, input_features: None = None) -> np.ndarray:
        """Return names such as ``novel:theta_N104_Fz:gfp``.

        Parameters
        ----------
        input_features : None
            Unused; scikit-learn passes it.

        Returns
        -------
        array of str, shape (n_features,)
            The class, the group STEP or the two that are connected, and the kind.
        """
        check_is_fitted(self, "references_")
        return self.features_.name.to_numpy(dtype=object)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each group STEP.

        It has the class ``label``, a ``name``, the columns of a parcellation's table,
        the ``coverage`` (the share of the class that has it), and ``chance``: the share
        that has such a STEP there at an arbitrary time. Noise makes group STEPs too,
        in small groups above all; theirs are small, with a coverage near chance.
        """
        check_is_fitted(self, "references_")
        tables = [
            own.steps.assign(label=label, name=step_names(own.steps))
            for label, own in self.references_.items()
        ]
        table = pd.concat(tables, ignore_index=True)
        return table[["label", "name", *table.columns[:-2]]]

    def connections(self) -> pd.DataFrame:
        """Tabulate the connections between group STEPs.

        Returns
        -------
        pandas.DataFrame
            The class ``label``, the ``first`` and ``second`` STEP, the mean lags of
            peaks and onsets, and the shares of the class in which each is synchronous.
        """
        check_is_fitted(self, "references_")
        tables = []
        for label, own in self.references_.items():
            names, table = np.array(step_names(own.steps)), own.connections
            ends = {end: names[table[end]] for end in ("first", "second")}
            tables.append(table.assign(label=label, **ends)[["label", *table.columns]])
        return pd.concat(tables, ignore_index=True)

    def summary(self) -> str:
        """Count each class's group STEPs and connections."""
        check_is_fitted(self, "references_")
        return "; ".join(
            f"{label} ({own.n_subjects} recordings): "
            + (
                f"{len(own.steps)} group STEPs, {len(own.connections)} connections"
                if len(own.steps)
                else "empty, no STEP is common enough"
            )
            for label, own in self.references_.items()
        )

    def plot(
        self,
        *,
        label: Any = None,
        times: Sequence[float] | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot reference networks, as in figure 2 of Stern et al. (2016).

        Parameters
        ----------
        label : object
            The class to show. None shows all.
        times : list of float | None
            In seconds. None takes the peaks of the ten largest group STEPs.
        axes : list of matplotlib.axes.Axes | None
            One for each class shown. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.step import plot_references

        labels = self.classes_.tolist() if label is None else [self._label(label)]
        return plot_references(self, labels, times, axes, show)

    def _label(self, label: Any) -> Any:
        check_is_fitted(self, "references_")
        known = list(self.references_)
        if label is None and len(known) == 1:
            return known[0]
        if label not in known:
            raise ValueError(
                f"label must be one of the classes {known}, got {label!r}."
            )
        return label

    def _state(self) -> dict[str, Any]:
        check_is_fitted(self, "references_")
        references = {label: own.to_state() for label, own in self.references_.items()}
        fitted = {name: getattr(self, name) for name in _FITTED}
        return {"params": self.get_params(), "references": references, **fitted}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        model = cls(**state["params"])
        model.references_ = {
            label: Reference.from_state(own)
            for label, own in state["references"].items()
        }
        for name in _FITTED:
            setattr(model, name, state[name])
        return model
