"""Brain Network Activation analysis, as a scikit-learn transformer."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ..._inputs import Bands, Picks, resolve_bands
from ..._io import Saveable
from ..._runtime import (
    InputError,
    check_number,
    check_option,
    name_list,
    single_threaded_blas,
    warn,
)
from ...cohort import Subjects, in_subject_order, name_recordings
from ..parcellation import BANDS, RATE, Parcellation, step_bands
from ._bands import EFFECT_BANDS, BandGrid
from ._effect_templates import EffectTemplates, contrasted
from ._preparation import (
    check_like_model,
    log_level_of,
    parcellate_recordings,
    prepare,
    prepare_new,
)
from ._recordings import Prepared, average_of, common_span
from ._training import TrainingSet, check_spans, extract_features, harmonise_recordings
from .clusters import Constraints, Networks, Reference, build_reference, own_reference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TIME_WINDOWS = {"delta": 0.08, "theta": 0.04, "alpha": 0.025, "beta": 0.012}
# The options that only clustering has, with their defaults.
CLUSTER_OPTIONS = {
    "coverage": 0.7,
    "time_windows": None,
    "radius": 0.5,
    "synchrony": 0.03,
}
_FITTED = (
    "bands_",
    "ch_type_",
    "classes_",
    "features_",
    "span_",
    "train_features_",
    "train_labels_",
)


class BNA(Saveable, TransformerMixin, BaseEstimator):
    """Describe averages by a group's spatiotemporal events (STEPs).

    With ``templates="clusters"``, Brain Network Activation analysis as published,
    ``fit`` clusters the STEPs of each class into group STEPs, and connects those
    that are synchronous. ``transform`` gives, for each group STEP, the topographic
    similarity and the GFP of the recording's matching STEP (0 without one), and for
    each connection the lags between peaks and between onsets (the group's mean
    without a match). This needs responses that stand out in every subject.

    With ``templates="effects"``, the group STEPs are those of the difference between
    the classes, or of a lone class's mean. ``transform`` gives the recording's
    amplitude in each: as a weighted mean, and through a spatial filter that cancels
    the variation between subjects of one class.

    A model stores the EEG reference, filter and trial counts of its recordings. A new
    recording is re-referenced to match, and a warning names any remaining difference.

    Parameters
    ----------
    templates : "clusters" | "effects"
        How the group STEPs are found. ``coverage``, ``time_windows``, ``radius`` and
        ``synchrony`` apply to clusters only.
    bands : dict | list of str | None
        As in :func:`parcellate_evoked`. For effects, None is broad (0-12 Hz), slow
        (0-4), theta (3-8) and alpha (7-13).
    tmin, tmax : float | None
        The latencies of group STEPs, in seconds. None is the stimulus, and the end.
        For epochs that are locked to a response, give an earlier ``tmin``.
    picks : str | list | slice | None
        Channels of one type. Recordings need not share channels or sampling rates.
    coverage : float
        The share of a class that must have a group STEP, or a connection.
    time_windows : dict | None
        For each band, how far in seconds a STEP's peak may be from a group STEP's.
        The defaults are 80, 40, 25 and 12 ms, and for other bands a quarter of the
        period of their centre.
    radius : float
        How far a STEP's peak may be from a group STEP's on the scalp, in head radii.
    synchrony : float
        The largest lag of a connection, in seconds.
    matching : "fixed" | "delay"
        ``"fixed"`` windows are as published. ``"delay"`` first finds how much later
        the whole recording is, and allows for that. Clusters add it as a feature.
        Effects shift only a recording whose delay is unusual for the training group.
    max_delay : float
        The largest delay of a whole recording, earlier or later, in seconds.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    verbose : bool | str | int | None
        The log level, as in MNE.

    Attributes
    ----------
    classes_ : array
        The labels; ``["all"]`` if ``fit`` got none.
    features_ : pandas.DataFrame
        Each feature's ``name``, reference ``label``, ``step`` and ``kind``.
    train_features_ : array, shape (n_recordings, n_features)
        The training recordings' features; lags without a match are NaN.
    train_labels_ : array, shape (n_recordings,)
        The training recordings' labels.

    References
    ----------
    Stern, Reches & Geva (2016), Frontiers in Computational Neuroscience 10:137.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(8, n_standard=40, noise=5e-6, rng=0)
    >>> averages = [epochs["target"].average() for epochs in subjects.values()]
    >>> model = gm.BNA(templates="effects").fit(averages)
    >>> model.transform(averages).shape  # subjects, features
    (8, 60)
    """

    def __init__(
        self,
        *,
        templates: str = "clusters",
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
        self.templates = templates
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

    def _check_options(self) -> None:
        check_option("templates", self.templates, ("clusters", "effects"))
        check_option("matching", self.matching, ("fixed", "delay"))
        check_number("coverage", self.coverage, 0.01, 1)
        check_number("radius", self.radius, 0, strict=True)
        check_number("synchrony", self.synchrony, 0, 1)
        check_number("max_delay", self.max_delay, 0, 1)
        changed = [
            name
            for name, default in CLUSTER_OPTIONS.items()
            if getattr(self, name) != default
        ]
        if changed and self.templates == "effects":
            warn(
                f"{name_list(changed)} has no effect on templates='effects'. Leave it "
                "out, or use templates='clusters'."
            )

    def _delay_limit(self) -> float | None:
        return self.max_delay if self.matching == "delay" else None

    def _constraints(self) -> Constraints:
        windows = {}
        for name, (low, high) in self.bands_.items():
            is_published = (low, high) == BANDS.get(name)
            quarter_period = 0.5 / (low + high)
            windows[name] = _TIME_WINDOWS[name] if is_published else quarter_period
        for name, window in (self.time_windows or {}).items():
            check_option("Each band of time_windows", name, self.bands_)
            check_number(f"time_windows['{name}']", window, 0, 1, strict=True)
            windows[name] = window
        return Constraints(
            windows, self.radius, self.coverage, self.synchrony, self.span_
        )

    @property
    def references_(self) -> dict[Any, Reference]:
        """Each class's reference network, if the templates are clusters."""
        if not isinstance(self.templates_, Networks):
            raise AttributeError("Only templates='clusters' has reference networks.")
        return self.templates_.references

    def parcellate(self, X: Subjects) -> list[Parcellation]:
        """Parcellate recordings once, to save that work in every fold.

        Parameters
        ----------
        X : list | dict
            Evoked objects, files of one average, or Parcellation objects.

        Returns
        -------
        list of Parcellation
            The input for ``fit`` and ``transform``. The model itself is not changed.
        """
        return list(parcellate_recordings(self, name_recordings(X, minimum=1)).values())

    def _set_layout(self, recordings: dict[str, Prepared]) -> None:
        """Take the bands, channel type and span from the training recordings."""
        first = next(iter(recordings.values()))
        if self.templates == "effects":
            wanted = EFFECT_BANDS if self.bands is None else self.bands
            self.bands_ = resolve_bands(
                wanted, BANDS | EFFECT_BANDS, RATE, lowpass=True
            )
        elif self.bands is None and isinstance(first, Parcellation):
            self.bands_ = first.bands
        else:
            self.bands_ = step_bands(self.bands)
        self.ch_type_ = average_of(first).sensors.ch_type
        self.span_ = common_span(recordings.values(), self.tmin, self.tmax)
        check_like_model(self, recordings)

    def _fit_templates(
        self, recordings: dict[str, Any], labels: np.ndarray
    ) -> Networks | EffectTemplates:
        if self.templates == "effects":
            assert self.training_ is not None
            sensors = self.training_.conventions.sensors
            grid = BandGrid.from_span(self.span_, sensors, self.bands_)
            averages = [average_of(recording) for recording in recordings.values()]
            return EffectTemplates.fit(
                averages, labels, grid, self._delay_limit() or 0.0
            )
        limits, names = self._constraints(), np.array(list(recordings))
        references = {}
        for label in np.unique(labels).tolist():
            members = {name: recordings[name] for name in names[labels == label]}
            references[label] = build_reference(members, limits)
        return Networks(references, limits, self._delay_limit())

    def _set_templates(
        self,
        templates: Networks | EffectTemplates,
        recordings: dict[str, Prepared],
        labels: np.ndarray,
    ) -> None:
        self.templates_ = templates
        table = templates.feature_table()
        table["name"] = table.label + ":" + table.step + ":" + table.kind
        table = table[["name", "label", "step", "kind"]]
        if self.matching == "delay" and isinstance(templates, Networks):
            table.loc[len(table)] = ["delay", "", "", "delay"]
        self.features_ = table
        self.classes_, self.train_labels_ = np.unique(labels), labels
        check_spans(recordings, templates)
        self.train_features_ = extract_features(recordings, templates, self.n_jobs)

    def _why_empty(self, classes: list) -> str:
        if self.templates == "effects":
            return "The recordings are flat, or equal in all classes. Check the data."
        return (
            f"The reference network of {name_list(classes)} is empty: no STEP is found "
            f"in {self.coverage:.0%} of its recordings, as is usual unless responses "
            "are large. Use templates='effects', or a lower coverage."
        )

    def fit(self, X: Subjects, y: ArrayLike | None = None) -> Self:
        """Find the group STEPs, and each class's norm.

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
        self._check_options()
        named = name_recordings(X)
        labels = _checked_labels(y, list(named))
        recordings = prepare(self, named)
        self._set_layout(recordings)
        with single_threaded_blas(), log_level_of(self):
            self.training_: TrainingSet | None
            self.training_, recordings = TrainingSet.from_recordings(
                recordings, labels, self.span_
            )
            self._set_templates(
                self._fit_templates(recordings, labels), recordings, labels
            )
        empty = self.templates_.empty_classes()
        if empty:
            warn(self._why_empty(empty))
        return self

    def transform(self, X: Subjects) -> np.ndarray:
        """Describe recordings by the group STEPs.

        Parameters
        ----------
        X : list | dict
            As in :meth:`fit`.

        Returns
        -------
        array, shape (n_recordings, n_features)
            Similarities from -1 to 1, amplitudes and GFP in SI units, and lags in
            seconds.
        """
        check_is_fitted(self, "templates_")
        recordings = prepare_new(self, name_recordings(X, minimum=1))
        check_spans(recordings, self.templates_)  # raise before issuing any warning
        with log_level_of(self):
            recordings = harmonise_recordings(recordings, self.training_)
        features = extract_features(recordings, self.templates_, self.n_jobs)
        return self.templates_.filled(features)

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
        self.fit(X, y)
        if self.features_.empty:
            reason = self._why_empty(self.templates_.empty_classes())
            raise InputError(f"The model has no features. {reason}")
        return self.templates_.filled(self.train_features_)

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
        check_is_fitted(self, "templates_")
        return self.features_.name.to_numpy(dtype=object)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each group STEP.

        It has the class ``label``, a ``name``, the columns of a parcellation's table,
        the ``coverage`` (the share of the class that has it), and ``chance``: the share
        that has such a STEP there at an arbitrary time. Noise also makes group STEPs,
        especially in small groups; these are small, with a coverage near chance.

        For effects, a STEP belongs to its class minus the others (of two classes, only
        the first is listed). Its ``height`` is in standard errors, and is not a test:
        use :func:`find_effects` for that. Its ``coverage`` is the share of recordings
        that its amplitude alone classifies correctly, and ``chance`` is NaN.
        """
        check_is_fitted(self, "templates_")
        return self.templates_.step_table()

    def connections(self) -> pd.DataFrame:
        """Tabulate the connections between group STEPs.

        Returns
        -------
        pandas.DataFrame
            The class ``label``, the ``first`` and ``second`` STEP, the mean lags of
            peaks and onsets, and the shares of the class in which each is synchronous.
            Effects have no connections.
        """
        check_is_fitted(self, "templates_")
        return self.templates_.connections()

    def summary(self) -> str:
        """Count the group STEPs, and any connections."""
        check_is_fitted(self, "templates_")
        return self.templates_.summary()

    def plot(
        self,
        *,
        label: Any = None,
        times: Sequence[float] | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot the group STEPs by band and time, as in figure 2 of Stern et al. (2016).

        Parameters
        ----------
        label : object
            The class to show. None shows all.
        times : list of float | None
            In seconds. None takes the peaks of the ten largest group STEPs.
        axes : list of matplotlib.axes.Axes | None
            One for each class or contrast shown. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.step import plot_effect_templates, plot_references

        check_is_fitted(self, "templates_")
        labels = self.classes_.tolist() if label is None else [class_label(self, label)]
        if isinstance(self.templates_, Networks):
            return plot_references(self, labels, times, axes, show)
        if len(self.classes_) == 2:  # both classes share one contrast
            labels = contrasted(self.classes_.tolist())
        return plot_effect_templates(self.templates_, labels, times, axes, show)

    def _state(self) -> dict[str, Any]:
        check_is_fitted(self, "templates_")
        state = {name: getattr(self, name) for name in _FITTED}
        state["params"] = self.get_params()
        state["training"] = self.training_ and self.training_.to_state()
        if isinstance(self.templates_, EffectTemplates):
            return state | {"references": {}, "effects": self.templates_.to_state()}
        references = {y: each.to_state() for y, each in self.references_.items()}
        return state | {"references": references}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        model = cls(**state["params"])
        for name in _FITTED:
            setattr(model, name, state[name])
        training = state.get("training")  # a file of format 1 has none
        model.training_ = training and TrainingSet.from_state(training)
        if "effects" in state:
            model.templates_ = EffectTemplates.from_state(state["effects"])
        else:
            references = {
                label: Reference.from_state(stored)
                for label, stored in state["references"].items()
            }
            limits = model._constraints()
            model.templates_ = Networks(references, limits, model._delay_limit())
        return model


def _checked_labels(y: ArrayLike | None, names: list[str]) -> np.ndarray:
    if y is None:
        return np.full(len(names), "all")
    labels = in_subject_order("y", y, names)
    classes, counts = np.unique(labels, return_counts=True)
    if counts.min() < 2:
        raise InputError(
            f"Class '{classes[counts.argmin()]}' has 1 recording, and at least 2 "
            "are needed. Add some, or leave it out."
        )
    return labels


def class_label(model: BNA, label: Any) -> Any:
    """Validate a class label; None stands for the class of a one-class model."""
    check_is_fitted(model, "templates_")
    known = model.classes_.tolist()
    if label is None and len(known) == 1:
        return known[0]
    if label not in known:
        raise InputError(f"label must be one of the classes {known}, got {label!r}.")
    return label


def single_recording_model(recording: Any, label: str, options: dict[str, Any]) -> BNA:
    """Return a model whose reference network is one recording's own STEPs."""
    model = BNA(**options)
    model._check_options()
    if model.templates != "clusters":
        raise InputError("One recording has no group effects. Leave out templates.")
    parcellations = parcellate_recordings(model, {"earlier": recording})
    recordings, labels = dict[str, Prepared](parcellations), np.array([label])
    model._set_layout(recordings)
    model.training_, _ = TrainingSet.from_recordings(recordings, labels, model.span_)
    limits = model._constraints()
    reference = own_reference(parcellations["earlier"], limits)
    networks = Networks({label: reference}, limits, model._delay_limit())
    model._set_templates(networks, recordings, labels)
    return model
