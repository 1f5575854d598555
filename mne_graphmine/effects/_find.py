"""Find where and when a group's conditions differ."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from mne.utils import logger, verbose

from .._inputs import Picks
from .._runtime import Seed, as_seed, check_number, name_list, warn
from ..cohort import (
    Cohort,
    Conditions,
    Design,
    Groups,
    Subjects,
    Term,
    at_least,
    load_cohort,
    name_subjects,
)
from ..signals import Voltage
from ..stats import FTest, SignFlips
from ._maps import GroupMap
from ._names import describe_step, distinct
from ._question import FEWEST, Question, read_question
from ._result import COLUMNS, Effects
from ._search import Search

_OUT_OF_SCALE = 100  # times the median subject's size, or that many times less


def _warn_if_powerless(n_subjects: int, n_permutations: int, alpha: float) -> None:
    n_needed = 1 + math.ceil(-math.log2(alpha))  # n subjects have 2ⁿ⁻¹ distinct flips
    if n_subjects < n_needed:
        warn(
            f"With {n_subjects} subjects no p-value can be under "
            f"{0.5 ** (n_subjects - 1):.3g}, so nothing can pass alpha={alpha:g}. At "
            f"least {n_needed} are needed."
        )
    elif 1 / (n_permutations + 1) > alpha:
        warn(
            f"With n_permutations={n_permutations} nothing can pass alpha={alpha:g}. "
            f"Use at least {math.ceil(10 / alpha)}."
        )


def _warn_of_odd_subjects(cohort: Cohort, contrasts: np.ndarray) -> None:
    subjects = np.array(cohort.subjects)
    sizes = np.sqrt(np.mean(contrasts.reshape(len(subjects), -1) ** 2, axis=1))
    typical = np.median(sizes)
    out_of_scale = (sizes > _OUT_OF_SCALE * typical) | (sizes < typical / _OUT_OF_SCALE)
    repeated = pd.Series(cohort.checksums).duplicated().to_numpy()
    if not sizes.any():
        warn("The contrast is zero in every subject, so there is nothing to find.")
    elif out_of_scale.any():
        warn(
            f"The contrast of subject {name_list(subjects[out_of_scale])} is over "
            f"{_OUT_OF_SCALE} times larger or smaller than is typical. Check its unit "
            "and its conditions."
        )
    elif repeated.any():
        warn(
            f"Subject {name_list(subjects[repeated])} repeats an earlier one, so the "
            "tests are invalid. Pass each subject once."
        )


@verbose
def find_effects(
    subjects: Subjects,
    conditions: Conditions | Design,
    *,
    terms: Sequence[str] | str | None = None,
    groups: Groups | None = None,
    covariate: Any = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    alpha: float = 0.05,
    correct_terms: bool = False,
    n_permutations: int = 1000,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> Effects:
    """Find where and when conditions differ in a group, and by how much.

    The group's effect is mapped over sensors and times. Each peak of the map, with
    the region around it, is a spatiotemporal event (STEP) with a permutation test of
    its own, corrected for the whole map. The peak is tested, to within the smoothing
    of about 25 ms and 7 cm; the borders only describe.

    Parameters
    ----------
    subjects : list | dict
        Each subject's file, Epochs, or list or dict of Evoked, with sensor positions
        and baseline correction. One subject's trials are in memory at a time.
    conditions : str | list of str | dict | Design
        One name is tested against zero, and two as the first minus the second. A dict
        gives each condition a weight, such as ``{"a1": 1, "a2": -1, "b1": -1,
        "b2": 1}`` for an interaction. Of a :class:`Design`, each term gets a map of
        its own, which has no sign if the term has several degrees of freedom. A tag
        pools the trials or averages that have it.
    terms : str | list of str | None
        The design's terms to search, such as ``"group:object"``. None is all. The model
        always has all of them.
    groups : dict | list | path-like | None
        Each subject's group, or a participants table. The effect is then the
        difference of the contrast between the two groups: the first in alphabetical
        order minus the second. Their sizes and spreads may differ.
    covariate : dict | array, shape (n_subjects,) | None
        A number for each subject, such as age. The effect is then the slope of the
        contrast on it.
    picks : str | list | slice | None
        EEG channels or magnetometers. Those that are bad or absent in anyone are
        left out.
    tmin, tmax : float | None
        Where to search, in seconds. None is the edge of the epoch, baseline included.
    alpha : float
        The accepted chance of any false effect in each term, as in an ANOVA. 1 lists
        every peak.
    correct_terms : bool
        Whether to multiply the p-values by the number of terms searched (Bonferroni),
        so that ``alpha`` holds for all of them together.
    n_permutations : int
        The number of random permutations. A small group gets all of its sign flips.
    rng : int | numpy.random.Generator | None
        Seeds the permutations.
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
    named = name_subjects(subjects, minimum=FEWEST)
    question = read_question(list(named), conditions, terms, groups, covariate)
    analysed = {name: named[name] for name in question.applied.subjects}
    signal = Voltage.of(
        load_cohort(analysed, question.applied.cells, picks), tmin, tmax
    )
    return search_signal(
        signal,
        question,
        alpha=alpha,
        correct_terms=correct_terms,
        n_permutations=n_permutations,
        rng=rng,
    )


def _size(term: Term, scores: np.ndarray) -> dict[str, float]:
    """Return the columns that give an effect's size in ``(subject, cell)`` scores."""
    contrasts = term.contrasts(scores)
    if term.df == 1:
        size = term.model.estimate(contrasts[:, 0])
        return size._asdict() | {"amplitude": size.difference}
    return {
        "amplitude": term.effect(scores[:, :, None]).item(),
        "effect_size": FTest(term.model, contrasts).partial_eta_squared,
    }


def _tables(
    terms: list[Term], searches: list[Search], scores: list[np.ndarray], n_tests: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table of the effects, and that of the terms."""
    effect_rows, term_rows = [], []
    for term, search, of_term in zip(terms, searches, scores, strict=True):
        for index, step in enumerate(search.steps):
            effect_rows.append(
                describe_step(step, search.regions[index], search.group_map)
                | _size(term, of_term[:, :, index])
                | {
                    "term": term.name,
                    "p_value": min(search.p_values[index] * n_tests, 1),
                }
            )
        detectable = search.group_map.detectable(search.bar, term.patterns)
        term_rows.append(
            {
                "term": term.name,
                "df": term.df,
                "n_effects": len(search.steps),
                "smallest_p": min(search.smallest_p * n_tests, 1.0),
                "detectable": np.quantile(detectable, 0.5, method="higher"),
                "detectable_anywhere": detectable.max(),
            }
        )
    columns = {"term": str} | COLUMNS
    table = pd.DataFrame(effect_rows, columns=list(columns)).astype(columns)
    table["name"] = pd.Series(distinct(list(table.name)), dtype=str)
    return table, pd.DataFrame(term_rows)


def search_signal(
    signal: Voltage,
    question: Question,
    *,
    alpha: float,
    n_permutations: int,
    rng: Seed,
    correct_terms: bool = False,
) -> Effects:
    """Do the work of :func:`find_effects`, on subjects who are aligned already."""
    cohort, space, terms = signal.cohort, signal.space, question.terms
    n_subjects = len(at_least(FEWEST, cohort.subjects))
    conventions = signal.conventions(compares_subjects=not question.applied.table.empty)
    n_tests = len(terms) if correct_terms else 1
    _warn_if_powerless(n_subjects, n_permutations, alpha / n_tests)
    seed = as_seed(rng)
    flips = SignFlips.all_if_few(
        n_subjects, n_permutations, np.random.default_rng(seed)
    )

    searches, scores, term_effects = [], [], []
    for term in terms:
        contrasts = term.contrasts(cohort.data)  # (subject, contrast, channel, time)
        if term is terms[-1]:
            _warn_of_odd_subjects(cohort, contrasts)
        group_map = GroupMap(space.to_points(contrasts), term.model, space)
        searches.append(
            Search.run(group_map, flips, alpha / n_tests if alpha < 1 else 1)
        )
        scores.append(searches[-1].held_out_scores(cohort.data))
        term_effects.append(term.effect(cohort.data))
    table, term_table = _tables(terms, searches, scores, n_tests)
    peak_channels = [step.peak[0] for search in searches for step in search.steps]

    effects = Effects(
        table=table if question.design else table.drop(columns="term"),
        terms=term_table,
        smallest_p=float(term_table.smallest_p.min()),
        study_design=question.design,
        weights=question.weights,
        subjects=cohort.subjects,
        group_names=question.group_names,
        predictor=question.predictor,
        held_out_scores=np.concatenate(scores, axis=-1),
        n_trials=cohort.n_trials,
        checksums=cohort.checksums,
        regions=np.concatenate([search.regions for search in searches]),
        templates=np.concatenate([search.templates for search in searches]),
        grand_averages=cohort.data.mean(axis=0),
        grand_effect=term_effects[0],
        term_effects=np.array(term_effects) if question.design else None,
        waveforms=cohort.data[:, :, peak_channels],
        times=cohort.times,
        info=signal.info,
        directions=signal.sensors.directions,
        conventions=conventions.to_state(),
        params={
            "tmin": float(cohort.times[signal.window][0]),
            "tmax": float(cohort.times[signal.window][-1]),
            "alpha": alpha,
            "correct_terms": correct_terms,
            "n_permutations": len(flips),
            "seed": seed,
        },
    )
    logger.info(effects.summary())
    return effects
