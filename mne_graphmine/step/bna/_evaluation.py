"""Cross-validate a BNA classifier on subjects that it was not trained on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from mne import verbose
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.metrics import roc_auc_score, roc_curve
from sklearn.model_selection import StratifiedGroupKFold

from ..._io import Result
from ..._runtime import (
    InputError,
    Seed,
    as_seed,
    check_number,
    check_option,
    logger,
    recorded_warnings,
    warn,
)
from ..._runtime.progress import progress
from ...cohort import Subjects, in_subject_order, name_recordings
from ...recordings import subject_of
from ...signals import Conventions
from ._auc import auc_interval
from ._classifier import BNAClassifier, make_bna_classifier
from ._plain import held_out_decisions, prestimulus_features, waveform_features
from ._preparation import prepare
from ._recordings import Prepared, average_of, common_span, majority_sensors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_PER_CLASS = 4
_UNEQUAL_TRIALS = 1.25  # a ratio of trial counts that the summary mentions


@dataclass(eq=False, repr=False, kw_only=True)
class BNAEvaluation(Result):
    """Held-out decisions of a classifier; see :func:`cross_validate_bna`.

    Attributes
    ----------
    auc : float
        The area under the ROC curve of all held-out decisions.
    auc_interval : tuple of float
        A 95% interval for the AUC in new subjects. It is conservative.
    waveform_auc : float
        The AUC of logistic regression on the waveforms, in the same folds. It is the
        baseline to compare ``auc`` with.
    prestimulus_auc : float
        The AUC from each channel's noise level before the stimulus; NaN without
        such an interval. Well above 0.5, it shows that the classes differ in noise,
        or that subjects anticipate the event.
    decisions : pandas.DataFrame
        Each recording's ``subject``, ``label``, ``nave``, ``fold`` and ``decision``,
        and the other two classifiers' ``waveform`` and ``prestimulus`` decisions.
    classes : list
        The two labels; a positive decision favours the second.
    params : dict
        The arguments used.
    """

    auc: float
    auc_interval: tuple[float, float]
    decisions: pd.DataFrame
    classes: list
    waveform_auc: float = np.nan
    prestimulus_auc: float = np.nan

    @property
    def compared(self) -> list:
        """The two labels in the order given, which summaries and figures follow."""
        return self.params.get("order") or self.decisions.label.unique().tolist()

    def roc(self, of: str = "decision") -> tuple[np.ndarray, np.ndarray]:
        """Return the ROC curve.

        Parameters
        ----------
        of : "decision" | "waveform" | "prestimulus"
            BNA's classifier, or one of the two baseline classifiers.

        Returns
        -------
        false_positive_rate, true_positive_rate : array
            With the second class as the positive one.
        """
        table = self.decisions
        known = [
            name for name in ("decision", "waveform", "prestimulus") if name in table
        ]
        check_option("of", of, known)
        return roc_curve(table.label == self.classes[1], table[of])[:2]

    def summary(self) -> str:
        """State the AUC beside the plain ones, and any imbalance of trial counts."""
        low, high = self.auc_interval
        first, second = self.compared
        text = (
            f"{first} against {second}: AUC {self.auc:.3f} ({low:.3f} to {high:.3f}), "
            f"cross-validated over {self.decisions.subject.nunique()} subjects"
        )
        if self.params.get("waveforms"):
            text += ", with the waveforms' vote added"
        if not np.isnan(self.waveform_auc):
            text += f"; plain waveforms give {self.waveform_auc:.3f}"
        if not np.isnan(self.prestimulus_auc):
            text += f", and the pre-stimulus noise alone {self.prestimulus_auc:.3f}"
        counts = self.decisions.groupby("label").nave.mean()
        if counts.max() > _UNEQUAL_TRIALS * counts.min():
            text += (
                f"; they average {counts[first]:.0f} and {counts[second]:.0f} trials, "
                "and noise level alone can tell such classes apart"
            )
        return text

    def to_data_frame(self) -> pd.DataFrame:
        """Return each recording's held-out decision."""
        return self.decisions.copy()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the ROC curve, beside those of the plain classifiers.

        Parameters
        ----------
        axes : matplotlib.axes.Axes | None
            Where to draw. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.bna_scores import plot_roc

        return plot_roc(self, axes, show)


def _limit_to_common_span(
    classifier: BNAClassifier, recordings: list[Prepared]
) -> BNAClassifier:
    """Return a clone whose time window lies inside every recording, held out or not."""
    model = clone(classifier)
    starts = np.array([recording.times[0] for recording in recordings])
    stops = np.array([recording.times[-1] for recording in recordings])
    if classifier["bna"].tmin is None and starts.max() > max(starts.min(), 0):
        model.set_params(bna__tmin=float(starts.max()))
    if classifier["bna"].tmax is None and stops.min() < stops.max():
        model.set_params(bna__tmax=float(stops.min()))
    return model


def _assign_folds(
    labels: np.ndarray, subjects: np.ndarray, n_splits: int, seed: int
) -> np.ndarray:
    """Return each recording's fold; a subject's recordings share one."""
    sizes = pd.Series(subjects).groupby(labels).nunique()
    if len(sizes) != 2 or sizes.min() < MIN_PER_CLASS:
        raise InputError(
            f"Two classes of at least {MIN_PER_CLASS} subjects are needed, got "
            f"{sizes.to_dict()}. Pass more subjects."
        )
    n_splits = min(n_splits, int(sizes.min()))
    splitter = StratifiedGroupKFold(n_splits, shuffle=True, random_state=seed % 2**32)
    folds = np.zeros(len(labels), dtype=int)
    for fold, (_, test) in enumerate(splitter.split(labels, labels, subjects)):
        folds[test] = fold
    return folds


def _bna_decisions(
    classifier: BNAClassifier,
    recordings: dict[str, Prepared],
    labels: np.ndarray,
    folds: np.ndarray,
) -> np.ndarray:
    """Return each fold's decision values, from a classifier fitted to the others."""
    names = np.array(list(recordings))
    decisions = np.zeros(len(labels))
    messages = []
    for fold in progress("Folds")(np.unique(folds).tolist()):
        test = folds == fold
        training = {name: recordings[name] for name in names[~test].tolist()}
        held_out = {name: recordings[name] for name in names[test].tolist()}
        with recorded_warnings(silent=True) as of_fit:
            model = clone(classifier).fit(training, labels[~test])
        messages += of_fit
        # A held-out recording may differ from the rest; the AUC already reflects that.
        with recorded_warnings(silent=True):
            decisions[test] = model.decision_function(held_out)
    for message in dict.fromkeys(messages):
        warn(f"In {messages.count(message)} of {folds.max() + 1} folds: {message}")
    return decisions


def _plain_decisions(
    recordings: list[Prepared],
    span: tuple[float, float],
    positive: np.ndarray,
    folds: np.ndarray,
) -> dict[str, np.ndarray]:
    """Return the held-out decisions from waveforms, and from pre-stimulus noise."""
    averages = [average_of(recording) for recording in recordings]
    sensors = majority_sensors(averages)
    conventions = Conventions.learn(averages, sensors)
    averages = [conventions.in_reference(average) for average in averages]
    waveforms = waveform_features(averages, sensors, span)
    decisions = {"waveform": held_out_decisions(waveforms, positive, folds)}
    noise = prestimulus_features(averages, sensors, min(span[0], 0))
    if noise is not None:
        decisions["prestimulus"] = held_out_decisions(noise, positive, folds)
    return decisions


def _subject_ids(subjects: ArrayLike, names: list[str]) -> np.ndarray:
    """Return each recording's subject, without any suffix for a session or run."""
    given = in_subject_order("subjects", subjects, names)
    if given.dtype.kind not in "UO":
        return given
    return np.array([subject_of(str(name)) for name in given])


@verbose
def cross_validate_bna(
    X: Subjects,
    y: ArrayLike,
    subjects: ArrayLike,
    *,
    classifier: BNAClassifier | None = None,
    n_splits: int = 5,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> BNAEvaluation:
    """Cross-validate a BNA classifier by subject, for its ROC curve and AUC.

    Parameters
    ----------
    X : list
        Evoked objects, files of one average, or Parcellation objects.
    y : array, shape (n_recordings,)
        Two classes, each in at least 4 subjects.
    subjects : array, shape (n_recordings,)
        Each recording's subject. A subject is never on both sides of a split, and the
        group STEPs are found anew in each. Names such as ``sub-01_ses-2`` count as
        ``sub-01``.
    classifier : BNAClassifier | None
        None is that of :func:`make_bna_classifier`. It is not changed.
    n_splits : int
        The number of folds, lowered to the subjects of the smaller class.
    rng : int | numpy.random.Generator | None
        Seeds the folds and the bootstrap.
    %(verbose)s

    Returns
    -------
    BNAEvaluation
        The held-out decisions, beside those of logistic regression on the waveforms
        and on the pre-stimulus noise.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> cohort = gm.simulation.simulate_cohort(8, n_standard=40, rng=0)
    >>> labels = ["target", "standard"] * 8
    >>> subjects = sorted(list(cohort) * 2)
    >>> evokeds = [cohort[who][what].average() for who, what in zip(subjects, labels)]
    >>> round(gm.cross_validate_bna(evokeds, labels, subjects, rng=0).auc, 1)
    0.8
    """
    check_number("n_splits", n_splits, 2, whole=True)
    classifier = make_bna_classifier() if classifier is None else classifier
    named = name_recordings(X)
    labels = in_subject_order("y", y, list(named))
    subjects = _subject_ids(subjects, list(named))
    seed = as_seed(rng)
    folds = _assign_folds(labels, subjects, n_splits, seed)
    classes = np.unique(labels).tolist()
    positive = labels == classes[1]

    prepared = prepare(classifier["bna"], named)
    recordings = list(prepared.values())
    classifier = _limit_to_common_span(classifier, recordings)
    decisions = _bna_decisions(classifier, prepared, labels, folds)
    span = common_span(recordings, classifier["bna"].tmin, classifier["bna"].tmax)
    plain = _plain_decisions(recordings, span, positive, folds)
    plain_aucs = {name: roc_auc_score(positive, each) for name, each in plain.items()}

    design = {
        "subject": subjects,
        "label": labels,
        "nave": [recording.nave for recording in recordings],
        "fold": folds,
    }
    settings = {
        "C": classifier["svm"].C,
        "waveforms": getattr(classifier, "waveforms", False),  # a Pipeline has none
        "n_splits": int(folds.max()) + 1,
        "seed": seed,
    }
    evaluation = BNAEvaluation(
        auc=float(roc_auc_score(positive, decisions)),
        auc_interval=auc_interval(positive, decisions, subjects, seed),
        waveform_auc=float(plain_aucs["waveform"]),
        prestimulus_auc=float(plain_aucs.get("prestimulus", np.nan)),
        decisions=pd.DataFrame(design | {"decision": decisions} | plain),
        classes=classes,
        params=classifier["bna"].get_params() | settings,
    )
    logger.info(evaluation.summary())
    return evaluation
