"""A group's time courses of strength and efficiency, from each subject's trials."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from mne import verbose
from numpy.typing import ArrayLike

from ..._inputs import (
    Bands,
    Interval,
    Picks,
    baseline_window,
    resolve_bands,
    time_window,
)
from ..._runtime import (
    InputError,
    Seed,
    as_seed,
    check_number,
    check_option,
    logger,
    name_list,
    warn,
)
from ...cohort import Groups, Subjects
from ...stats import max_t_test
from ..phase import BANDS, METHODS, NAMED_BANDS
from ._baseline import baseline_and_response
from ._cohort_trials import CohortTrials, condition_list
from ._estimator import LinkEstimator
from ._measures import MEASURES, network_measures
from ._network_courses import NetworkCourses
from ._warnings import describe_sizes, fewest_permutations

_LONGEST_DEFAULT_STEP = 0.01  # s; the briefest default wavelet has an SD of 25 ms


def _check_test(alpha: float, n_permutations: int) -> None:
    check_number("alpha", alpha, 0, 1, strict=True)
    check_number("n_permutations", n_permutations, 1, whole=True)
    fewest = fewest_permutations(alpha)
    if n_permutations < fewest:
        raise InputError(
            f"{n_permutations} permutations cannot give a p-value of {alpha:g}. Use "
            f"n_permutations={fewest}, and better several times that."
        )


def _warn_of_few_subjects(sizes: list[int], paired: bool, alpha: float) -> None:
    """Warn if the subjects allow too few permutations to reach ``alpha``."""
    if paired:
        lowest_p = 2 / 2 ** sizes[0]
    else:
        # Groups of one size give the same |t| when they change places.
        n_alike = 2 if sizes[0] == sizes[1] else 1
        lowest_p = n_alike / math.comb(sum(sizes), sizes[0])
    if lowest_p > alpha:
        warn(
            f"With {describe_sizes(sizes, paired)}, a permutation test cannot reach "
            f"alpha={alpha:g}, however large the effect. So its p-values and intervals "
            "say little. Add subjects."
        )


def _node_rows(nodes: list[str], ch_names: list[str]) -> list[int]:
    if missing := [name for name in nodes if name not in ch_names]:
        raise InputError(
            f"nodes has {name_list(missing)}, which is not picked and good in every "
            f"subject. Choose from {name_list(ch_names, 40)}."
        )
    return [ch_names.index(name) for name in nodes]


def _default_decim(times: np.ndarray) -> int:
    return max(math.floor(_LONGEST_DEFAULT_STEP / (times[1] - times[0]) + 1e-6), 1)


class _Measurer:
    """Computes the network measures at the tested times, and in any baseline."""

    def __init__(self, tested: np.ndarray, baseline: np.ndarray) -> None:
        self.tested_times = tested
        # The baseline may lie outside the tested window.
        self.computed_times = np.union1d(tested, baseline)
        self._is_tested = np.isin(self.computed_times, tested)
        self._is_baseline = np.isin(self.computed_times, baseline)

    def courses(self, links: np.ndarray, n_jobs: int | None) -> list[np.ndarray]:
        """Return (row, band, time) values, and their baseline's mean or else 0.

        The rows are ``MEASURES``, and then the channels' strengths.
        """
        strengths, efficiency = network_measures(links, n_jobs)
        rows = np.concatenate([[strengths.mean(axis=0), efficiency], strengths])
        tested = rows[..., self._is_tested]
        level = np.zeros_like(tested)
        if self._is_baseline.any():
            level += rows[..., self._is_baseline].mean(axis=-1, keepdims=True)
        return [tested, level]


@verbose
def compute_network_courses(
    subjects: Subjects,
    conditions: Sequence[str] | str,
    *,
    bands: Bands = tuple(BANDS),
    groups: Groups | None = None,
    nodes: Sequence[str] | str = (),
    method: str = "wpli",
    freqs: ArrayLike | None = None,
    n_cycles: ArrayLike | None = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    decim: int | None = None,
    baseline: Interval | None = None,
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> NetworkCourses:
    """Follow the strength and efficiency of a group's networks, and compare them.

    Both measures come from all links, with no threshold, in each subject and at equal
    trial counts. *Strength* is the mean link. *Efficiency* is the mean reciprocal
    length of the shortest paths, where a link's length is its reciprocal.

    Parameters
    ----------
    subjects, bands, freqs, rng, n_jobs
        As in :func:`compute_group_network`.
    conditions : list of str | str
        Two event names or tags. One is enough for ``groups``, or with a ``baseline``.
    groups : list | dict | path-like | None
        Each subject's group, of two, or a participants table. They are compared, in
        alphabetical order, on the one condition or on the difference of the two. They
        may differ in size and spread.
    nodes : list of str | str
        Channels or labels, chosen in advance, whose strength is tested too: the mean
        of a node's links to all others.
    method, n_cycles, picks, tmin, tmax
        As in :func:`compute_phase_connectivity`; ``picks`` must be of one type.
        Negative PPC or debiased wPLI counts as 0.
    decim : int | None
        Compute only every ``decim``-th time. None takes steps of up to 10 ms.
    baseline : tuple of (float | None) | None
        Subtract each course's mean in this interval, in seconds. One condition alone is
        tested against that mean, from the event on and clear of the wavelets' reach.
    alpha : float
        The chance of any false alarm, over all measures, bands and times.
    n_permutations : int
        The number of random sign flips, or of swaps between the groups.
    %(verbose)s

    Returns
    -------
    NetworkCourses
        Each subject's courses, with a p-value and an interval at every time.

    Notes
    -----
    Each t value is ranked among the largest of permuted data. In a full network the
    two measures rise and fall together, so they are not two pieces of evidence. A
    change in a few links hardly moves either; :func:`compute_group_network` finds that.

    References
    ----------
    Latora & Marchiori (2001), Physical Review Letters 87:198701.
    Nichols & Holmes (2002), Human Brain Mapping 15:1.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> coupling = gm.simulation.Coupling(links=(("Fz", "Pz"),))
    >>> subjects = gm.simulation.simulate_cohort(
    ...     10, n_standard=40, channels=["Fz", "Cz", "Pz"], coupling=coupling, rng=0
    ... )
    >>> courses = gm.compute_network_courses(
    ...     subjects, ["target", "standard"], bands=["alpha"], rng=0
    ... )
    >>> clearest = courses.to_data_frame().iloc[0]
    >>> print(f"{clearest.difference:+.1f} at {clearest.latency:.1f} s")
    +0.2 at 0.4 s
    """
    conditions = condition_list(conditions)
    is_alone = len(conditions) == 1 and groups is None
    if is_alone and baseline is None:
        raise InputError(
            "Two things are compared. Give two conditions, or groups, or a baseline."
        )
    check_option("method", method, METHODS)
    _check_test(alpha, n_permutations)
    if decim is not None:
        check_number("decim", decim, 1, whole=True)
    band_edges = resolve_bands(bands, NAMED_BANDS)
    nodes = [nodes] if isinstance(nodes, str) else list(dict.fromkeys(nodes))
    seed = as_seed(rng)

    cohort = CohortTrials(
        subjects, conditions, groups, picks, seed=seed, against_baseline=is_alone
    )
    node_rows = [len(MEASURES) + row for row in _node_rows(nodes, cohort.ch_names)]
    tested_rows = [*range(len(MEASURES)), *node_rows]
    decim = decim or _default_decim(cohort.times)
    estimator = LinkEstimator(band_edges, method, freqs, n_cycles, span=cohort.span)
    before, times = (
        cohort.times[:0],
        cohort.times[time_window(cohort.times, tmin, tmax)],
    )
    if baseline is None:
        times = times[::decim]
    elif is_alone:
        before, times = baseline_and_response(
            cohort.times, estimator, baseline, (tmin, tmax), decim
        )
        baseline = before[0], before[-1]
    else:
        before = cohort.times[baseline_window(cohort.times, baseline)][::decim]
        times = times[::decim]
    measurer = _Measurer(times, before)

    # Reduce each subject's links as they come. Each list has an entry for each label.
    names: list[list[str]] = [[], []]
    tested: list[list[np.ndarray]] = [[], []]
    shape = (len(cohort.ch_names), len(band_edges), len(measurer.tested_times))
    summed_strengths = np.zeros((2, *shape))
    for name, estimates in cohort.estimates(estimator, measurer.computed_times, n_jobs):
        pairs = [measurer.courses(links, n_jobs) for links, _ in estimates]
        by_condition = pairs[0] if is_alone else [rows - level for rows, level in pairs]
        for label, courses in cohort.by_label(name, by_condition).items():
            names[label].append(name)
            tested[label].append(courses[tested_rows])
            summed_strengths[label] += courses[len(MEASURES) :]

    a, b = (np.array(sample) for sample in tested)
    sizes = [len(a), len(b)]
    _warn_of_few_subjects(sizes, cohort.paired, alpha)
    test = max_t_test(
        a,
        b,
        paired=cohort.paired,
        alpha=alpha,
        n_permutations=n_permutations,
        rng=np.random.default_rng(seed),
    )
    mean_strengths = summed_strengths / np.reshape(sizes, (2, 1, 1, 1))
    settings = {
        "conditions": conditions,
        "paired": cohort.paired,
        "n_trials": cohort.trial_limits,
        "decim": decim,
        "baseline": baseline,
        "alpha": alpha,
        "n_permutations": n_permutations,
        "seed": seed,
    }
    result = NetworkCourses(
        samples=[a, b],
        p_values=test.p_values,
        margin=test.margin,
        measures=[*MEASURES, *(f"strength of {node}" for node in nodes)],
        bands=band_edges,
        times=measurer.tested_times,
        labels=cohort.labels,
        subjects=names,
        ch_names=cohort.ch_names,
        node_strength=mean_strengths.swapaxes(1, 2),
        params=asdict(estimator) | settings,
    )
    logger.info(result.summary())
    return result
