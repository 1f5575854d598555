"""The measures of named components, for every subject and condition."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._io import Result
from ..._runtime import InputError, name_list
from ...cohort import Groups, read_groups
from ...trials import unequal_counts_note
from ._comparison import compare_components

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What each flag means for the rows that have it. These lack values:
MISSING = {
    "no channel": "have no good channel, and so no values",
    "flat": "are flat, and have no peak or latency",
    "no area": "have no area of the wanted sign, and so no fractional-area latency",
    "one trial": "have one trial, and so no SME",
}
# These have all their values:
_DOUBTFUL = {
    "bad channel": "lack a channel that is bad",
    "edge": "have no local peak, so the window's extreme is given",
    "wrong sign": "peak on the other side of zero",
}


def count_flags(table: pd.DataFrame, meanings: dict[str, str]) -> list[str]:
    """Say how many rows have each of these flags."""
    phrases = []
    for flag, meaning in meanings.items():
        n_flagged = table.flag.str.contains(flag, regex=False).sum()
        if n_flagged:
            phrases.append(f"{n_flagged} of {len(table)} rows {meaning} ('{flag}')")
    return phrases


@dataclass(eq=False, repr=False, kw_only=True)
class ERPMeasures(Result):
    """Each subject's components in each condition; see :func:`measure_erps`.

    Attributes
    ----------
    table : pandas.DataFrame
        What :meth:`to_data_frame` returns.
    subjects, conditions : list of str
        In the order of the table and of ``waveforms``.
    components : dict
        For each name, its ``channels``, their ``ch_type``, ``tmin``, ``tmax`` and
        ``polarity``.
    from_averages : list of str
        The subjects who came without single trials, and so have no SME.
    times : array, shape (n_times,)
        The samples that all subjects cover, in seconds.
    waveforms : array, shape (n_subjects, n_conditions, n_components, n_times)
        The averages over each component's channels, in SI units; NaN where a subject
        has no good one. The measures come from each subject's own samples.
    params : dict
        The arguments used.
    """

    table: pd.DataFrame
    subjects: list[str]
    conditions: list[str]
    components: dict[str, dict[str, Any]]
    from_averages: list[str]
    times: np.ndarray
    waveforms: np.ndarray

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each ``subject``, ``condition`` and ``component``.

        Amplitudes are in SI units and latencies in seconds.

        ``n_trials``
            The trials averaged; for an Evoked, its ``nave``.
        ``mean_amplitude``
            The mean over the window.
        ``peak_amplitude``, ``peak_latency``
            Of the largest local peak in the window, wherever zero lies.
        ``fractional_area_latency``
            The time that divides the window's area on the polarity's side of zero.
        ``sme``
            The standardised measurement error of the mean amplitude; NaN for averages.
        ``flag``
            Empty, or some of ``edge`` (no local peak, so the window's extreme is
            given), ``wrong sign`` (the peak is on the other side of zero),
            ``no area``, ``flat``, ``one trial``, ``bad channel`` (one was left out)
            and ``no channel`` (all were), joined by semicolons.
        """
        return self.table.copy()

    def compare(
        self, conditions: Sequence[str] | None = None, *, groups: Groups | None = None
    ) -> pd.DataFrame:
        """Test each component's mean amplitude between two conditions.

        The mean amplitude is tested because unequal trial counts do not bias it, as
        they do peaks and latencies.

        Parameters
        ----------
        conditions : list of str | None
            Two names; the difference is the first minus the second. None is the two
            that were measured.
        groups : dict | list | path-like | None
            Each subject's group, of two, or a participants table. The difference is
            the first in alphabetical order minus the second.

        Returns
        -------
        pandas.DataFrame
            A row for each ``component`` and ``test``: ``"conditions"`` (the paired t
            test), and with groups ``"groups"`` (on the mean of both conditions) and
            ``"interaction"`` (on their difference), both Welch's. It has the
            ``contrast`` in words, ``n_subjects``, the two means ``mean_1`` and
            ``mean_2``, their ``difference`` with a 95% interval from ``low`` to
            ``high`` in SI units, ``t``, ``df``, Cohen's dz or d as ``effect_size``,
            ``p_value``, and ``p_holm``, corrected over the components.
        """
        names = list(self.conditions if conditions is None else conditions)
        if len(names) != 2 or len(set(names) & set(self.conditions)) != 2:
            raise InputError(
                f"Two conditions are compared, got {names}. Pass two of "
                f"{name_list(self.conditions)}."
            )
        group_of = {} if groups is None else read_groups(groups, self.subjects)
        return compare_components(self.table, names, group_of)

    def summary(self) -> str:
        """Count what was measured, and every value that is missing or doubtful."""
        parts = [
            f"{len(self.subjects)} subject(s), {len(self.conditions)} condition(s), "
            f"{len(self.components)} component(s)",
            *count_flags(self.table, MISSING | _DOUBTFUL),
        ]
        if self.from_averages:
            parts.append(
                f"the SME is missing for {len(self.from_averages)} subject(s) given "
                "as averages, as it needs single trials"
            )
        text = "; ".join(parts)
        counts_note = unequal_counts_note(self.table)
        return f"{text}. {counts_note}" if counts_note else text

    def plot(
        self, *, component: str | None = None, axes: Any = None, show: bool = True
    ) -> "Figure":
        """Plot the grand averages, and each subject's mean amplitude and latency.

        Parameters
        ----------
        component : str | None
            The component to show. None shows each in a row.
        axes : list of matplotlib.axes.Axes | None
            Three for each component shown. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.erps import plot_erp_measures

        return plot_erp_measures(self, component, axes, show)
