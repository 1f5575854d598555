"""Score one recording against a group, or against its owner's earlier one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import verbose

from ..._io import Result
from ..parcellation import Parcellation
from ._bna import BNA
from ._classifier import BNAClassifier
from ._reference import own_reference

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class BNAScore(Result):
    """How one recording matches a reference; see :func:`score_recording`.

    Attributes
    ----------
    similarity : float
        The mean topographic similarity over the reference's STEPs, weighted by their
        GFP; an unmatched STEP counts as 0. NaN if the reference is empty.
    percentile : float
        Its place among the group's own recordings, 0 to 100; NaN without a group.
    group_similarity : array, shape (n_recordings,)
        Those recordings' similarities.
    features : pandas.DataFrame
        The table of :meth:`to_data_frame`.
    steps : pandas.DataFrame
        The reference's STEPs, with ``matched`` and that match's ``own_latency`` and
        ``own_amplitude``.
    label : str
        The reference's class, or ``"earlier recording"``.
    ch_type : str
        The channel type.
    params : dict
        The arguments of the :class:`BNA` used.
    """

    similarity: float
    percentile: float
    group_similarity: np.ndarray
    features: pd.DataFrame
    steps: pd.DataFrame
    label: str
    ch_type: str

    def summary(self) -> str:
        """State the similarity and its place in the group."""
        if self.steps.empty:
            return f"empty, the reference '{self.label}' has no STEPs"
        place = (
            "" if np.isnan(self.percentile) else f", percentile {self.percentile:.0f}"
        )
        return (
            f"similarity {self.similarity:.2f} to '{self.label}'{place}; "
            f"{self.steps.matched.sum()} of {len(self.steps)} STEPs matched"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return each feature's ``value`` beside the reference's.

        ``reference`` is the group's mean or the earlier recording's value; ``z`` and
        ``percentile`` are within the group. A lag without a match is NaN. Among so
        many features some are always extreme.
        """
        return self.features.copy()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the recording's STEPs against the reference's, and its similarity.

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
        from ...viz.bna_scores import plot_score

        return plot_score(self, axes, show)


def _percentiles(group: pd.DataFrame, values: np.ndarray) -> np.ndarray:
    """Return mid-rank percentiles of one value in each column."""
    ranks = ((group < values).sum() + (group <= values).sum()) / 2
    counts = group.count().where(group.count() > 1)
    return np.where(np.isnan(values), np.nan, 100 * ranks / counts)


def _model_of(earlier: Any, options: dict[str, Any]) -> BNA:
    model = BNA(**options)
    (parcellation,) = model._checked({"earlier": earlier}, first=True).values()
    label = "earlier recording"
    model._adopt({label: own_reference(parcellation, model._constraints())})
    model.train_labels_ = np.array([label])
    model.train_features_ = model._features({"earlier": parcellation})
    return model


@verbose
def score_recording(
    recording: mne.Evoked | Parcellation,
    reference: BNA | BNAClassifier | mne.Evoked | Parcellation,
    *,
    label: Any = None,
    verbose: bool | str | int | None = None,
    **options: Any,
) -> BNAScore:
    """Score a recording against a group's reference, or an earlier recording.

    Parameters
    ----------
    recording : mne.Evoked | Parcellation
        The average to score. It should not be one that the group was fitted on.
    reference : BNA | BNAClassifier | mne.Evoked | Parcellation
        A fitted model, or the same person's earlier average.
    label : object
        The model's class to score against, if it has several.
    %(verbose)s
    **options
        With an earlier recording, passed to :class:`BNA`.

    Returns
    -------
    BNAScore
        The similarity, and each feature's place in the group. It is a description,
        not a diagnosis.
    """
    if isinstance(reference, BNAClassifier):
        reference = reference["bna"]
    if isinstance(reference, BNA) and options:
        raise ValueError(
            f"A fitted model has its own settings. Leave out {list(options)}."
        )
    model = reference if isinstance(reference, BNA) else _model_of(reference, options)
    label = model._label(label)
    named = model._checked({"recording": recording}, first=False)
    model._check_spans(named)
    values, matches = model._match(named["recording"])
    own = model.features_.label.isin([str(label), ""]).to_numpy()
    group = pd.DataFrame(model.train_features_[model.train_labels_ == label][:, own])
    values, spread = values[own], group.std().where(group.std() > 0)
    features = model.features_[own].reset_index(drop=True).drop(columns="label")
    features = features.assign(
        value=values,
        reference=group.mean(),
        z=(values - group.mean()) / spread,
        percentile=_percentiles(group, values),
    )
    steps = model.references_[label].steps
    rows = matches[list(model.references_).index(label)]
    found = named["recording"].steps.reindex(rows).reset_index(drop=True)
    everyone = np.vstack([values, group])[:, : len(steps)]
    overall = everyone @ steps.gfp.to_numpy() / (steps.gfp.sum() or np.nan)
    return BNAScore(
        similarity=float(overall[0]),
        percentile=float(_percentiles(pd.DataFrame(overall[1:]), overall[:1])[0]),
        group_similarity=overall[1:] if len(group) > 1 else np.zeros(0),
        features=features,
        steps=steps.assign(
            matched=rows >= 0, own_latency=found.latency, own_amplitude=found.amplitude
        ),
        label=str(label),
        ch_type=model.ch_type_,
        params=model.get_params(),
    )
