"""Compare BNA with conventional peaks, as in tables 1 and 2 of Stern et al. (2016)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from mne import verbose
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.metrics import roc_auc_score

from ..._inputs import time_window
from ..._io import Result
from ..._runtime import InputError, Seed, about_subject, name_list, recorded_warnings
from ...cohort import Sensors, Subjects, in_subject_order, name_recordings
from ...stats import icc, peak_index
from ._bna import BNA
from ._classifier import BNAClassifier, make_bna_classifier
from ._evaluation import cross_validate_bna
from ._preparation import prepare
from ._recordings import Prepared, average_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PeakWindow = tuple[str, float, float, str]

_PLAIN_MEASURES = ("latency", "amplitude", "mean")
_SIGNS = {"pos": [1], "neg": [-1], "abs": [1, -1]}


@dataclass(eq=False, repr=False, kw_only=True)
class PeakComparison(Result):
    """BNA compared with conventional peaks; see :func:`compare_bna_with_peaks`.

    Attributes
    ----------
    separation : pandas.DataFrame
        The ``auc`` of each ``measure`` at each ``visit``; empty with one class.
    repeatability : pandas.DataFrame
        The ``icc`` with its interval for each ``label``, ``component`` and
        ``measure``: the peak's latency and amplitude, the window's mean, and the
        features of the group ``step`` that corresponds to it, if one does. Empty
        with one visit.
    feature_icc : pandas.DataFrame
        The ``icc`` and its interval for every BNA feature, within its own class.
    params : dict
        The arguments used.
    """

    separation: pd.DataFrame
    repeatability: pd.DataFrame
    feature_icc: pd.DataFrame

    def to_data_frame(self) -> pd.DataFrame:
        """Return both tables as one, with the ``statistic`` and its ``value``."""
        tables = [
            table.rename(columns={statistic: "value"}).assign(statistic=statistic)
            for statistic, table in self._tables().items()
        ]
        return pd.concat(tables, ignore_index=True)

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables that are not empty, by their statistic."""
        tables = {"auc": self.separation, "icc": self.repeatability}
        return {statistic: table for statistic, table in tables.items() if len(table)}

    def summary(self) -> str:
        """Give each measure's mean AUC and ICC."""
        parts = []
        for statistic, table in self._tables().items():
            means = table.groupby("measure", sort=False)[statistic].mean()
            listed = ", ".join(f"{name} {mean:.2f}" for name, mean in means.items())
            parts.append(f"mean {statistic.upper()}: {listed}")
        return "; ".join(parts)

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the AUCs and the ICCs.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Two axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.bna_scores import plot_comparison

        return plot_comparison(self, axes, show)


def _channel_index(sensors: Sensors, channel: str) -> int:
    if channel not in sensors.names:
        raise InputError(
            f"The data have no channel '{channel}'. "
            f"Choose from {name_list(sensors.names, 40)}."
        )
    return sensors.names.index(channel)


def _plain_measures(recording: Prepared, peak: PeakWindow) -> list[float]:
    """Return the unfiltered extreme's latency and amplitude, and the window's mean."""
    channel, tmin, tmax, polarity = peak
    average = average_of(recording)
    window = time_window(average.times, tmin, tmax)
    waveform = average.data[_channel_index(average.sensors, channel), window]
    index = peak_index(waveform, polarity)
    return [average.times[window][index], waveform[index], waveform.mean()]


def _plain_table(
    recordings: list[Prepared], design: pd.DataFrame, peaks: Mapping[str, PeakWindow]
) -> pd.DataFrame:
    """Return a row for each recording, and columns such as ``N100 latency``."""
    rows = []
    for subject, recording in zip(design.subject, recordings, strict=True):
        with about_subject(subject):
            rows.append([_plain_measures(recording, peak) for peak in peaks.values()])
    columns = [f"{name} {measure}" for name in peaks for measure in _PLAIN_MEASURES]
    return pd.DataFrame(np.reshape(rows, (len(rows), -1)), columns=columns)


def _corresponding_step(
    model: BNA, label: Any, peak: PeakWindow, sensors: Sensors
) -> str | None:
    """Name the largest group STEP with the peak's sign, in its window and near it."""
    channel, tmin, tmax, polarity = peak
    x, y = sensors.positions[_channel_index(sensors, channel)]
    steps = model.to_data_frame()
    steps = steps[
        (steps.label == label)
        & steps.polarity.isin(_SIGNS[polarity])
        & steps.latency.between(tmin, tmax)
        & (np.hypot(steps.x - x, steps.y - y) <= model.radius)
    ]
    return steps.name[steps.gfp.idxmax()] if len(steps) else None


def _visit_grid(design: pd.DataFrame, label: Any) -> np.ndarray:
    """Return the ``(n_subjects, n_visits)`` indices of one class's recordings."""
    of_class = design[design.label == label].reset_index()
    grid = of_class.pivot_table("index", "subject", "visit")
    is_incomplete = grid.isna().any(axis=1)
    if is_incomplete.any():
        raise InputError(
            f"Subject '{is_incomplete.idxmax()}' lacks a visit of '{label}'. "
            "Leave that subject out."
        )
    return grid.to_numpy(dtype=int)


def _icc_table(values: pd.DataFrame, grid: np.ndarray) -> pd.DataFrame:
    with recorded_warnings(silent=True):  # a feature that never varies is NaN here
        found = icc(values.to_numpy()[grid])
    return pd.DataFrame(found._asdict(), index=values.columns)


def _repeatability(
    model: BNA,
    recordings: list[Prepared],
    design: pd.DataFrame,
    plain: pd.DataFrame,
    peaks: Mapping[str, PeakWindow],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the ICCs by component and by feature, over the visits in the design."""
    features = pd.DataFrame(model.transform(recordings), columns=model.features_.name)
    sensors = average_of(recordings[0]).sensors
    rows, feature_tables = [], []
    for label in model.classes_.tolist():
        grid = _visit_grid(design, label)
        plain_iccs = _icc_table(plain, grid)
        of_class = model.features_[model.features_.label == str(label)]
        feature_iccs = of_class.join(
            _icc_table(features[of_class.name], grid), on="name"
        )
        feature_tables.append(feature_iccs)
        for name, peak in peaks.items():
            place = {"label": label, "component": name}
            for measure in _PLAIN_MEASURES:
                found = plain_iccs.loc[f"{name} {measure}"]
                rows.append(place | {"measure": measure, "step": "", **found})
            step = _corresponding_step(model, label, peak, sensors)
            for _, feature in feature_iccs[feature_iccs.step == step].iterrows():
                found = feature[plain_iccs.columns]
                rows.append(place | {"measure": feature.kind, "step": step, **found})
    return pd.DataFrame(rows), pd.concat(feature_tables, ignore_index=True)


def _separation(
    decisions: np.ndarray, design: pd.DataFrame, plain: pd.DataFrame
) -> pd.DataFrame:
    """Return each measure's AUC at each visit in the design."""
    rows = []
    for visit, of_visit in design.groupby("visit"):
        positive = of_visit.label == design.label.max()
        auc = roc_auc_score(positive, decisions[of_visit.index])
        rows.append({"visit": visit, "measure": "BNA", "auc": auc})
        for name, values in plain.loc[of_visit.index].items():
            auc = roc_auc_score(positive, values)
            rows.append({"visit": visit, "measure": name, "auc": max(auc, 1 - auc)})
    return pd.DataFrame(rows)


def _make_design(
    names: list[str], y: ArrayLike, subjects: ArrayLike, visits: ArrayLike | None
) -> pd.DataFrame:
    """Return each recording's ``label``, ``subject`` and ``visit``."""
    if visits is None:
        visits = np.ones(len(names), dtype=int)
    design = pd.DataFrame(
        {
            "label": in_subject_order("label", y, names),
            "subject": in_subject_order("subject", subjects, names),
            "visit": in_subject_order("visit", visits, names),
        }
    )
    if design.duplicated().any():
        raise InputError(
            f"Subject '{design.subject[design.duplicated().idxmax()]}' has a class "
            "twice in one visit. Tell the recordings apart with visits."
        )
    return design


def _split_visits(
    design: pd.DataFrame, reference_visit: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the recordings that build the reference, and those that are compared."""
    if reference_visit is None:
        is_numbered = pd.api.types.is_numeric_dtype(design.visit)
        first = design.visit.min() if is_numbered else design.visit[0]
        return design[design.visit == first], design
    is_reference = design.visit == reference_visit
    if is_reference.all() or not is_reference.any():
        raise InputError(
            f"reference_visit must be one of several visits, got {reference_visit!r} "
            f"with the visits {design.visit.unique().tolist()}. Choose one of them."
        )
    return design[is_reference], design[~is_reference]


@verbose
def compare_bna_with_peaks(
    X: Subjects,
    y: ArrayLike,
    subjects: ArrayLike,
    *,
    peaks: Mapping[str, PeakWindow],
    visits: ArrayLike | None = None,
    reference_visit: Any = None,
    classifier: BNAClassifier | None = None,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> PeakComparison:
    """Compare BNA with conventional peak measures, in AUC and across visits.

    BNA's AUC is cross-validated by subject. A peak's AUC is taken in whichever
    direction is better, which biases it slightly upward. The references for the ICC
    are built from the first visit, which favours BNA, unless there is a
    ``reference_visit``.

    Parameters
    ----------
    X, y, subjects, rng
        As in :func:`cross_validate_bna`. With one class there are no AUCs.
    peaks : dict
        Each component's ``(channel, tmin, tmax, polarity)``, such as
        ``{"N100": ("Fz", 0.08, 0.14, "neg")}``. Times are in seconds.
    visits : array, shape (n_recordings,) | None
        Each recording's visit. With one visit there are no ICCs. The first is the
        lowest number, or the name that appears first.
    reference_visit : object
        A visit that only builds the references and trains the classifier, as the
        paper's third visit does. The AUCs and ICCs then come from the other visits,
        which may be of the same subjects that the classifier was trained on.
    classifier : BNAClassifier | None
        None is that of :func:`make_bna_classifier` with the paper's clusters.
    %(verbose)s

    Returns
    -------
    PeakComparison
        The counterparts of the paper's tables 1 and 2.

    References
    ----------
    Stern, Reches & Geva (2016), Frontiers in Computational Neuroscience 10:137.
    """
    is_dict = isinstance(peaks, Mapping) and len(peaks) > 0
    if not is_dict or any(np.shape(peak) != (4,) for peak in peaks.values()):
        raise TypeError("peaks must be a dict of (channel, tmin, tmax, polarity).")
    if classifier is None:
        classifier = make_bna_classifier(templates="clusters")
    named = name_recordings(X)
    design = _make_design(list(named), y, subjects, visits)
    training, compared = _split_visits(design, reference_visit)
    has_visits = compared.visit.nunique() > 1
    has_classes = compared.label.nunique() > 1
    if not (has_visits or has_classes):
        raise InputError("There is nothing to compare. Pass two classes or two visits.")
    recordings = list(prepare(classifier["bna"], named).values())
    training_recordings = [recordings[index] for index in training.index]
    plain = _plain_table(recordings, design, peaks)

    repeatability, feature_icc = pd.DataFrame(), pd.DataFrame()
    if has_visits:
        model = clone(classifier["bna"]).fit(training_recordings, training.label)
        repeatability, feature_icc = _repeatability(
            model, recordings, compared, plain, peaks
        )
    separation = pd.DataFrame()
    if has_classes:
        if reference_visit is None:
            held_out = cross_validate_bna(
                recordings, design.label, design.subject, classifier=classifier, rng=rng
            )
            decisions = held_out.decisions.decision.to_numpy()
        else:
            fitted = clone(classifier).fit(training_recordings, training.label)
            decisions = fitted.decision_function(recordings)
        separation = _separation(decisions, compared, plain)
    settings = {
        "peaks": dict(peaks),
        "reference_visit": reference_visit,
        "waveforms": getattr(classifier, "waveforms", False),  # a Pipeline has none
    }
    return PeakComparison(
        separation=separation,
        repeatability=repeatability,
        feature_icc=feature_icc,
        params=classifier["bna"].get_params() | settings,
    )
