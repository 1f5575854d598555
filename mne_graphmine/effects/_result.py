"""A group's effects, and each subject's size of them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose

from .._io import Result
from .._runtime import (
    InputError,
    about_subject,
    display_unit,
    milliseconds,
    name_list,
    p_number,
    p_phrase,
    warn,
    with_interval,
)
from .._runtime.progress import progress
from ..cohort import (
    Average,
    Sensors,
    Subjects,
    checksum,
    condition_averages,
    name_subjects,
)
from ..signals import Conventions
from ..stats import LinearModel
from ._question import predictor_model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = {
    "name": str,
    "polarity": int,
    "latency": float,
    "channel": str,
    "onset": float,
    "offset": float,
    "amplitude": float,
    "low": float,
    "high": float,
    "effect_size": float,
    "p_value": float,
    "channels": str,
}
_MOSTLY_INTERPOLATED = 0.2  # of a template's weight


@dataclass(eq=False, repr=False, kw_only=True)
class Effects(Result):
    """Where and when a group's conditions differ; see :func:`find_effects`.

    Attributes
    ----------
    table : pandas.DataFrame
        The table of :meth:`to_data_frame`.
    smallest_p : float
        The p-value of the map's highest peak, whether or not it passes.
    weights : dict
        Each condition's weight in the contrast.
    subjects : list of str
        The subjects' names.
    group_names : list of str
        The two groups, the first minus the second; empty without groups.
    predictor : array, shape (n_subjects,) | None
        The covariate; or 1 for the first group and 0 for the second.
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
        The mean contrast, its difference between the groups, or its slope.
    waveforms : array, shape (n_subjects, n_conditions, n_effects, n_times)
        Each subject's averages at each effect's channel.
    times : array, shape (n_times,)
        In seconds.
    info : mne.Info
        Of the channels used.
    directions : array, shape (n_channels, 3)
        Their places on the unit sphere.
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
    info: mne.Info
    directions: np.ndarray
    conventions: dict[str, Any]

    @property
    def sensors(self) -> Sensors:
        """The channels used, with their places."""
        ch_type = self.info.get_channel_types([0])[0]
        return Sensors(self.info["ch_names"], self.directions, ch_type)

    @property
    def design(self) -> LinearModel:
        """The model that was fitted to the subjects' contrasts."""
        return predictor_model(len(self.subjects), self.predictor, self.group_names)

    @property
    def contrast(self) -> str:
        """The contrast of the conditions in words, such as ``faces minus cars``."""
        n_conditions = len(self.weights)
        if n_conditions > 1 and set(self.weights.values()) == {1 / n_conditions}:
            return f"the mean of {' and '.join(self.weights)}"
        terms = []
        for condition, weight in self.weights.items():
            factor = "" if abs(weight) == 1 else f"{abs(weight):g} × "
            terms.append(f"{'minus' if weight < 0 else 'plus'} {factor}{condition}")
        return " ".join(terms).removeprefix("plus ")

    @property
    def question(self) -> str:
        """What was tested, in words."""
        if self.group_names:
            return f"{self.contrast}, in {' minus '.join(self.group_names)}"
        if self.predictor is not None:
            return f"{self.contrast}, per unit of the covariate"
        if len(self.weights) == 1:
            return f"{self.contrast} against zero"
        return self.contrast

    def sentences(self) -> list[str]:
        """Describe each effect as a paper would.

        Returns
        -------
        list of str
            With amplitudes in µV or fT, and times in ms.
        """
        factor, unit = display_unit(self.sensors.ch_type)
        size_name = self.design.effect_size_name
        if size_name == "r":
            unit += " per unit"
        return [
            f"{with_interval(row.amplitude, row.low, row.high, factor, unit)} "
            f"around {row.channel} at {milliseconds(row.latency)}, from about "
            f"{milliseconds(row.onset, row.offset)}; {size_name} = "
            f"{row.effect_size:.2f}, corrected {p_phrase(row.p_value)}"
            for row in self.table.itertuples()
        ]

    def summary(self) -> str:
        """Count the effects, and describe the clearest."""
        opening = f"{self.question}, {len(self.subjects)} subjects"
        if self.table.empty:
            searched = milliseconds(self.params["tmin"], self.params["tmax"])
            return (
                f"{opening}: empty, no effect from {searched} at alpha "
                f"{self.params['alpha']:g} (the smallest corrected p is "
                f"{p_number(self.smallest_p)})"
            )
        if len(self.table) == 1:
            return f"{opening}: 1 effect, {self.sentences()[0]}"
        count = len(self.table)
        return f"{opening}: {count} effects; the clearest is {self.sentences()[0]}"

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
        """
        return self.table.copy()

    def to_evoked(self, name: str | None = None) -> mne.Evoked:
        """Return the grand effect inside a STEP, and 0 elsewhere.

        Parameters
        ----------
        name : str | None
            An effect's name in the table. None is all of them.

        Returns
        -------
        mne.Evoked
            Unsmoothed. Its ``nave`` is the number of subjects.
        """
        regions = self.regions
        if name is not None:
            regions = regions[[self.index_of(name)]]
        data = np.where(regions.any(axis=0), self.grand_effect, 0)
        return mne.EvokedArray(
            data,
            self.info,
            tmin=self.times[0],
            comment=name or self.question,
            nave=len(self.subjects),
            verbose=False,
        )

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
            ``n_trials``; for the group itself also any ``group`` or ``covariate``.
        """
        if subjects is None:
            rows = pd.DataFrame({"subject": self.subjects} | self._predictor_column())
            scores, n_trials = self.held_out_scores, self.n_trials
        else:
            named = name_subjects(subjects, minimum=1)
            rows = pd.DataFrame({"subject": list(named)})
            scores, n_trials = self._score_new(named)

        conditions, effects = np.array(list(self.weights)), self.table.name.to_numpy()
        if wide:
            columns = {
                f"{effect}_{condition}": scores[:, row, column]
                for column, effect in enumerate(effects)
                for row, condition in enumerate(conditions)
            }
            return rows.assign(**columns)
        subject, condition, effect = np.indices(scores.shape).reshape(3, -1)
        table = rows.iloc[subject].reset_index(drop=True)
        return table.assign(
            condition=conditions[condition],
            effect=effects[effect],
            amplitude=scores.ravel(),
            n_trials=n_trials[subject, condition],
        )

    def _predictor_column(self) -> dict[str, np.ndarray]:
        if self.predictor is None:
            return {}
        if self.group_names:
            return {"group": np.where(self.predictor == 1, *self.group_names)}
        return {"covariate": self.predictor}

    def _score_new(self, named: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
        """Return the ``(subject, condition, effect)`` scores, and the trial counts."""
        sensors = self.sensors
        conventions = Conventions.from_state(self.conventions)
        scores, n_trials, familiar = [], [], []
        for subject in progress("Subjects")(list(named)):
            with about_subject(subject):
                evokeds = condition_averages(named[subject], list(self.weights))
                averages = [Average.of_whole_cap(e, sensors.ch_type) for e in evokeds]
                self._check_coverage(averages[0])
                conventions.warn_of_reference(averages[0])
                conventions.warn_of_filter(averages[0])
                data = [
                    conventions.in_reference(average).on(sensors, self.times)
                    for average in averages
                ]
            scores.append(np.tensordot(data, self.templates, ([1, 2], [1, 2])))
            n_trials.append([average.nave for average in averages])
            complete = not sensors.missing_in(averages[0].sensors)
            if complete and checksum(evokeds[0], sensors.names) in self.checksums:
                familiar.append(subject)
        if familiar:
            warn(
                f"Subject {name_list(familiar)} shaped these templates, so the scores "
                "overstate the effects. scores() without subjects leaves each one out."
            )
        return np.array(scores), np.array(n_trials)

    def _check_coverage(self, average: Average) -> None:
        """Refuse a recording that ends within an effect; warn of missing channels."""
        slack = np.diff(average.times).max()
        start, stop = average.times[0] - slack, average.times[-1] + slack
        missing = self.sensors.missing_in(average.sensors)
        is_missing = np.isin(self.sensors.names, missing)
        for name, template in zip(self.table.name, self.templates, strict=True):
            used = self.times[template.any(axis=0)]
            if used[0] < start or used[-1] > stop:
                raise InputError(
                    f"The effect {name} lies from {used[0]:.3f} to {used[-1]:.3f} s, "
                    "which the recording does not span. Cut longer epochs."
                )
            if template[is_missing].sum() > _MOSTLY_INTERPOLATED:
                warn(
                    f"{template[is_missing].sum():.0%} of the effect {name} lies on "
                    "channels that are bad or absent, and that were interpolated."
                )
        if missing:
            logger.info(f"Interpolated {name_list(missing)}.")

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
            The effects to show. None shows up to eight, the clearest first.
        axes : array of matplotlib.axes.Axes | None
            Four for each effect, or one if there is none. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ..viz.effects import plot_effects

        return plot_effects(self, names, axes, show)
