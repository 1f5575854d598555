"""BNA beside conventional peaks: tables 1 and 2 of Stern et al. (2016)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from mne.utils import verbose
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.metrics import roc_auc_score

from ..._inputs import channel_indices, time_window
from ..._io import Result
from ..._runtime import Seed, about_subject, recorded_warnings
from ...recordings import Subjects, in_subject_order, name_recordings
from ...stats import icc, peak_index
from ..parcellation import Parcellation
from ._bna import BNA
from ._classifier import BNAClassifier, make_bna_classifier
from ._evaluation import cross_validate_bna

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PeakWindow = tuple[str, float, float, str]


@dataclass(eq=False, repr=False, kw_only=True)
class PeakComparison(Result):
    """BNA beside conventional peaks; see :func:`compare_bna_with_peaks`.

    Attributes
    ----------
    separation : pandas.DataFrame
        The ``auc`` of each ``measure`` at each ``visit``; empty with one class.
    repeatability : pandas.DataFrame
        The ``icc`` with its interval for each ``label``, ``component`` and
        ``measure``: the peak's latency and amplitude, and the similarity and GFP of
        the group ``step`` that corresponds to it, if one does. Empty with one visit.
    feature_icc : pandas.DataFrame
        The same for all BNA features, each within its own class.
    params : dict
        The arguments used.
    """

    separation: pd.DataFrame
    repeatability: pd.DataFrame
    feature_icc: pd.DataFrame

    def to_data_frame(self) -> pd.DataFrame:
        """Return both tables as one, with the ``statistic`` and its ``value``."""
        tables = {"auc": self.separation, "icc": self.repeatability}
        return pd.concat(
            [
                table.rename(columns={name: "value"}).assign(statistic=name)
                for name, table in tables.items()
                if len(table)
            ],
            ignore_index=True,
        )

    def summary(self) -> str:
        """Give each measure's mean AUC and ICC."""
        parts = []
        for name, table in {"auc": self.separation, "icc": self.repeatability}.items():
            if len(table):
                means = table.groupby("measure", sort=False)[name].mean()
                listed = ", ".join(f"{key} {value:.2f}" for key, value in means.items())
                parts.append(f"mean {name.upper()}: {listed}")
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


def _extreme(recording: Parcellation, peak: PeakWindow) -> tuple[float, float]:
    """Return the latency and amplitude of the unfiltered extreme, whatever its sign."""
    channel, tmin, tmax, polarity = peak
    waveform = recording.data[channel_indices(recording.info, [channel])[0]]
    times = recording.first_time + np.arange(len(waveform)) / recording.info["sfreq"]
    window = time_window(times, tmin, tmax)
    index = window.start + int(peak_index(waveform[window], polarity))
    return times[index], waveform[index]


def _corresponding_step(
    model: BNA, label: Any, peak: PeakWindow, example: Parcellation
) -> str | None:
    """Name the largest group STEP with the peak's sign, time and neighbourhood."""
    channel, tmin, tmax, polarity = peak
    x, y = example.positions[channel_indices(example.info, [channel])[0]]
    steps = model.to_data_frame()
    steps = steps[
        (steps.label == label)
        & steps.polarity.isin({"pos": [1], "neg": [-1]}.get(polarity, [1, -1]))
        & steps.latency.between(tmin, tmax)
        & (np.hypot(steps.x - x, steps.y - y) <= model.radius)
    ]
    return steps.name[steps.gfp.idxmax()] if len(steps) else None


def _visit_grid(design: pd.DataFrame, label: Any) -> np.ndarray:
    """Return the ``(n_subjects, n_visits)`` recordings of one class."""
    own = design[design.label == label].reset_index()
    grid = own.pivot_table("index", "subject", "visit")
    if grid.isna().any(axis=None):
        raise ValueError(
            f"Subject '{grid.isna().any(axis=1).idxmax()}' lacks a visit of '{label}'. "
            "Leave that subject out."
        )
    return grid.to_numpy(dtype=int)


def _icc_table(values: pd.DataFrame, grid: np.ndarray) -> pd.DataFrame:
    with recorded_warnings(silent=True):  # a feature that never varies is NaN here
        return pd.DataFrame(
            icc(values.to_numpy()[grid])._asdict(), index=values.columns
        )


def _repeatability(
    model: BNA,
    recordings: list[Parcellation],
    design: pd.DataFrame,
    conventional: pd.DataFrame,
    peaks: Mapping[str, PeakWindow],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    first = np.flatnonzero(design.visit == design.visit.min())
    model.fit([recordings[i] for i in first], design.label[first])
    features = pd.DataFrame(model.transform(recordings), columns=model.features_.name)
    rows, tables = [], []
    for label in model.classes_.tolist():
        grid = _visit_grid(design, label)
        own = model.features_[model.features_.label == str(label)]
        by_feature, by_peak = (
            _icc_table(features[own.name], grid),
            _icc_table(conventional, grid),
        )
        tables.append(own.join(by_feature, on="name"))
        for name, peak in peaks.items():
            row = {"label": label, "component": name}
            for measure in ("latency", "amplitude"):
                rows.append(
                    row
                    | {
                        "measure": measure,
                        "step": "",
                        **by_peak.loc[f"{name} {measure}"],
                    }
                )
            if step := _corresponding_step(model, label, peak, recordings[0]):
                for measure in ("similarity", "gfp"):
                    found = by_feature.loc[f"{label}:{step}:{measure}"]
                    rows.append(row | {"measure": measure, "step": step, **found})
    return pd.DataFrame(rows), pd.concat(tables, ignore_index=True)


def _separation(
    decisions: pd.Series, design: pd.DataFrame, conventional: pd.DataFrame
) -> Iterator[dict]:
    for visit, own in design.groupby("visit"):
        positive = own.label == design.label.max()
        yield {
            "visit": visit,
            "measure": "BNA",
            "auc": roc_auc_score(positive, decisions[own.index]),
        }
        for name, values in conventional.loc[own.index].items():
            auc = roc_auc_score(positive, values)
            yield {"visit": visit, "measure": name, "auc": max(auc, 1 - auc)}


@verbose
def compare_bna_with_peaks(
    X: Subjects,
    y: ArrayLike,
    subjects: ArrayLike,
    *,
    peaks: Mapping[str, PeakWindow],
    visits: ArrayLike | None = None,
    classifier: BNAClassifier | None = None,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> PeakComparison:
    """Compare BNA with conventional peak measures, in AUC and across visits.

    BNA's AUC is cross-validated by subject. A peak's AUC is taken in whichever
    direction is better, which flatters it a little. The references for the ICC are
    built from the first visit.

    Parameters
    ----------
    X, y, subjects, classifier, rng
        As in :func:`cross_validate_bna`. With one class there are no AUCs.
    peaks : dict
        Each component's ``(channel, tmin, tmax, polarity)``, such as
        ``{"N100": ("Fz", 0.08, 0.14, "neg")}``. Times are in seconds.
    visits : array, shape (n_recordings,) | None
        Each recording's visit. With one visit there are no ICCs.
    %(verbose)s

    Returns
    -------
    PeakComparison
        The counterparts of the paper's tables 1 and 2.

    References
    ----------
    Stern, Reches & Geva (2016), Frontiers in Computational Neuroscience 10:137.
    """
    if not isinstance(peaks, Mapping) or {np.shape(p) for p in peaks.values()} != {
        (4,)
    }:
        raise TypeError("peaks must be a dict of (channel, tmin, tmax, polarity).")
    classifier = make_bna_classifier() if classifier is None else classifier
    named = name_recordings(X)
    recordings = classifier["bna"].parcellate(named)
    columns = {"label": y, "subject": subjects}
    columns["visit"] = np.ones(len(named), dtype=int) if visits is None else visits
    design = pd.DataFrame(
        {k: in_subject_order(k, v, list(named)) for k, v in columns.items()}
    )
    if design.duplicated().any():
        raise ValueError(
            f"Subject '{design.subject[design.duplicated().idxmax()]}' has a class "
            "twice in one visit. Tell the recordings apart with visits."
        )
    if design.label.nunique() == 1 == design.visit.nunique():
        raise ValueError("There is nothing to compare. Pass two classes or two visits.")
    measured = []
    for subject, recording in zip(design.subject, recordings, strict=True):
        with about_subject(subject):
            measured.append(
                np.ravel([_extreme(recording, peak) for peak in peaks.values()])
            )
    names = [
        f"{name} {measure}" for name in peaks for measure in ("latency", "amplitude")
    ]
    conventional = pd.DataFrame(measured, columns=names)

    separation, repeatability, feature_icc = (pd.DataFrame() for _ in range(3))
    if design.visit.nunique() > 1:
        model = clone(classifier["bna"])
        repeatability, feature_icc = _repeatability(
            model, recordings, design, conventional, peaks
        )
    if design.label.nunique() > 1:
        held_out = cross_validate_bna(
            recordings, design.label, design.subject, classifier=classifier, rng=rng
        )
        separation = pd.DataFrame(
            _separation(held_out.decisions.decision, design, conventional)
        )
    return PeakComparison(
        separation=separation,
        repeatability=repeatability,
        feature_icc=feature_icc,
        params=classifier["bna"].get_params() | {"peaks": dict(peaks)},
    )
