"""Test on held-out trials whether a selection improves the average."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose

from ..._inputs import (
    Picks,
    Trials,
    load_average,
    load_trials,
    split_conditions,
    time_window,
    type_scales,
)
from ..._io import Result
from ..._runtime import Seed, check_number, name_list, warn
from ..._runtime.progress import map_with_progress
from ._robust import trial_weights
from ._rules import MIN_TRIALS, degrees, make_rule, usable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_TO_VALIDATE = 2 * MIN_TRIALS

_METHODS = {
    "hubs_auto": "hubs (automatic degree)",
    "hubs_degree_4": "hubs of degree 4 or more",
    "random": "a random subset",
    "core": "the core",
    "weighted": "the weighted average",
}
_NEGLIGIBLE = 0.02  # a change of the error that is not called a gain or a loss
_PROMISING = 0.9  # an unclear ratio under this is worth a mention


@dataclass(eq=False, repr=False, kw_only=True)
class SelectionValidation(Result):
    """Held-out errors of ways to average; see :func:`validate_selection`.

    Attributes
    ----------
    methods, conditions : list of str
        What was compared, and on which event types.
    errors : array, shape (n_conditions, n_splits, n_methods)
        Mean squared errors against the other half, in arbitrary units.
    plain_errors : array, shape (n_conditions, n_splits)
        The same for the plain average.
    fraction_kept : array, shape (n_methods,)
        The mean share of trials used; for weights, the effective share.
    params : dict
        The arguments used.
    """

    methods: list[str]
    conditions: list[str]
    errors: np.ndarray
    plain_errors: np.ndarray
    fraction_kept: np.ndarray

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each ``method``.

        ``error_ratio`` is its held-out error over the plain average's, averaged
        over conditions: under 1 is better. ``ci_low`` and ``ci_high`` enclose the
        central 95% of the splits, and ``outcome`` is ``"better"`` or ``"worse"``
        only if that whole range is, and the ratio is 2% or more from 1.
        """
        pooled = self.errors.sum(axis=1) / self.plain_errors.sum(axis=1)[:, None]
        ratio = pooled.mean(axis=0)
        by_split = (self.errors / self.plain_errors[..., None]).mean(axis=0)
        low, high = np.percentile(by_split, [2.5, 97.5], axis=0)
        better = (high < 1) & (ratio < 1 - _NEGLIGIBLE)
        worse = (low > 1) & (ratio > 1 + _NEGLIGIBLE)
        return pd.DataFrame(
            {
                "method": self.methods,
                "error_ratio": ratio,
                "ci_low": np.minimum(low, ratio),
                "ci_high": np.maximum(high, ratio),
                "fraction_kept": self.fraction_kept,
                "outcome": np.select([better, worse], ["better", "worse"], "unclear"),
            }
        )

    @property
    def verdict(self) -> str:
        """One sentence on what to use for these data."""
        table = self.to_data_frame().set_index("method")
        published = (
            "the published hubs (degree 4 or more) have "
            f"{table.error_ratio['hubs_degree_4']:.2f} times its error"
        )
        better = table[table.outcome == "better"].drop("random", errors="ignore")
        hint = table.loc[["core", "weighted"]].sort_values("error_ratio").iloc[0]
        if better.empty and hint.error_ratio < _PROMISING:
            return (
                f"No gain is certain: {_METHODS[hint.name]} has {hint.error_ratio:.2f} "
                "times the held-out error of the plain average, but not in every split "
                f"({hint.ci_low:.2f} to {hint.ci_high:.2f}); {published}."
            )
        if better.empty:
            return (
                "No gain: no method clearly beats the plain average on held-out "
                f"trials, so keep all trials; {published}."
            )
        name = better.error_ratio.idxmin()
        best = better.loc[name]
        return (
            f"Use {_METHODS.get(name, name)}: on held-out trials it has "
            f"{best.error_ratio:.2f} times the error of the plain average "
            f"({best.ci_low:.2f} to {best.ci_high:.2f}), while {published}."
        )

    def summary(self) -> str:
        """Return the verdict."""
        return self.verdict

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot each method's error ratio with its interval.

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
        from ...viz.trials import plot_validation

        return plot_validation(self, axes, show)


class _Contest:
    """One condition's trials, with the distances that all its splits share."""

    def __init__(self, data: np.ndarray, snr_of: str) -> None:
        self.data = data
        self.hubs, self.core = make_rule("hubs", snr_of=snr_of), make_rule("core")
        self.correlation = self.hubs.distances(data)
        self.euclidean = self.core.distances(data)

    def weights(self, half: np.ndarray) -> np.ndarray:
        """Return each method's trial weights, from this shuffled half alone."""
        data, pairs = self.data[half], np.ix_(half, half)
        auto = self.hubs.choose(data, self.correlation[pairs])
        published = degrees(auto.edges) >= 4
        if not published.any():
            published[:] = True
        random = np.arange(len(half)) < published.sum()
        core = self.core.choose(data, self.euclidean[pairs]).keep
        weights = np.array([auto.keep, published, random, core, trial_weights(data)])
        return weights / weights.sum(axis=1, keepdims=True)


def _testable_conditions(trials: Trials) -> dict[str, np.ndarray]:
    live = {
        name: members[usable(trials.data[members])]
        for name, members in split_conditions(trials.epochs).items()
    }
    small = [name for name, members in live.items() if len(members) < MIN_TO_VALIDATE]
    if len(small) == len(live):
        raise ValueError(
            f"Validation needs at least {MIN_TO_VALIDATE} trials in a condition; the "
            f"largest has {max(map(len, live.values()))}. Pass more trials."
        )
    if small:
        warn(
            f"Condition {name_list(small)} is left out of the validation, which needs "
            f"at least {MIN_TO_VALIDATE} trials."
        )
    return {name: members for name, members in live.items() if name not in small}


@verbose
def validate_selection(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    n_splits: int = 40,
    snr_of: str = "average",
    others: Mapping[str, Callable[[mne.BaseEpochs], mne.Evoked]] | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> SelectionValidation:
    """Find out whether selecting or weighting trials improves your average.

    Each event type is split in half at random. Every method, with its choice of
    degree, runs on one half, and its average is compared with the plain average of
    the other; then the halves change roles. The other half is noisy too, so the
    ratio cannot fall below about 0.5.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials; conditions with fewer than 8 are left out, as are flat trials.
    picks : str | list | slice | None
        The channels to use, together. None takes the good EEG and MEG channels.
    tmin, tmax : float | None
        The window in seconds. None is the edge of the epoch.
    n_splits : int
        The number of random splits.
    snr_of : "average" | "trial"
        As in :func:`mine_trials`.
    others : dict of callable | None
        Further methods by name, each turning Epochs into an Evoked, such as
        ``{"median": lambda epochs: epochs.average(method="median")}``.
    rng : int | numpy.random.Generator | None
        Seeds the splits.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    SelectionValidation
        With rows ``hubs_auto``, ``hubs_degree_4``, ``random`` (as many trials as the
        latter), ``core`` and ``weighted``, and a ``verdict``.
    """
    check_number("n_splits", n_splits, 2, whole=True)
    others = dict(others or {})
    if taken := others.keys() & _METHODS.keys():
        raise ValueError(f"The name {name_list(taken)} is taken. Rename it in others.")
    trials = load_trials(epochs, picks, tmin, tmax, min_trials=1, min_times=3)
    conditions = _testable_conditions(trials)
    scales = type_scales(trials.data, trials.ch_types)
    window = time_window(trials.epochs.times, tmin, tmax)
    contests = {
        name: _Contest(trials.data[members] / scales, snr_of)
        for name, members in conditions.items()
    }

    def score(split: tuple[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        name, order = split
        data, halves = contests[name].data, np.array_split(order, 2)
        errors, kept = 0, 0
        for train, test in (halves, halves[::-1]):
            weights = contests[name].weights(train)
            averages = [
                data[train].mean(axis=0),
                *np.tensordot(weights, data[train], 1),
            ]
            for method in others.values():
                evoked = method(trials.epochs[np.sort(conditions[name][train])])
                averages.append(
                    load_average(evoked, trials.ch_names)[:, window] / scales
                )
            errors += ((averages - data[test].mean(axis=0)) ** 2).mean(axis=(1, 2)) / 2
            kept += 1 / (weights**2).sum(axis=1) / len(train) / 2
        return np.asarray(errors), np.asarray(kept)

    generator = np.random.default_rng(rng)
    splits = [
        (name, generator.permutation(len(members)))
        for name, members in conditions.items()
        for _ in range(n_splits)
    ]
    scores = map_with_progress(score, splits, n_jobs, "Splits")
    errors = np.reshape([error for error, _ in scores], (len(conditions), n_splits, -1))
    if (exact := errors[..., 0] < 1e-24).any():
        warn(
            "The trials are flat or copies of each other, so there is nothing to gain."
        )
        errors[exact] = 1
    kept = np.mean([share for _, share in scores], axis=0)
    validation = SelectionValidation(
        methods=[*_METHODS, *others],
        conditions=list(conditions),
        errors=errors[..., 1:],
        plain_errors=errors[..., 0],
        fraction_kept=np.r_[kept, np.full(len(others), np.nan)],
        params={
            "picks": trials.ch_names,
            "tmin": tmin,
            "tmax": tmax,
            "n_splits": n_splits,
            "snr_of": snr_of,
        },
    )
    logger.info(validation.verdict)
    return validation
