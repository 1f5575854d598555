"""Search every term of a question in one signal, and gather the result."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._runtime import InputError, Seed, as_seed, check_memory, logger, name_list, warn
from ..cohort import Term, at_least
from ..signals import Layout, SignalData, Space
from ..stats import FTest, SignFlips
from ._flags import Found, check_effects
from ._maps import GroupMap, Step
from ._names import describe_step, distinct, peak_nodes
from ._question import FEWEST, Question
from ._result import Effects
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


def _warn_of_odd_subjects(signal: SignalData, term: Term) -> None:
    subjects = np.array(signal.subjects)
    contrasts = (term.contrasts(cells[None].astype(float)) for cells in signal.data)
    sizes = np.array([np.linalg.norm(each) for each in contrasts])
    typical = np.median(sizes)
    out_of_scale = (sizes > _OUT_OF_SCALE * typical) | (sizes < typical / _OUT_OF_SCALE)
    repeated = pd.Series(signal.checksums).duplicated().to_numpy()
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


def refuse_level(layout: Layout) -> None:
    """Refuse to test against zero what noise alone lifts off it."""
    if layout.is_magnitude:
        remedy = "give the signal a baseline, as in signals.Power(baseline=(None, 0))"
        if layout.quantity == "evoked":
            remedy = "use values that have a sign"
        raise InputError(
            "These values differ from zero even in noise, so they cannot be tested "
            f"against it. Compare conditions or groups, or {remedy}."
        )


def _columns(layout: Layout, has_design: bool) -> dict[str, type]:
    """Return the columns of the table of effects, and their types."""
    columns: dict[str, type] = {"term": str} if has_design else {}
    columns |= {"name": str, "polarity": int, "latency": float, "channel": str}
    if layout.links is not None:
        columns["channel_2"] = str
    if layout.freqs is not None:
        columns |= {"frequency": float, "band": str, "fmin": float, "fmax": float}
    numbers = ["onset", "offset", "amplitude", "low", "high", "effect_size", "p_value"]
    columns |= dict.fromkeys(numbers, float) | {"channels": str}
    if layout.links is not None:
        checks = ["power_1", "power_2", "p_power", "amplitude_induced"]
        columns |= dict.fromkeys(checks, float)
    return columns | {"flag": str}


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


@dataclass(frozen=True, eq=False)
class _Searched:
    """What is kept of one term's search, once its map is freed."""

    term: Term
    summary: dict[str, Any]  # its row in the table of terms
    steps: list[Step]
    rows: list[dict[str, Any]]
    scores: np.ndarray  # (n_subjects, n_conditions, n_steps)


def _search_term(
    signal: SignalData,
    space: Space,
    term: Term,
    flips: SignFlips,
    alpha: float,
    n_tests: int,
    n_jobs: int | None,
) -> _Searched:
    group_map = GroupMap(
        space.to_points(term.contrasts(signal.data)), term.model, space
    )
    search = Search.run(group_map, flips, alpha / n_tests if alpha < 1 else 1, n_jobs)
    check_memory(
        9.0 * len(search.steps) * signal.data[0, 0].size,
        f"Keeping {len(search.steps)} effects",
        "Use a smaller alpha, or a shorter window.",
    )
    scores = search.held_out_scores(signal.data)
    rows = [
        describe_step(step, space.to_samples(step.region) > 0, group_map, signal.layout)
        | _size(term, scores[:, :, index])
        | {"term": term.name, "p_value": min(search.p_values[index] * n_tests, 1)}
        for index, step in enumerate(search.steps)
    ]
    detectable = group_map.detectable(search.bar, term.patterns)
    summary = {
        "term": term.name,
        "df": term.df,
        "n_effects": len(search.steps),
        "smallest_p": min(search.smallest_p * n_tests, 1.0),
        "detectable": np.quantile(detectable, 0.5, method="higher"),
        "detectable_anywhere": detectable.max(),
    }
    return _Searched(term, summary, search.steps, rows, scores)


def _on_samples(
    steps: list[Step], space: Space, like: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the STEPs' regions and templates, each shaped as one subject's values."""
    regions = np.zeros((len(steps), *like.shape), dtype=bool)
    templates = np.zeros(regions.shape, like.dtype)
    for step, region, template in zip(steps, regions, templates, strict=True):
        # Only a region's own points are written, so the rest takes no memory.
        inside = space.to_samples(step.region) > 0
        region[inside] = True
        template[inside] = space.to_samples(step.template)[inside]
    return regions, templates


def _time_courses(
    signal: SignalData, steps: list[Step], templates: np.ndarray
) -> np.ndarray:
    """Return ``(subject, condition, effect, time)`` values, at each effect's place."""
    if signal.layout.quantity == "evoked":
        return signal.data[:, :, [step.peak[0] for step in steps]]
    weights = templates.sum(axis=-1).reshape(
        len(steps), math.prod(templates.shape[1:3])
    )
    data = signal.data
    return weights @ data.reshape(*data.shape[:2], -1, data.shape[-1])


def search_signal(
    signal: SignalData,
    question: Question,
    *,
    alpha: float,
    n_permutations: int,
    rng: Seed,
    correct_terms: bool = False,
    n_jobs: int | None = None,
) -> Effects:
    """Do the work of :func:`find_effects`, on subjects who are aligned already."""
    layout, terms = signal.layout, question.terms
    n_subjects = len(at_least(FEWEST, signal.subjects))
    if any(map(question.tests_level, terms)):
        refuse_level(layout)
    n_tests = len(terms) if correct_terms else 1
    _warn_if_powerless(n_subjects, n_permutations, alpha / n_tests)
    _warn_of_odd_subjects(signal, terms[-1])
    seed = as_seed(rng)
    flips = SignFlips.all_if_few(
        n_subjects, n_permutations, np.random.default_rng(seed)
    )

    space = layout.space(signal.window)
    searched = [
        _search_term(signal, space, term, flips, alpha, n_tests, n_jobs)
        for term in terms
    ]
    steps = [step for each in searched for step in each.steps]
    owners = [each.term for each in searched for _ in each.steps]
    scores = np.concatenate([each.scores for each in searched], axis=-1)
    regions, templates = _on_samples(steps, space, signal.data[0, 0])
    found = [
        Found(term, template, peak_nodes(step, layout), own, question.tests_level(term))
        for term, template, step, own in zip(
            owners, templates, steps, np.moveaxis(scores, -1, 0), strict=True
        )
    ]
    rows = [row for each in searched for row in each.rows]
    for row, checks in zip(rows, check_effects(found, templates, signal), strict=True):
        row |= checks
    columns = _columns(layout, question.design is not None)
    table = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    table["name"] = pd.Series(distinct(list(table.name)), dtype=str)
    term_table = pd.DataFrame([each.summary for each in searched])
    term_effects = [term.effect(signal.data) for term in terms]
    tmin, tmax = layout.span or layout.times[signal.window][[0, -1]]

    effects = Effects(
        table=table,
        terms=term_table,
        smallest_p=float(term_table.smallest_p.min()),
        study_design=question.design,
        weights=question.weights,
        subjects=signal.subjects,
        group_names=question.group_names,
        predictor=question.predictor,
        held_out_scores=scores,
        n_trials=signal.n_trials,
        checksums=signal.checksums,
        regions=regions,
        templates=templates,
        grand_averages=signal.data.mean(axis=0),
        grand_effect=term_effects[0],
        term_effects=np.array(term_effects) if question.design else None,
        waveforms=_time_courses(signal, steps, templates),
        times=layout.times,
        info=signal.info,
        directions=layout.nodes.directions,
        conventions=signal.conventions,
        signal_layout=layout.to_state(),
        params={
            "tmin": float(tmin),
            "tmax": float(tmax),
            "alpha": alpha,
            "correct_terms": correct_terms,
            "n_permutations": len(flips),
            "seed": seed,
            "signal": signal.settings,
        },
    )
    logger.info(effects.summary())
    return effects
