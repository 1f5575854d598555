"""How well BNA separates two classes of people that it has not seen."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from mne.utils import logger, verbose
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
from ._recordings import Prepared, average_of, common_span, usual_sensors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_PER_CLASS = 4
_UNEQUAL = 1.25  # a ratio of trial counts that the summary mentions


@dataclass(eq=False, repr=False, kw_only=True)
class BNAEvaluation(Result):
    """Held-out decisions of a classifier; see :func:`cross_validate_bna`.

    Attributes
    ----------
    auc : float
        The area under the ROC curve of all held-out decisions.
    auc_interval : tuple of float
        A 95% interval for the AUC in new people. It errs on the wide side.
    waveform_auc : float
        The AUC of logistic regression on the waveforms, in the same folds: what BNA
        has to beat.
    prestimulus_auc : float
        The same from each channel's noise level before the stimulus; NaN without
        such an interval. Well above 0.5, it shows that the classes differ in noise,
        or that the epochs are locked to something that they anticipate.
    decisions : pandas.DataFrame
        Each recording's ``subject``, ``label``, ``nave``, ``fold`` and ``decision``,
        and the other two classifiers' ``waveform`` and ``prestimulus`` decisions.
    classes : list
        The two labels; a positive decision speaks for the second.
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
        """The two labels in the order in which they were given, and are worded."""
        return self.params.get("order") or self.decisions.label.unique().tolist()

    def roc(self, of: str = "decision") -> tuple[np.ndarray, np.ndarray]:
        """Return the ROC curve.

        Parameters
        ----------
        of : "decision" | "waveform" | "prestimulus"
            BNA's classifier, or one of those beside it.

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
        if not np.isnan(self.waveform_auc):
            text += f"; plain waveforms give {self.waveform_auc:.3f}"
        if not np.isnan(self.prestimulus_auc):
            text += f", and the pre-stimulus noise alone {self.prestimulus_auc:.3f}"
        counts = self.decisions.groupby("label").nave.mean()
        if counts.max() > _UNEQUAL * counts.min():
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


def _within_all(classifier: BNAClassifier, recordings: list[Prepared]) -> BNAClassifier:
    """Keep group STEPs to the times that the held-out recordings have too."""
    model = clone(classifier)
    starts = np.array([recording.times[0] for recording in recordings])
    stops = np.array([recording.times[-1] for recording in recordings])
    if classifier["bna"].tmin is None and starts.max() > max(starts.min(), 0):
        model.set_params(bna__tmin=float(starts.max()))
    if classifier["bna"].tmax is None and stops.min() < stops.max():
        model.set_params(bna__tmax=float(stops.min()))
    return model


def _assign_folds(
    labels: np.ndarray, people: np.ndarray, n_splits: int, seed: int
) -> np.ndarray:
    """Return each recording's fold; a person's recordings share one."""
    sizes = pd.Series(people).groupby(labels).nunique()
    if len(sizes) != 2 or sizes.min() < MIN_PER_CLASS:
        raise InputError(
            f"Two classes of at least {MIN_PER_CLASS} subjects are needed, got "
            f"{sizes.to_dict()}. Pass more subjects."
        )
    n_splits = min(n_splits, int(sizes.min()))
    splitter = StratifiedGroupKFold(n_splits, shuffle=True, random_state=seed % 2**32)
    folds = np.zeros(len(labels), dtype=int)
    for fold, (_, test) in enumerate(splitter.split(labels, labels, people)):
        folds[test] = fold
    return folds


def _bna_decisions(
    classifier: BNAClassifier,
    recordings: dict[str, Prepared],
    labels: np.ndarray,
    folds: np.ndarray,
) -> np.ndarray:
    """Decide on each fold with a classifier that is fitted to the others."""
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
        # That a held-out recording is unlike the rest is part of what is measured.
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
    sensors = usual_sensors(averages)
    conventions = Conventions.learn(averages, sensors)
    averages = [conventions.in_reference(average) for average in averages]
    waveforms = waveform_features(averages, sensors, span)
    decisions = {"waveform": held_out_decisions(waveforms, positive, folds)}
    noise = prestimulus_features(averages, sensors, min(span[0], 0))
    if noise is not None:
        decisions["prestimulus"] = held_out_decisions(noise, positive, folds)
    return decisions


def _people_of(subjects: ArrayLike, names: list[str]) -> np.ndarray:
    """Return whose each recording is; one person's visits and runs go together."""
    people = in_subject_order("subjects", subjects, names)
    if people.dtype.kind not in "UO":
        return people
    return np.array([subject_of(str(person)) for person in people])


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
        Whose each recording is. A subject is never on both sides of a split, and the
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
    >>> subjects = gm.simulation.simulate_cohort(8, n_standard=40, rng=0)
    >>> labels = ["target", "standard"] * 8
    >>> people = sorted(list(subjects) * 2)
    >>> evokeds = [subjects[who][what].average() for who, what in zip(people, labels)]
    >>> round(gm.cross_validate_bna(evokeds, labels, people, rng=0).auc, 1)
    0.8
    """
    check_number("n_splits", n_splits, 2, whole=True)
    classifier = make_bna_classifier() if classifier is None else classifier
    named = name_recordings(X)
    labels = in_subject_order("y", y, list(named))
    people = _people_of(subjects, list(named))
    seed = as_seed(rng)
    folds = _assign_folds(labels, people, n_splits, seed)
    classes = np.unique(labels).tolist()
    positive = labels == classes[1]

    prepared = prepare(classifier["bna"], named)
    recordings = list(prepared.values())
    classifier = _within_all(classifier, recordings)
    decisions = _bna_decisions(classifier, prepared, labels, folds)
    span = common_span(recordings, classifier["bna"].tmin, classifier["bna"].tmax)
    plain = _plain_decisions(recordings, span, positive, folds)
    plain_aucs = {name: roc_auc_score(positive, each) for name, each in plain.items()}

    design = {
        "subject": people,
        "label": labels,
        "nave": [recording.nave for recording in recordings],
        "fold": folds,
    }
    settings = {
        "C": classifier["svm"].C,
        "n_splits": int(folds.max()) + 1,
        "seed": seed,
    }
    evaluation = BNAEvaluation(
        auc=float(roc_auc_score(positive, decisions)),
        auc_interval=auc_interval(positive, decisions, people, seed),
        waveform_auc=float(plain_aucs["waveform"]),
        prestimulus_auc=float(plain_aucs.get("prestimulus", np.nan)),
        decisions=pd.DataFrame(design | {"decision": decisions} | plain),
        classes=classes,
        params=classifier["bna"].get_params() | settings,
    )
    logger.info(evaluation.summary())
    return evaluation
