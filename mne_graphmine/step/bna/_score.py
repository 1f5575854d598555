"""The result of scoring one recording against a reference."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._io import Result
from ..._runtime import display_unit, milliseconds, number
from ._norms import abnormality

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class BNAScore(Result):
    """How one recording compares with a reference; see :func:`score_recording`.

    Attributes
    ----------
    percentile : float
        How typical the recording is, from 0 (most unusual) to 100: the share of the
        group whose most extreme z-score is larger than the recording's. New subjects
        from the group's population are spread evenly over n + 1 values, of which the
        lowest is 50 / (n + 1) for a group of n. NaN against an earlier recording. For
        a class of fewer than 5, or a model saved by 0.1.0, it is only the rank of
        ``similarity``.
    size : float
        The response's root mean square, divided by the reference's.
    components : pandas.DataFrame
        Each component of the group's mean, with the recording's ``amplitude`` and
        ``latency``, the group's ``mean_amplitude`` and ``mean_latency``, and
        ``amplitude_z`` and ``latency_z``. A positive z is more positive, or later.
        ``at_limit`` marks a component with no peak within the times searched.
    deviation : float
        The recording's most extreme z, without its sign.
    group_deviations : array, shape (n_recordings,)
        Each group member's most extreme z, against the other members.
    similarity : float
        With clusters, the mean topographic similarity over the reference's STEPs,
        weighted by their GFP; an unmatched STEP counts as 0, and an empty reference
        gives NaN. With effects, the cosine with the group's mean. It ignores size.
    group_similarity : array, shape (n_recordings,)
        Each group member's similarity. With clusters these are a little high, as the
        reference was built from the same recordings.
    features : pandas.DataFrame
        The table of :meth:`to_data_frame`.
    steps : pandas.DataFrame
        The reference's STEPs, with ``matched`` and that match's ``own_latency`` and
        ``own_amplitude``.
    comment, reference : str
        The scored average's name; and the EEG reference of ``components``, if it is not
        the recording's own.
    notes : list of str
        What differed from the model's recordings, and what was done about it.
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
    size: float = np.nan
    components: pd.DataFrame = field(default_factory=pd.DataFrame)
    deviation: float = np.nan
    group_deviations: np.ndarray = field(default_factory=lambda: np.zeros(0))
    notes: list[str] = field(default_factory=list)
    comment: str = ""
    reference: str = ""

    @property
    def measures(self) -> pd.DataFrame:
        """The rows of the table that ``percentile`` is based on."""
        kinds = ["size", "shape", "amplitude", "latency"]
        return self.features[self.features.kind.isin(kinds)].reset_index(drop=True)

    def _in_words(self, measure: pd.Series) -> str:
        if measure.step == "overall":
            return f"the overall {measure.kind} (z = {measure.z:+.1f})"
        values = measure.value, measure.reference
        if measure.kind == "latency":
            own, usual = map(milliseconds, values)
            if self.components.set_index("name").at_limit[measure.step]:
                own = f"no peak {'until' if measure.z > 0 else 'after'} {own}"
        else:
            factor, unit = display_unit(self.ch_type)
            own, usual = (f"{number(value * factor)} {unit}" for value in values)
        return (
            f"the {measure.kind} of {measure.step.replace('_', ' at ', 1)} "
            f"({own} against {usual}, z = {measure.z:+.1f})"
        )

    def _most_extreme(self) -> str:
        measures = self.measures
        order = np.argsort(-abnormality(measures.z.to_numpy()))
        return " and ".join(self._in_words(measures.iloc[row]) for row in order[:2])

    def summary(self) -> str:
        """State the recording's place in the group, and what stands out."""
        if len(self.group_deviations):
            named = f" for '{self.comment}'" if self.comment else ""
            measured_on = (
                f"; amplitudes are on {self.reference}" if self.reference else ""
            )
            return (
                f"percentile {self.percentile:.0f} of typicality{named} among the "
                f"{len(self.group_deviations)} of '{self.label}'; "
                f"{self.size:.2f} times their size; "
                f"the most extreme are {self._most_extreme()}{measured_on}"
            )
        if self.steps.empty:
            return f"empty, the reference '{self.label}' has no STEPs"
        text = f"similarity {self.similarity:.2f} to '{self.label}'"
        if not np.isnan(self.percentile):
            text += f", percentile {self.percentile:.0f}"
        if not np.isnan(self.size):
            text += f", at {self.size:.2f} times its size"
        return f"{text}; {self.steps.matched.sum()} of {len(self.steps)} STEPs matched"

    def to_data_frame(self) -> pd.DataFrame:
        """Return each measure's ``value`` beside the reference's.

        ``reference`` is the group's mean or the earlier recording's value; ``z`` and
        ``percentile`` are within the group. Any features of clusters come first, and
        a lag without a match is NaN. Then come the overall ``size`` and ``shape``, and
        each component's ``amplitude`` and ``latency``. Among so many measures, some
        are extreme by chance; :attr:`percentile` corrects for that.
        """
        return self.features.copy()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the recording's z-scores, or else its STEPs, and its place in the group.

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
