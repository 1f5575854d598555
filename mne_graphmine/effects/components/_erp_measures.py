"""The measures of named components, for every subject and condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._io import Result
from ..._runtime import (
    InputError,
    Seed,
    as_seed,
    check_number,
    counted,
    display_unit,
    with_brackets,
)
from ...cohort import INTERCEPT, Design, Groups, means_table, pairs_table
from ...trials import unequal_counts_note
from ._anova import anova_table, sizes_table
from ._comparison import compare_components
from ._latencies import LATENCIES
from ._values import NO_ZERO, ComponentData, testable_scores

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


def _by_component(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Join the components' tables, under a first column that names them."""
    joined = pd.concat(tables, names=["component"]).reset_index("component")
    return joined.reset_index(drop=True)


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
        ``polarity``; and the channels of any ``regions``.
    design : Design | None
        The design, if one was given.
    from_averages : list of str
        The subjects who came without single trials, and so have no SME.
    times : array, shape (n_times,)
        The samples that all subjects cover, in seconds.
    waveforms : array, shape (n_subjects, n_conditions, n_components, n_times)
        The averages over each component's channels, in SI units; NaN where a subject
        has no good one. The measures come from each subject's own samples. A component
        with regions has an entry for each.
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
    design: Design | None = None

    def display_unit(self, component: str) -> tuple[float, str]:
        """Return the unit in which a component's amplitudes are shown.

        Parameters
        ----------
        component : str
            Its name.

        Returns
        -------
        tuple of (float, str)
            The factor from the table's values to that unit, and its name.
        """
        ch_type = self.components[component]["ch_type"]
        return self.params.get("unit") or display_unit(ch_type)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each ``subject``, ``condition`` and ``component``.

        Amplitudes are in SI units and latencies in seconds. Each ``region`` has a row
        of its own, and a design adds a column for each factor and covariate.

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

    def _shown_table(self) -> pd.DataFrame:
        factors, units = zip(*map(self.display_unit, self.table.component), strict=True)
        sizes = self.table[["mean_amplitude", "peak_amplitude", "sme"]]
        return self.table.assign(**sizes.mul(list(factors), axis=0), unit=units)

    def anova(
        self,
        measure: str = "mean_amplitude",
        *,
        n_permutations: int = 10_000,
        rng: Seed = 0,
    ) -> pd.DataFrame:
        """Test every term of the design in each component, by type III sums of squares.

        Without a design, the conditions are the levels of the factor ``condition``.

        Parameters
        ----------
        measure : str
            ``"mean_amplitude"``, which unequal trial counts do not bias, or
            ``"peak_amplitude"``. Or ``"peak_latency"``, ``"fractional_area_latency"``
            or ``"onset_latency"`` (at half of the peak), which are measured between
            samples on the grand averages that leave one subject out of their group, and
            tested as jackknife pseudo-values. The table's own latencies are not used.
        n_permutations : int
            The number of sign flips for ``p_robust``.
        rng : int | numpy.random.Generator | None
            Seeds them.

        Returns
        -------
        pandas.DataFrame
            A row for each ``component`` and ``term``, with ``n_subjects`` and:

            ``F``, ``df_1``, ``df_2``, ``epsilon``
                The degrees of freedom are uncorrected; epsilon is Greenhouse-Geisser's.
            ``p_value``, ``p_uncorrected``
                With and without that correction. Both assume that groups are equally
                variable.
            ``p_robust``
                From the wild bootstrap, which assumes neither that nor sphericity.
            ``partial_eta_squared``, ``generalised_eta_squared``
                The second takes every factor as manipulated, as afex does by default.
            ``p_holm``
                ``p_value``, corrected over the component's terms.
            ``detectable``
                By how much one level would have to differ from the rest for 80% power
                at p = 0.05, in SI units or seconds (per unit of a covariate).

        References
        ----------
        Greenhouse & Geisser (1959), Psychometrika 24:95. Olejnik & Algina (2003),
        Psychological Methods 8:434. Smulders (2010), Psychophysiology 47:387.
        """
        check_number("n_permutations", n_permutations, 1, whole=True)
        seed = as_seed(rng)
        has_zero = measure not in LATENCIES and not self.params.get("is_magnitude")
        tables = {}
        for name in self.components:
            design, scores = testable_scores(self, name, measure)
            if design.term_names == [INTERCEPT] and not has_zero:
                raise InputError(NO_ZERO)
            tables[name] = anova_table(name, design, scores, n_permutations, seed)
        return _by_component(tables)

    def term_sizes(self, measure: str = "mean_amplitude") -> pd.DataFrame:
        """Return the size of each term that :meth:`anova` tests, in its order.

        Parameters
        ----------
        measure : str
            As in :meth:`anova`.

        Returns
        -------
        pandas.DataFrame
            The ``component``, ``term`` and its ``contrast`` in words, with the test's
            columns as in :meth:`compare`. Of a term with several degrees of freedom,
            there is only the ``difference``: the root mean square of its contrasts.
        """
        tables = {
            name: sizes_table(*testable_scores(self, name, measure))
            for name in self.components
        }
        return self._readable(_by_component(tables), measure)

    def _readable(self, tests: pd.DataFrame, measure: str) -> pd.DataFrame:
        """Add ms to latencies, and each estimate as text in the unit that is shown."""
        size = "difference" if "difference" in tests else "mean"
        texts = []
        for name, *values in tests[["component", size, "low", "high"]].to_numpy():
            unit = (1e3, "ms") if measure in LATENCIES else self.display_unit(name)
            texts.append(with_brackets(values[0], values[1], values[2], *unit))
        if measure in LATENCIES and size == "difference":
            tests = tests.join((tests[[size, "low", "high"]] * 1e3).add_suffix("_ms"))
        return tests.assign(estimate=pd.Series(texts, dtype=str))

    def _components_with(self, term: str | None) -> list[str]:
        """Return the components that have a term, as some may have no regions."""
        names, refusal = [], None
        for name in self.components:
            try:
                if term is not None:
                    ComponentData.of(self, name).design.term(term)
                names.append(name)
            except InputError as error:
                refusal = error
        if refusal and not names:
            raise refusal
        return names

    def cell_means(
        self, term: str | None = None, *, measure: str = "mean_amplitude"
    ) -> pd.DataFrame:
        """Return each component's mean in every cell, or at the levels of one term.

        The levels of other factors weigh equally, and covariates are at their means.

        Parameters
        ----------
        term : str | None
            Such as ``"object"``. A covariate's term gives slopes in place of means.
        measure : str
            As in :meth:`anova`.

        Returns
        -------
        pandas.DataFrame
            The ``component``, a column for each factor, ``n_subjects``, and the
            ``mean`` with its 95% interval from ``low`` to ``high``, in SI units or
            seconds. The interval from ``low_within`` to ``high_within`` leaves out the
            differences between subjects (Morey 2008), and serves only to compare levels
            of within factors.
        """
        tables = {}
        for name in self._components_with(term):
            design, scores = testable_scores(self, name, measure)
            tables[name] = means_table(
                design, scores, design.term(term) if term else None
            )
        table = _by_component(tables)
        numbers = list(table.select_dtypes("number"))
        return self._readable(table[[*table.columns.drop(numbers), *numbers]], measure)

    def pairwise(
        self, term: str | None = None, *, measure: str = "mean_amplitude"
    ) -> pd.DataFrame:
        """Follow up a term by comparing its levels in pairs, with Holm's correction.

        An interaction is followed up by its simple effects: each pair of one factor's
        levels, at each level of the term's other factors.

        Parameters
        ----------
        term : str | None
            Such as ``"object:form"``. None follows up every term that has a factor.
        measure : str
            As in :meth:`anova`.

        Returns
        -------
        pandas.DataFrame
            The ``component``, ``term``, ``factor``, its ``contrast`` in words and the
            levels ``at`` which it is taken, and the test's columns as in
            :meth:`compare`. Each test has its own error, and groups may differ in
            spread. ``p_holm`` is corrected over one term's rows in one component.
        """
        tables = {}
        for name in self._components_with(term):
            design, scores = testable_scores(self, name, measure)
            terms = map(design.term, [term] if term else design.term_names)
            parts = [
                pairs_table(design, scores, each) for each in terms if each.factors
            ]
            if parts:
                tables[name] = pd.concat(parts)
        if not tables:
            raise InputError(
                "There are no levels to compare. Name a term that has a factor, or use "
                "cell_means for a covariate's slope."
            )
        return self._readable(_by_component(tables), measure)

    def compare(
        self,
        conditions: Sequence[str] | Mapping[str, float] | None = None,
        *,
        groups: Groups | None = None,
        measure: str = "mean_amplitude",
    ) -> pd.DataFrame:
        """Test one contrast of the conditions in each component, and between groups.

        Parameters
        ----------
        conditions : list of str | dict | None
            Two names, for the first minus the second, or a dict of weights. None is the
            two that were measured. A name may also be a level, or levels joined by
            ``/``, for the mean of the cells that have them. Regions that are not named
            are averaged.
        groups : dict | list | path-like | None
            Each subject's group, of two, or a participants table. The difference is
            the first in alphabetical order minus the second. None is the design's
            groups, if it has any, which are adjusted for its covariates.
        measure : str
            As in :meth:`anova`.

        Returns
        -------
        pandas.DataFrame
            A row for each ``component`` and ``test``: ``"conditions"`` (the paired t
            test of all subjects), and for each two groups ``"groups"`` (on the mean of
            the conditions) and ``"interaction"`` (on their contrast), both Welch's. It
            has the ``contrast`` in words, ``n_subjects``, the two means ``mean_1`` and
            ``mean_2``, their ``difference`` with a 95% interval from ``low`` to
            ``high`` in SI units or seconds, ``t``, ``df``, Cohen's dz or d as
            ``effect_size``, ``p_value``, and ``p_holm``, corrected over the rows of one
            kind of test. Latencies add ``difference_ms``, ``low_ms`` and ``high_ms``.
            ``estimate`` is the difference and its interval as text, in µV or ms.
        """
        table = compare_components(self, conditions, groups, measure)
        return self._readable(table, measure)

    def summary(self) -> str:
        """Count what was measured, and every value that is missing or doubtful."""
        parts = [
            f"{counted(len(self.subjects), 'subject')}, "
            f"{counted(len(self.conditions), 'condition')}, "
            f"{counted(len(self.components), 'component')}",
            *count_flags(self.table, MISSING | _DOUBTFUL),
        ]
        if self.from_averages:
            parts.append(
                f"the SME is missing for {counted(len(self.from_averages), 'subject')} "
                "given as averages, as it needs single trials"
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
            Three for each component shown, and one more for each further group. None
            makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.erps import plot_erp_measures

        return plot_erp_measures(self, component, axes, show)
