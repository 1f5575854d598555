"""Test on held-out trials whether a selection improves the average."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import mne
import numpy as np
import pandas as pd
from mne import verbose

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
from ..._runtime import InputError, Seed, check_number, logger, name_list, warn
from ..._runtime.progress import map_with_progress
from ._robust import deciding_channels
from ._rules import MIN_TRIALS, usable
from ._splits import SplitScore, SplitScorer, score_weighting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Averager: TypeAlias = Callable[[mne.BaseEpochs], mne.Evoked]

MIN_TO_VALIDATE = 2 * MIN_TRIALS

METHOD_WORDS = {  # in the order of SplitScorer's weights
    "hubs_auto": "hubs (automatic degree)",
    "hubs_degree_4": "hubs of degree 4 or more",
    "random": "a random subset",
    "core": "the core",
    "weighted": "the weighted average",
}
_NEGLIGIBLE = 0.02  # a change of the ratio that is not called a gain or a loss
_PROMISING = 0.9  # an unclear ratio under this is worth a mention
_ROUNDING = 1e-24  # a smaller squared error, of data with unit variance, is none


@dataclass(eq=False, repr=False, kw_only=True)
class SelectionValidation(Result):
    """Held-out squared errors of averages; see :func:`validate_selection`.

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

        ``error_ratio`` is its held-out squared error over the plain average's,
        averaged over conditions: under 1 is better. ``ci_low`` and ``ci_high`` enclose
        the central 95% of the splits, and ``outcome`` is ``"better"`` or
        ``"worse"`` only if that whole range is, and the ratio is 2% or more from 1.
        The range describes this recording. It is no confidence interval for the next
        one, which may have artefacts that this one lacks.
        """
        # (condition, method): the errors are summed over the splits, then divided
        plain_total = self.plain_errors.sum(axis=1, keepdims=True)
        ratio_by_condition = self.errors.sum(axis=1) / plain_total
        ratio = ratio_by_condition.mean(axis=0)

        # (split, method)
        ratio_by_split = (self.errors / self.plain_errors[..., np.newaxis]).mean(axis=0)
        low, high = np.percentile(ratio_by_split, [2.5, 97.5], axis=0)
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
        published = ""
        if "hubs_degree_4" in table.index:
            published = (
                "the published hubs (degree 4 or more) have "
                f"{table.error_ratio['hubs_degree_4']:.2f} times its squared error"
            )
        better = table[table.outcome == "better"].drop("random", errors="ignore")
        if not better.empty:
            best = better.loc[better.error_ratio.idxmin()]
            return (
                f"Use {METHOD_WORDS.get(best.name, best.name)}: on held-out trials it "
                f"has {best.error_ratio:.2f} times the squared error of the plain "
                f"average ({best.ci_low:.2f} to {best.ci_high:.2f})"
                f"{published and ', while '}{published}."
            )
        best = table.filter(["core", "weighted"], axis=0).sort_values("error_ratio")
        best = best.iloc[0]
        if best.error_ratio < _PROMISING:
            return (
                f"No gain is certain: {METHOD_WORDS[best.name]} has "
                f"{best.error_ratio:.2f} times the held-out squared error of the plain "
                f"average, but not in every split ({best.ci_low:.2f} to "
                f"{best.ci_high:.2f}){published and '; '}{published}."
            )
        if not published:
            return (
                "No gain: on held-out trials the weighted average has "
                f"{best.error_ratio:.2f} times the squared error of the plain average "
                f"({best.ci_low:.2f} to {best.ci_high:.2f})."
            )
        return (
            "No gain: no method clearly beats the plain average on held-out "
            f"trials, so keep all trials; {published}."
        )

    def summary(self) -> str:
        """Return the verdict."""
        return self.verdict

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot each method's squared-error ratio with its interval.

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
        from ...viz.selection import plot_validation

        return plot_validation(self, axes, show)


def _user_averages(
    methods: Mapping[str, Averager], trials: Trials, window: slice, scales: np.ndarray
) -> Callable[[np.ndarray], list[np.ndarray]]:
    """Return a function that gives each method's scaled average of some trials."""
    # Indexing empties an Epochs object for a moment. So threads take turns, and
    # with a copy, as other threads may be reading the caller's object.
    epochs = trials.epochs.copy() if methods else trials.epochs
    indexing = threading.Lock()

    def average(method: Averager, trial_indices: np.ndarray) -> np.ndarray:
        with indexing:
            half = epochs[np.sort(trial_indices)]
        return load_average(method(half), trials.ch_names)[:, window] / scales

    return lambda indices: [average(method, indices) for method in methods.values()]


def _testable_conditions(trials: Trials) -> dict[str, np.ndarray]:
    """Return the trials that are not flat, of each condition that has enough."""
    varying = {
        name: members[usable(trials.data[members])]
        for name, members in split_conditions(trials.epochs).items()
    }
    small = [
        name for name, members in varying.items() if len(members) < MIN_TO_VALIDATE
    ]
    if len(small) == len(varying):
        raise InputError(
            f"Validation needs at least {MIN_TO_VALIDATE} trials in a condition; the "
            f"largest has {max(map(len, varying.values()))}. Pass more trials."
        )
    if small:
        warn(
            f"Condition {name_list(small)} is left out of the validation, which needs "
            f"at least {MIN_TO_VALIDATE} trials."
        )
    return {name: members for name, members in varying.items() if name not in small}


@verbose
def validate_selection(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    n_splits: int = 40,
    snr_of: str = "average",
    others: Mapping[str, Averager] | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> SelectionValidation:
    """Find out whether selecting or weighting trials improves your average.

    Each event type is split in half at random. Every method, with its choice of
    degree, runs on one half, and its average is compared with the plain average of
    the other; then the halves change roles. The other half is noisy too, so the
    ratio of squared errors cannot fall below about 0.5.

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

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> simulation = gm.simulation.simulate_oddball(0, 50, artifact_fraction=0.2, rng=0)
    >>> epochs = simulation.epochs
    >>> validation = gm.validate_selection(epochs, n_splits=10, rng=0)
    >>> ratios = validation.to_data_frame().set_index("method").error_ratio
    >>> print(f"{ratios['weighted']:.1f} times the error of the plain average")
    0.6 times the error of the plain average
    """
    check_number("n_splits", n_splits, 2, whole=True)
    others = dict(others or {})
    taken = others.keys() & METHOD_WORDS.keys()
    if taken:
        raise InputError(f"The name {name_list(taken)} is taken. Rename it in others.")
    trials = load_trials(epochs, picks, tmin, tmax, min_trials=1, min_times=3)
    conditions = _testable_conditions(trials)
    scales = type_scales(trials.data, trials.ch_types)
    window = time_window(trials.epochs.times, tmin, tmax)
    other_averages = _user_averages(others, trials, window, scales)
    scorers = [
        SplitScorer(trials.data[members] / scales, members, snr_of)
        for members in conditions.values()
    ]

    # The splits are drawn here, so that they do not depend on the threads.
    generator = np.random.default_rng(rng)
    splits = [
        (scorer, generator.permutation(len(scorer.data)))
        for scorer in scorers
        for _ in range(n_splits)
    ]

    def score(split: tuple[SplitScorer, np.ndarray]) -> SplitScore:
        scorer, shuffled = split
        return scorer.score(shuffled, other_averages)

    scores = map_with_progress(score, splits, n_jobs, "Splits")
    params = {"picks": trials.ch_names, "tmin": tmin, "tmax": tmax, "snr_of": snr_of}
    validation = _gather(scores, [*METHOD_WORDS, *others], list(conditions), params)
    logger.info(validation.verdict)
    return validation


def validate_weighting(
    epochs: mne.BaseEpochs, rng: Seed, n_splits: int = 40
) -> SelectionValidation:
    """Validate the weighted average alone, on all good channels and times."""
    trials = load_trials(epochs, deciding_channels(epochs.info), min_trials=1)
    conditions = _testable_conditions(trials)
    scales = type_scales(trials.data, trials.ch_types)
    generator = np.random.default_rng(rng)
    scores = []
    for members in conditions.values():
        shuffles = [generator.permutation(len(members)) for _ in range(n_splits)]
        scores += score_weighting(trials.data[members] / scales, np.array(shuffles))
    params = {"picks": trials.ch_names, "tmin": None, "tmax": None}
    return _gather(scores, ["weighted"], list(conditions), params)


def _gather(
    scores: list[SplitScore],
    methods: list[str],
    conditions: list[str],
    params: dict[str, Any],
) -> SelectionValidation:
    """Arrange the scores, which come by condition and then by split."""
    n_splits = len(scores) // len(conditions)
    shape = (len(conditions), n_splits)
    plain_errors = np.reshape([split.plain_error for split in scores], shape)
    errors = np.reshape([split.errors for split in scores], (*shape, -1))
    is_exact = plain_errors < _ROUNDING
    if is_exact.any():
        warn(
            "The trials are flat or copies of each other, so there is nothing to gain."
        )
        plain_errors[is_exact] = 1
        errors[is_exact] = 1
    fraction_kept = np.mean([split.fraction_kept for split in scores], axis=0)
    unknown_fractions = np.full(len(methods) - len(fraction_kept), np.nan)
    return SelectionValidation(
        methods=methods,
        conditions=conditions,
        errors=errors,
        plain_errors=plain_errors,
        fraction_kept=np.concatenate([fraction_kept, unknown_fractions]),
        params=params | {"n_splits": n_splits},
    )
