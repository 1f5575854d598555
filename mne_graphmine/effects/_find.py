"""Find where and when a group's conditions differ."""

from collections.abc import Sequence
from typing import Any

from mne import verbose

from .._inputs import Picks
from .._runtime import Seed, as_seed, check_number, count_jobs
from ..cohort import Conditions, Design, Groups, Subjects, name_subjects, names_in
from ..signals import Selection, Signal, as_signal, load_signal
from ._gather import search_signal
from ._question import FEWEST, read_question
from ._result import Effects


@verbose
def find_effects(
    subjects: Subjects,
    conditions: Conditions | Design,
    *,
    terms: Sequence[str] | str | None = None,
    signal: Signal = "evoked",
    groups: Groups | None = None,
    covariate: Any = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    adjacency: Any = None,
    src: Any = None,
    alpha: float = 0.05,
    correct_terms: bool = False,
    n_permutations: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> Effects:
    """Find where and when conditions differ in a group, and by how much.

    The group's effect is mapped over places, times and any frequencies. Each peak of
    the map, with the region around it, is a spatiotemporal event (STEP) with a
    permutation test of its own, corrected for the whole map. The peak is tested, to
    within the smoothing of about 7 cm and 25 ms (for oscillations, 200 ms); the borders
    only describe.

    Parameters
    ----------
    subjects : list | dict
        Each subject's file, Epochs, or list or dict of Evoked. One subject's trials are
        in memory at a time. Or what is computed already: an ``EpochsTFR``, or a dict
        from conditions to ``AverageTFR``, mne-connectivity's containers or source
        estimates.
    conditions : str | list of str | dict | Design
        One name is tested against zero, and two as the first minus the second. A dict
        gives each condition a weight, such as ``{"a1": 1, "a2": -1, "b1": -1,
        "b2": 1}`` for an interaction. Of a :class:`Design`, each term gets a map of
        its own, which has no sign if the term has several degrees of freedom. A tag
        pools the trials or averages that have it.
    terms : str | list of str | None
        The design's terms to search, such as ``"group:object"``. None is all. The model
        always has all of them.
    signal : str | signals.Power | signals.PhaseLocking | signals.Connectivity
        ``"evoked"`` is the average, which needs baseline correction, or whatever was
        computed already. ``"power"``, ``"itc"`` and ``"wpli"`` are the three classes
        with their defaults.
    groups : dict | list | path-like | None
        Each subject's group, or a participants table. The effect is then the
        difference of the contrast between the two groups: the first in alphabetical
        order minus the second. Their sizes and spreads may differ.
    covariate : dict | array, shape (n_subjects,) | None
        A number for each subject, such as age. The effect is then the slope of the
        contrast on it.
    picks : str | list | slice | None
        Channels of one type. Those that are bad or absent in anyone are left out. The
        evoked response of gradiometers is each pair's norm, named after its first.
    tmin, tmax : float | None
        Where to search, in seconds. None is the edge of the epoch; for oscillations, as
        near to it as the wavelets allow, and after any baseline.
    adjacency : sparse array | tuple | None
        Which channels or vertices are neighbours: a matrix in the first subject's
        order, or ``(matrix, names)``. None uses the positions on the scalp. Contacts
        and labels then have no neighbours, and are never smoothed across.
    src : mne.SourceSpaces | path-like | None
        The source space of source estimates, which gives their neighbours.
    alpha : float
        The accepted chance of any false effect in each term, as in an ANOVA. 1 lists
        every peak.
    correct_terms : bool
        Whether to multiply the p-values by the number of terms searched (Bonferroni),
        so that ``alpha`` holds for all of them together.
    n_permutations : int
        The number of random permutations. A small group gets all of its sign flips.
    rng : int | numpy.random.Generator | None
        Seeds the permutations, and the draw of equally many trials.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    Effects
        Each term's STEPs that pass ``alpha``, the clearest first, and each subject's
        scores.

    References
    ----------
    Nichols & Holmes (2002), Human Brain Mapping 15:1. Stern, Reches & Geva (2016),
    Frontiers in Computational Neuroscience 10:137. Winkler, Ridgway, Webster, Smith &
    Nichols (2014), NeuroImage 92:381.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(20, n_standard=40, rng=0)
    >>> effects = gm.find_effects(subjects, ["target", "standard"], rng=0)
    >>> clearest = effects.to_data_frame().iloc[0]
    >>> print(clearest.channel, f"{clearest.latency:.2f} s, p = {clearest.p_value:.3f}")
    Pz 0.36 s, p = 0.001
    """
    check_number("alpha", alpha, 1e-12, 1)
    check_number("n_permutations", n_permutations, 1, whole=True)
    count_jobs(n_jobs)
    described = as_signal(signal)
    named = name_subjects(subjects, minimum=FEWEST, words=names_in(conditions))
    question = read_question(list(named), conditions, terms, groups, covariate)
    seed = as_seed(rng)
    selection = Selection(
        conditions=question.applied.cells,
        picks=picks,
        tmin=tmin,
        tmax=tmax,
        compares_subjects=not question.applied.table.empty,
        adjacency=adjacency,
        src=src,
        seed=seed,
        n_jobs=n_jobs,
    )
    analysed = {name: named[name] for name in question.applied.subjects}
    return search_signal(
        load_signal(analysed, described, selection),
        question,
        alpha=alpha,
        correct_terms=correct_terms,
        n_permutations=n_permutations,
        rng=seed,
        n_jobs=n_jobs,
    )
