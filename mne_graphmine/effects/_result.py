"""A group's effects, and each subject's size of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
import pandas as pd
from mne import verbose

from .._io import Result
from .._runtime import InputError, name_list
from ..cohort import (
    Design,
    Sensors,
    Subjects,
    Term,
    contrast_words,
    means_table,
    name_subjects,
    pairs_table,
)
from ..signals import Layout
from ..stats import LinearModel
from ._exports import EffectExports
from ._new_subjects import score_new_subjects
from ._question import Question
from ._sentences import effect_sentence, summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SAVED_WHOLE = 1e6  # samples of all regions; of more, only those inside are saved


@dataclass(eq=False, repr=False, kw_only=True)
class Effects(EffectExports, Result):
    """Where and when a group's conditions differ; see :func:`find_effects`.

    The shapes are those of an evoked response. Other signals have an axis of
    frequencies before that of the times, and coupling has links in place of channels.

    Attributes
    ----------
    table : pandas.DataFrame
        The table of :meth:`to_data_frame`.
    terms : pandas.DataFrame | None
        A row for each ``term`` that was searched, with its ``df``, ``n_effects`` and
        ``smallest_p``. ``detectable`` is the size of an effect, in SI units and after
        smoothing, that has 80% power at a point of median noise, and
        ``detectable_anywhere`` that at the noisiest point. With several degrees of
        freedom, it is by how much one level differs from the rest. None in the files of
        version 0.2.0.
    smallest_p : float
        The p-value of the highest peak of any map, whether or not it passes.
    study_design : Design | None
        The design, if one was given. Then the next three fields are empty.
    weights : dict
        Each condition's weight in the contrast.
    group_names : list of str
        The two groups, the first minus the second; empty without groups.
    predictor : array, shape (n_subjects,) | None
        The covariate; or 1 for the first group and 0 for the second.
    subjects : list of str
        The subjects' names.
    held_out_scores : array, shape (n_subjects, n_conditions, n_effects)
        The amplitudes of :meth:`scores`.
    n_trials : array, shape (n_subjects, n_conditions)
        Each average's ``nave``.
    checksums : list of int
        Of each subject's data, so that :meth:`scores` can warn if they come again.
    regions : array of bool, shape (n_effects, n_channels, n_times)
        Each STEP's points.
    templates : array, shape (n_effects, n_channels, n_times)
        The weights that score a new subject. Each effect's sum to 1.
    grand_averages : array, shape (n_conditions, n_channels, n_times)
        Unsmoothed, in SI units.
    grand_effect : array, shape (n_channels, n_times)
        The mean contrast, its difference between the groups, or its slope; with a
        design, that of the first term.
    term_effects : array, shape (n_terms, n_channels, n_times) | None
        The same for each term of a design.
    waveforms : array, shape (n_subjects, n_conditions, n_effects, n_times)
        Each subject's averages at each effect's channel; in other signals, over its
        channels and frequencies.
    times : array, shape (n_times,)
        In seconds.
    info : mne.Info | None
        Of the channels used.
    directions : array, shape (n_channels, 3) | None
        Their places on the unit sphere, if they lie on the scalp.
    signal_layout : dict | None
        The signal's ``quantity``, ``unit``, ``freqs``, ``bands``, ``links`` (pairs of
        indices into its ``nodes``) and the ``baseline`` that was used.
    conventions : dict
        The group's reference and filter, with which new subjects' are compared.
    params : dict
        The arguments used.
    """

    table: pd.DataFrame
    smallest_p: float
    weights: dict[str, float]
    subjects: list[str]
    group_names: list[str]
    predictor: np.ndarray | None
    held_out_scores: np.ndarray
    n_trials: np.ndarray
    checksums: list[int]
    regions: np.ndarray
    templates: np.ndarray
    grand_averages: np.ndarray
    grand_effect: np.ndarray
    waveforms: np.ndarray
    times: np.ndarray
    info: mne.Info | None
    directions: np.ndarray | None
    conventions: dict[str, Any]
    terms: pd.DataFrame | None = None
    study_design: Design | None = None
    term_effects: np.ndarray | None = None
    signal_layout: dict[str, Any] | None = None

    def _state(self) -> dict[str, Any]:
        state = super()._state()
        if self.regions.size > _MOST_SAVED_WHOLE:
            inside = np.flatnonzero(self.regions)
            state["regions"] = {"shape": self.regions.shape, "inside": inside}
            state["templates"] = self.templates.ravel()[inside]
        return state

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        if isinstance(state["regions"], dict):
            shape, inside = state["regions"]["shape"], state["regions"]["inside"]
            for name, values in {
                "regions": True,
                "templates": state["templates"],
            }.items():
                state[name] = np.zeros(shape, np.asarray(values).dtype)
                state[name].flat[inside] = values
        return cls(**state)

    @property
    def sensors(self) -> Sensors:
        """The channels used, with their places."""
        if (sensors := self.layout.nodes.sensors) is None:
            raise AttributeError("These effects do not lie on the scalp. Use layout.")
        return sensors

    @cached_property
    def layout(self) -> Layout:
        """The signal's axes and unit."""
        if self.signal_layout is not None:
            return Layout.from_state(self.signal_layout)
        info: Any = self.info  # version 0.2.0 searched only the scalp's evoked response
        ch_type = info.get_channel_types([0])[0]
        sensors = Sensors(info["ch_names"], np.asarray(self.directions), ch_type)
        return Layout.of_sensors(sensors, self.times)

    @cached_property
    def asked(self) -> Question:
        """The terms that were searched, with their models."""
        if self.study_design is None or self.terms is None:
            return Question.of_contrast(
                self.subjects, self.weights, self.predictor, self.group_names
            )
        names = list(self.terms.term)
        return Question.of_kept_design(self.subjects, self.study_design, names)

    @property
    def design(self) -> Design | LinearModel:
        """The design that was given, or else the model of the one contrast."""
        return self.study_design or self.asked.terms[0].model

    @property
    def conditions(self) -> list[str]:
        """The conditions, or the design's cells, in the order of the arrays."""
        return self.asked.applied.cells

    @property
    def contrast(self) -> str:
        """The contrast of the conditions in words, such as ``faces minus cars``."""
        return contrast_words(self.weights) if self.weights else self.question

    @property
    def question(self) -> str:
        """What was tested, in words."""
        return ", ".join(term.name for term in self.asked.terms)

    def term_of(self, index: int) -> Term:
        """Return the term of an effect.

        Parameters
        ----------
        index : int
            The effect's row in the table.

        Returns
        -------
        object
            With the term's ``name``, and its ``weights`` of the conditions.
        """
        if self.study_design is None:
            return self.asked.terms[0]
        return next(t for t in self.asked.terms if t.name == self.table.term[index])

    def effect_of(self, term: Term) -> np.ndarray:
        """Return a term's grand effect.

        Parameters
        ----------
        term : object
            As :meth:`term_of` gives it.

        Returns
        -------
        array, shape (n_channels, n_times)
            Unsmoothed, in SI units.
        """
        if self.term_effects is None:
            return self.grand_effect
        return self.term_effects[self.asked.terms.index(term)]

    def sentences(self) -> list[str]:
        """Describe each effect as a paper would.

        Returns
        -------
        list of str
            With amplitudes in µV or fT, and times in ms.
        """
        return [effect_sentence(self, index) for index in range(len(self.table))]

    def summary(self) -> str:
        """Give each term's clearest effect, or the size that could have been found."""
        return summarise(self)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each effect that passes ``alpha``, the clearest first.

        The peak that was tested has a ``polarity`` of ±1, a ``latency`` in seconds, a
        ``channel`` and a family-wise ``p_value``. Its STEP lasts from ``onset`` to
        ``offset`` and reaches the ``channels``; these borders are not tested.

        ``amplitude`` is the effect in the subjects' :meth:`scores`, in SI units (per
        unit of a covariate), with a 95% interval from ``low`` to ``high``. It is a
        weighted mean over the STEP, so it is smaller than the peak. ``effect_size`` is
        Cohen's dz, his d for groups, or Pearson's r for a covariate. As with any
        finding, the size of an effect that barely passes tends to be too large.

        With a design, the table starts with the ``term``. One with several degrees of
        freedom has a ``polarity`` of 0 and no interval. Its ``amplitude`` is the root
        mean square of the differences between levels, which noise enlarges, and its
        ``effect_size`` partial eta squared; :meth:`cell_means` and :meth:`pairwise`
        describe it.

        Oscillations add the peak's ``frequency`` in Hz and its ``band``, and the
        region's ``fmin`` and ``fmax``; power is in dB. Coupling adds ``channel_2``, the
        same contrast in power at the two ends (``power_1`` and ``power_2``, and the
        smaller of their p-values, ``p_power``), and ``amplitude_induced``, which is
        what remains without the evoked response.

        ``flag`` says what else the effect could be, joined by semicolons: ``eyes``,
        ``eog``, and for coupling ``power``, ``evoked``, ``mixing``, or ``unchecked``
        if there were no trials to check. See :doc:`/methods/signals`.
        """
        return self.table.copy()

    def _shown_table(self) -> pd.DataFrame:
        factor, unit = self.layout.unit
        sizes = ["amplitude", "low", "high"]
        shown = self.table.drop(columns="channels").assign(**self.table[sizes] * factor)
        return shown.rename(columns={name: f"{name} ({unit})" for name in sizes})

    def _for_each_effect(self, tabulate: Any, columns: list[str]) -> pd.DataFrame:
        """Join the tables of each effect's held-out scores."""
        tables = []
        for index, name in enumerate(self.table.name):
            term = self.term_of(index)
            table = tabulate(
                self.asked.applied, self.held_out_scores[:, :, index], term
            )
            if len(table):  # a covariate has no pairs of levels
                tables.append(table.assign(effect=name, term=term.name))
        joined = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        levels = [name for name in self.asked.applied.levels if name in joined]
        return joined.reindex(columns=["effect", "term", *levels, *columns])

    def cell_means(self) -> pd.DataFrame:
        """Return the mean held-out score at each level of each effect's term.

        They describe the effect and do not test it, as its place was chosen on the
        same data.

        Returns
        -------
        pandas.DataFrame
            The ``effect`` and ``term``, and the columns of
            :meth:`ERPMeasures.cell_means`.
        """
        columns = ["n_subjects", "mean", "low", "high", "low_within", "high_within"]
        return self._for_each_effect(means_table, columns)

    def pairwise(self) -> pd.DataFrame:
        """Return the differences between those means, with uncorrected 95% intervals.

        They have no p-values, as each effect's place was chosen on the same data.

        Returns
        -------
        pandas.DataFrame
            The ``effect`` and ``term``, and the columns of :meth:`ERPMeasures.pairwise`
            that describe.
        """
        columns = [
            "factor",
            "contrast",
            "at",
            "difference",
            "low",
            "high",
            "effect_size",
        ]
        return self._for_each_effect(pairs_table, columns)

    def index_of(self, name: str) -> int:
        """Find an effect's row in the table.

        Parameters
        ----------
        name : str
            Its name.

        Returns
        -------
        int
            Its place in the table, ``regions`` and ``templates``.
        """
        names = list(self.table.name)
        if name not in names:
            choice = f"Choose from {name_list(names)}" if names else "None was found"
            raise InputError(f"There is no effect {name!r}. {choice}.")
        return names.index(name)

    @verbose
    def scores(
        self,
        subjects: Subjects | None = None,
        *,
        wide: bool = False,
        verbose: bool | str | int | None = None,
    ) -> pd.DataFrame:
        """Return each subject's amplitude, by condition and effect.

        A score is the template-weighted mean of the unsmoothed average. It is linear,
        so unequal trial counts do not bias it. Do not test the contrast again on the
        scores of the subjects in whom it was found: its p-value is in the table.

        Parameters
        ----------
        subjects : list | dict | None
            New subjects, as in :func:`find_effects`. Their missing channels are
            interpolated, and their reference is made the group's if that can be done.
            None is the group itself, each with templates fitted to the others.
        wide : bool
            Whether to give one row to each subject, and a column to each effect and
            condition, as JASP and SPSS want for repeated measures.
        %(verbose)s

        Returns
        -------
        pandas.DataFrame
            The ``subject``, ``condition``, ``effect``, ``amplitude`` in SI units and
            ``n_trials``; for the group itself also any ``group`` or ``covariate``, and
            with a design each effect's ``term`` and the level of each factor.
        """
        applied = self.asked.applied
        scores, n_trials, rows = self.held_out_scores, self.n_trials, applied.table
        if subjects is not None:
            named = name_subjects(subjects, minimum=1, words=self.conditions)
            scores, n_trials = score_new_subjects(self, named)
            rows = pd.DataFrame(index=list(named))
        applied = replace(applied, table=rows)
        if self.study_design is None:  # the conditions are no factor of their own
            applied = replace(applied, within={})

        conditions, effects = np.array(self.conditions), self.table.name.to_numpy()
        if wide:
            columns = {
                f"{effect}_{condition}": scores[:, row, column]
                for column, effect in enumerate(effects)
                for row, condition in enumerate(conditions)
            }
            return applied.labelled(
                pd.DataFrame({"subject": applied.subjects} | columns)
            )
        subject, condition, effect = np.indices(scores.shape).reshape(3, -1)
        table = pd.DataFrame(
            {
                "subject": np.array(applied.subjects)[subject],
                "condition": conditions[condition],
                "effect": effects[effect],
                "amplitude": scores.ravel(),
                "n_trials": n_trials[subject, condition],
            }
        )
        if self.study_design is not None:
            table.insert(2, "term", self.table.term.to_numpy()[effect])
        return applied.labelled(table)

    def plot(
        self,
        *,
        names: str | list[str] | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot each effect's map, its waveforms with intervals, and the scores.

        Parameters
        ----------
        names : str | list of str | None
            The effects to show. None shows up to eight: the clearest of each term.
        axes : array of matplotlib.axes.Axes | None
            Four for each effect (three without a time axis), or one for each term if
            there is none. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ..viz.effects import plot_effects

        return plot_effects(self, names, axes, show)
