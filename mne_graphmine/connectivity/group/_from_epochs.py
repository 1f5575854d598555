"""The piecewise group network, from each subject's trials."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import mne
import numpy as np
from mne.utils import logger, verbose
from numpy.typing import ArrayLike

from ..._inputs import (
    Bands,
    Interval,
    Picks,
    Trials,
    channel_types,
    common_channels,
    common_times,
    drawing_coordinates,
    load_trials,
    loaded,
    pick_one_type,
    resolve_bands,
    time_window,
)
from ..._runtime import Seed, about_subject, as_seed, check_number, check_option, warn
from ..._runtime.progress import progress
from ...recordings import (
    Groups,
    Subjects,
    name_subjects,
    read_groups,
    subject_epochs,
    warn_repeated_subjects,
)
from ..phase import BANDS, COUNT_TRAP, METHODS, warn_degenerate
from . import _decoding
from ._estimator import LinkEstimator, common_count, draw_trials, subject_accuracy
from ._link_tests import LinkRule
from ._network import GroupNetwork
from ._pooling import Layout, LinkCourses, label_courses, pool_network, split_groups
from ._windows import Windows, check_windows


@dataclass(frozen=True)
class _Survey:
    """What a first look at a subject tells, without keeping their trials."""

    ch_names: list[str]
    ch_type: str
    times: np.ndarray
    counts: list[int]


def _survey(
    named: dict[str, Any], conditions: list[str], picks: Picks
) -> tuple[dict[str, _Survey], mne.Info]:
    surveys, info = {}, None
    for name, subject in named.items():
        with about_subject(name):
            epochs = loaded(subject_epochs(subject))
            picked = pick_one_type(epochs.info, picks, minimum=2)
            good = [channel for channel in picked if channel not in epochs.info["bads"]]
            counts = [
                len(own) for own in draw_trials(epochs, conditions, None, 0, name)
            ]
            ch_type = channel_types(epochs.info, picked)[0]
            surveys[name] = _Survey(good, ch_type, epochs.times, counts)
            info = info or epochs.info
        del epochs  # before the next subject is read
    return surveys, info


def _trial_limits(
    surveys: dict[str, _Survey], paired: bool, match: bool, supervised: bool
) -> dict[str, int | None]:
    """Match counts within each subject, or across all for independent groups."""
    if supervised and match:
        limits: dict[str, Any] = {name: min(s.counts) for name, s in surveys.items()}
        if not paired:
            limits = dict.fromkeys(surveys, common_count(limits))
        low, high = min(limits.values()), max(limits.values())
        logger.info(f"Matched trial counts: {low} to {high} for each estimate.")
        return limits
    counts = [set(survey.counts) for survey in surveys.values()]
    compared = counts if paired else [set().union(*counts)]
    if supervised and any(len(own) > 1 for own in compared):
        warn(f"The trial counts differ. {COUNT_TRAP} Use match_trials=True.")
    return dict.fromkeys(surveys)


def _check_design(conditions: list[str], has_groups: bool, rule: LinkRule) -> None:
    if not 1 <= len(conditions) <= 2:
        raise ValueError(
            f"conditions must be one or two event names, got {conditions}."
        )
    if rule.supervised and len(conditions) == 1 and not has_groups:
        raise ValueError(
            "The supervised rule compares two things. Give two conditions or groups, "
            "or use rule='unsupervised'."
        )
    if has_groups and not rule.supervised:
        raise ValueError(
            "groups are compared by rule='supervised'. Pass one group alone."
        )


@verbose
def compute_group_network(
    subjects: Subjects,
    conditions: Sequence[str] | str,
    *,
    bands: Bands = tuple(BANDS),
    windows: Windows = 0.1,
    rule: str = "supervised",
    test: str = "t",
    correction: str = "fdr",
    alpha: float = 0.05,
    q: float = 0.7,
    subject_fraction: float | None = None,
    groups: Groups | None = None,
    match_trials: bool = True,
    method: str = "wpli",
    freqs: ArrayLike | None = None,
    n_cycles: ArrayLike | None = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    decim: int = 1,
    baseline: Interval | None = None,
    n_permutations: int = 1000,
    cluster_p: float = 0.001,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> GroupNetwork:
    """Find the links that set two conditions apart in a group, window by window.

    Parameters
    ----------
    subjects : list | dict
        Each subject's Epochs, or the path of their file; one is in memory at a time.
        They are aligned on the channels that are good in all, and on common times.
    conditions : list of str | str
        Two event names or tags. One is enough for ``groups`` and for the
        unsupervised rule, which uses the first.
    bands : dict | list of str
        As in :func:`compute_phase_connectivity`.
    windows : float | list of float | "tuned" | "decoding" | "stationary"
        A length in seconds; the edges; the length from 40 to 250 ms with the lowest
        p-value, which multiplies all p-values by the 7 lengths tried; the change
        points of the group's CSP + LDA accuracy; or one window over all times.
    rule : "supervised" | "unsupervised"
        Test for a difference (equation 5), or keep the strongest links (equation 4).
    test : "t" | "wilcoxon" | "mannwhitney"
        Two-sided, across subjects. The t test is paired unless ``groups`` is given.
        Mann-Whitney is the published test.
    correction : "fdr" | "fdr_flat" | "nbs"
        The false discovery rate, both over all bands, windows and links and among the
        channel pairs found; the former alone, as published; or the network-based
        statistic, which controls the family-wise error of clusters.
    alpha : float
        The error rate.
    q : float
        For the unsupervised rule, the share of a window's largest mean to reach.
    subject_fraction : float | None
        Keep only links that also differ across windows within this share of the
        subjects (equations 6 and 7). 1.0 is the published rule.
    groups : list | dict | path-like | None
        Each subject's group, of two, or a participants table. They are compared, in
        alphabetical order, on the one condition or on the difference of the two.
    match_trials : bool
        Whether to draw equally many trials for all estimates that are compared.
        Without it, unequal counts alone make links significant.
    method, n_cycles, picks, tmin, tmax, decim, baseline
        As in :func:`compute_phase_connectivity`; ``picks`` must be of one type.
    freqs : array | None
        In Hz. None covers each band in steps of 1 Hz.
    n_permutations : int
        For the network-based statistic.
    cluster_p : float
        For the network-based statistic, the p-value under which links cluster.
    rng : int | numpy.random.Generator | None
        Seeds the draw of trials and the permutations.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    GroupNetwork
        It may be empty.

    References
    ----------
    Padilla-Buritica, Ferrandez-Vicente, Castaño & Acosta-Medina (2020), Frontiers in
    Neuroscience 14:446.
    """
    link_rule = LinkRule(
        rule=rule,
        test=test,
        paired=groups is None,
        correction=correction,
        alpha=alpha,
        q=q,
        subject_fraction=subject_fraction,
        n_permutations=n_permutations,
        cluster_p=cluster_p,
        seed=as_seed(rng),
    )
    conditions = [conditions] if isinstance(conditions, str) else list(conditions)
    _check_design(conditions, groups is not None, link_rule)
    check_option("method", method, METHODS)
    check_windows(windows)
    check_number("decim", decim, 1, whole=True)
    edges, named = resolve_bands(bands, BANDS), name_subjects(subjects)
    warn_repeated_subjects(named)
    labels, group_of = (
        split_groups(read_groups(groups, list(named), required=True), list(named))
        if groups is not None
        else (conditions, {})
    )
    surveys, info = _survey(named, conditions, picks)
    names = common_channels({n: s.ch_names for n, s in surveys.items()}, minimum=2)
    times = common_times({name: survey.times for name, survey in surveys.items()})
    # Edge effects cancel within a subject; between groups, only if all are cut alike.
    span = None if groups is None else (float(times[0]), float(times[-1]))
    estimator = LinkEstimator(edges, method, freqs, n_cycles, baseline, span)
    times = times[time_window(times, tmin, tmax)][::decim]
    limits = _trial_limits(surveys, groups is None, match_trials, link_rule.supervised)

    def read(name: str) -> tuple[Trials, list[np.ndarray]]:
        trials = load_trials(subject_epochs(named[name]), names)
        return trials, draw_trials(
            trials.epochs, conditions, limits[name], link_rule.seed, name
        )

    def accuracy(name: str, centres: np.ndarray) -> np.ndarray:
        with about_subject(name):
            return subject_accuracy(*read(name), centres)

    def estimate(name: str) -> list[LinkCourses]:
        trials, members = read(name)
        warn_degenerate(trials)
        own = [estimator.courses(trials, drawn, times, n_jobs) for drawn in members]
        return label_courses(name, group_of.get(name), names, times, own)

    def records() -> Iterator[LinkCourses]:
        for name in progress("Subjects")(list(named)):
            with about_subject(name):
                own = estimate(name)
            yield from own

    curve = None
    if isinstance(windows, str) and windows == "decoding":
        centres = _decoding.decoding_times(times)
        curves = [accuracy(name, centres) for name in progress("Decoding")(list(named))]
        curve = np.array([centres, np.mean(curves, axis=0)])
    layout = Layout(
        labels=labels,
        n_records=2 * len(named),
        bands=edges,
        ch_names=names,
        times=times,
        positions=drawing_coordinates(info, names),
        ch_type=next(iter(surveys.values())).ch_type,
        accuracy=curve,
    )
    params = asdict(estimator) | {
        "conditions": conditions,
        "decim": decim,
        "n_trials": limits,
    }
    network = pool_network(records(), layout, windows, link_rule, params)
    logger.info(network.summary())
    return network
