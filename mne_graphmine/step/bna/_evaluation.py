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
from ..._runtime import Seed, as_seed, check_number
from ..._runtime.progress import progress
from ...recordings import Subjects, in_subject_order, name_recordings
from ..parcellation import Parcellation
from ._classifier import BNAClassifier, make_bna_classifier

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_PER_CLASS = 4
_N_BOOT = 1000
_UNEQUAL = 1.25  # a ratio of trial counts that the summary mentions


@dataclass(eq=False, repr=False, kw_only=True)
class BNAEvaluation(Result):
    """Held-out decisions of a classifier; see :func:`cross_validate_bna`.

    Attributes
    ----------
    auc : float
        The area under the ROC curve of all held-out decisions.
    auc_interval : tuple of float
        Its central 95% over bootstrap samples of subjects, with the fits fixed.
    decisions : pandas.DataFrame
        Each recording's ``subject``, ``label``, ``nave``, ``fold`` and ``decision``.
    classes : list
        The two labels; a positive decision speaks for the second.
    params : dict
        The arguments used.
    """

    auc: float
    auc_interval: tuple[float, float]
    decisions: pd.DataFrame
    classes: list

    def roc(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the ROC curve.

        Returns
        -------
        false_positive_rate, true_positive_rate : array
            With the second class as the positive one.
        """
        table = self.decisions
        return roc_curve(table.label == self.classes[1], table.decision)[:2]

    def summary(self) -> str:
        """State the AUC, and any imbalance of trial counts."""
        (low, high), (first, second) = self.auc_interval, self.classes
        fewer, more = sorted(self.decisions.groupby("label").nave.mean())
        caution = (
            f"; the classes average {fewer:.0f} and {more:.0f} trials, and noise level "
            "alone can tell such classes apart"
        )
        return (
            f"{second} against {first}: AUC {self.auc:.3f} ({low:.3f} to {high:.3f}), "
            f"cross-validated over {self.decisions.subject.nunique()} subjects"
            f"{caution if more > _UNEQUAL * fewer else ''}"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return each recording's held-out decision."""
        return self.decisions.copy()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the ROC curve.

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


def _within_all(
    classifier: BNAClassifier, recordings: list[Parcellation]
) -> BNAClassifier:
    """Keep group STEPs to the times that the held-out recordings have too."""
    model, bna = clone(classifier), classifier["bna"]
    starts, stops = np.transpose([own.times[[0, -1]] for own in recordings])
    if bna.tmin is None and starts.max() > max(starts.min(), 0):
        model.set_params(bna__tmin=float(starts.max()))
    if bna.tmax is None and stops.min() < stops.max():
        model.set_params(bna__tmax=float(stops.min()))
    return model


def _bootstrap_auc(
    positive: np.ndarray, decisions: np.ndarray, subjects: np.ndarray, seed: int
) -> tuple[float, float]:
    index = np.unique(subjects, return_inverse=True)[1]
    n = index.max() + 1
    counts = np.random.default_rng(seed).multinomial(n, np.full(n, 1 / n), _N_BOOT)[
        :, index
    ]
    wins = (1 + np.sign(decisions[positive, None] - decisions[~positive])) / 2
    ones, others = counts[:, positive], counts[:, ~positive]
    pairs = ones.sum(axis=1) * others.sum(axis=1)
    aucs = ((ones @ wins) * others).sum(axis=1)[pairs > 0] / pairs[pairs > 0]
    low, high = np.percentile(aucs, [2.5, 97.5])
    return float(low), float(high)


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
        Evoked or Parcellation objects.
    y : array, shape (n_recordings,)
        Two classes, each in at least 4 subjects.
    subjects : array, shape (n_recordings,)
        Whose each recording is. A subject is never on both sides of a split, and the
        reference networks are built anew in each.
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
        The held-out decisions.
    """
    check_number("n_splits", n_splits, 2, whole=True)
    classifier = make_bna_classifier() if classifier is None else classifier
    names = list(named := name_recordings(X))
    parcellations = classifier["bna"].parcellate(named)
    classifier = _within_all(classifier, parcellations)
    labels = in_subject_order("y", y, names)
    people = in_subject_order("subjects", subjects, names)
    sizes = pd.Series(people).groupby(labels).nunique()
    if len(sizes) != 2 or sizes.min() < MIN_PER_CLASS:
        raise ValueError(
            f"Two classes of at least {MIN_PER_CLASS} subjects are needed, got "
            f"{sizes.to_dict()}. Pass more subjects."
        )
    seed = as_seed(rng)
    n_splits = min(n_splits, int(sizes.min()))
    splitter = StratifiedGroupKFold(n_splits, shuffle=True, random_state=seed % 2**32)
    splits = list(splitter.split(labels, labels, people))
    decisions, folds = np.zeros(len(labels)), np.zeros(len(labels), dtype=int)
    for fold, (train, test) in enumerate(progress("Folds")(splits)):
        model = clone(classifier).fit(
            {names[i]: parcellations[i] for i in train}, labels[train]
        )
        decisions[test] = model.decision_function(
            {names[i]: parcellations[i] for i in test}
        )
        folds[test] = fold
    positive = labels == sizes.index[1]
    evaluation = BNAEvaluation(
        auc=float(roc_auc_score(positive, decisions)),
        auc_interval=_bootstrap_auc(positive, decisions, people, seed),
        decisions=pd.DataFrame(
            {
                "subject": people,
                "label": labels,
                "nave": [p.nave for p in parcellations],
                "fold": folds,
                "decision": decisions,
            }
        ),
        classes=sizes.index.tolist(),
        params=classifier["bna"].get_params()
        | {"C": classifier["svm"].C, "n_splits": n_splits, "seed": seed},
    )
    logger.info(evaluation.summary())
    return evaluation
