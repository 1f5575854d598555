"""The piecewise group network, from each subject's trials."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from mne import verbose
from numpy.typing import ArrayLike

from ..._inputs import Bands, Interval, Picks, resolve_bands, time_window
from ..._runtime import InputError, Seed, as_seed, check_number, check_option, logger
from ...cohort import Groups, Subjects
from ..phase import BANDS, METHODS, NAMED_BANDS
from ._baseline import baseline_and_response
from ._cohort_trials import CohortTrials, condition_list
from ._courses import CommonGrid
from ._estimator import LinkEstimator
from ._link_tests import LinkRule
from ._network import GroupNetwork
from ._pooling import pool_network
from ._windows import Windows, check_windows, is_named


def _is_against_baseline(
    conditions: list[str], rule: LinkRule, baseline: Interval | None
) -> bool:
    """Tell whether one condition is tested alone; refuse what cannot be compared."""
    has_groups = not rule.paired
    is_alone = rule.supervised and len(conditions) == 1 and not has_groups
    if is_alone and (baseline is None or rule.subject_fraction is not None):
        raise InputError(
            "The supervised rule compares two things. Give two conditions or groups, "
            "or a baseline without subject_fraction, or use rule='unsupervised'."
        )
    if has_groups and not rule.supervised:
        raise InputError(
            "groups are compared by rule='supervised'. Pass one group alone."
        )
    return is_alone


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
        For source space, see :func:`make_label_epochs`.
    conditions : list of str | str
        Two event names or tags. One is enough for ``groups``, for a test against its
        ``baseline``, and for the unsupervised rule, which uses the first.
    bands : dict | list of str
        As in :func:`compute_phase_connectivity`.
    windows : float | list of float | "tuned" | "decoding" | "stationary"
        A length in seconds; the edges; the length from 40 to 250 ms with the lowest
        p-value, which multiplies all p-values by the 7 lengths tried (see the result's
        ``tuning``); the change points of the group's CSP + LDA accuracy; or one window
        over all times.
    rule : "supervised" | "unsupervised"
        Test for a difference (equation 5), or keep the strongest links (equation 4).
    test : "t" | "student" | "wilcoxon" | "mannwhitney"
        Two-sided, across subjects. ``"t"`` is the paired t test; for ``groups`` it is
        Welch's, with the smaller group's degrees of freedom, and allows for unequal
        spreads. Student's test and Mann-Whitney, the published one, do not, and warn
        if groups differ in size or spread. The rank tests also warn if there are too
        few subjects for a lone link to pass.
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
        As in :func:`compute_phase_connectivity`; ``picks`` must be of one type. One
        condition alone is tested from the event on, each window against an equally
        long end of the baseline. Both keep clear of the wavelets' reach.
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

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> coupling = gm.simulation.Coupling(links=(("Fz", "Pz"),))
    >>> subjects = gm.simulation.simulate_cohort(
    ...     10, n_standard=40, channels=["Fz", "Cz", "Pz"], coupling=coupling, rng=0
    ... )
    >>> network = gm.compute_group_network(
    ...     subjects, ["target", "standard"], bands=["alpha"], rng=0
    ... )
    >>> links = network.to_data_frame()
    >>> links.nlargest(1, "difference")[["channel_1", "channel_2", "start", "stop"]]
      channel_1 channel_2  start  stop
    1        Fz        Pz    0.3   0.4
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
    conditions = condition_list(conditions)
    against_baseline = _is_against_baseline(conditions, link_rule, baseline)
    check_option("method", method, METHODS)
    check_windows(windows)
    check_number("decim", decim, 1, whole=True)
    band_edges = resolve_bands(bands, NAMED_BANDS)
    cohort = CohortTrials(
        subjects,
        conditions,
        groups,
        picks,
        seed=link_rule.seed,
        is_tested=link_rule.supervised,
        match_trials=match_trials,
        against_baseline=against_baseline,
    )

    estimator = LinkEstimator(
        band_edges, method, freqs, n_cycles, baseline, cohort.span
    )
    params = asdict(estimator)
    params.update(conditions=conditions, decim=decim, n_trials=cohort.trial_limits)
    if against_baseline and baseline is not None:
        estimator = replace(estimator, baseline=None)
        before, times = baseline_and_response(
            cohort.times, estimator, baseline, (tmin, tmax), decim
        )
        params["baseline"] = before[0], before[-1]
        courses = cohort.courses_and_baselines(estimator, before, times, n_jobs)
    else:
        times = cohort.times[time_window(cohort.times, tmin, tmax)][::decim]
        courses = cohort.link_courses(estimator, times, n_jobs)

    accuracy = None
    if is_named(windows, "decoding"):
        accuracy = cohort.decoding_accuracy(times)
    grid = CommonGrid(
        labels=cohort.labels,
        n_records=2 * len(cohort.subjects),
        subject_bytes=cohort.working_bytes,
        bands=band_edges,
        ch_names=cohort.ch_names,
        times=times,
        positions=cohort.positions(),
        ch_type=cohort.ch_type,
        accuracy=accuracy,
    )
    network = pool_network(courses, grid, windows, link_rule, params)
    logger.info(network.summary())
    return network
