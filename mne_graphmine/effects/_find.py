"""Find where and when a group's conditions differ."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from mne.utils import logger, verbose

from .._inputs import Picks
from .._runtime import Seed, as_seed, check_number, name_list, warn
from ..cohort import Cohort, Groups, Subjects, at_least, load_cohort, name_subjects
from ..signals import Voltage
from ..stats import SignFlips
from ._maps import GroupMap
from ._names import describe_step, distinct
from ._question import (
    FEWEST,
    Conditions,
    contrast_weights,
    predictor_model,
    read_predictor,
)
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
    sizes = np.sqrt(np.mean(contrasts**2, axis=(1, 2)))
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
    conditions: Conditions,
    *,
    groups: Groups | None = None,
    covariate: Any = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    alpha: float = 0.05,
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
    conditions : str | list of str | dict
        One name is tested against zero, and two as the first minus the second. A dict
        gives each condition a weight, such as ``{"a1": 1, "a2": -1, "b1": -1,
        "b2": 1}`` for an interaction.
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
        The accepted chance of any false effect. 1 lists every peak.
    n_permutations : int
        The number of random permutations. A small group gets all of its sign flips.
    rng : int | numpy.random.Generator | None
        Seeds the permutations.
    %(verbose)s

    Returns
    -------
    Effects
        The STEPs that pass ``alpha``, the clearest first, and each subject's scores.

    References
    ----------
    Nichols & Holmes (2002), Human Brain Mapping 15:1. Stern, Reches & Geva (2016),
    Frontiers in Computational Neuroscience 10:137.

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
    weights = contrast_weights(conditions)
    named = name_subjects(subjects, minimum=FEWEST)
    predictor, group_names = read_predictor(list(named), groups, covariate)
    signal = Voltage.of(load_cohort(named, list(weights), picks), tmin, tmax)
    return search_contrast(
        signal,
        weights,
        predictor,
        group_names,
        alpha=alpha,
        n_permutations=n_permutations,
        rng=rng,
    )


def search_contrast(
    signal: Voltage,
    weights: dict[str, float],
    predictor: np.ndarray | None = None,
    group_names: Sequence[str] = (),
    *,
    alpha: float,
    n_permutations: int,
    rng: Seed,
) -> Effects:
    """Do the work of :func:`find_effects`, on subjects who are aligned already."""
    cohort, space = signal.cohort, signal.space
    n_subjects = len(at_least(FEWEST, cohort.subjects))
    model = predictor_model(n_subjects, predictor, list(group_names))
    conventions = signal.conventions(compares_subjects=predictor is not None)
    _warn_if_powerless(n_subjects, n_permutations, alpha)

    # (subject, channel, time): each subject's weighted sum of their conditions.
    contrasts = np.tensordot(list(weights.values()), cohort.data, (0, 1))
    _warn_of_odd_subjects(cohort, contrasts)
    seed = as_seed(rng)
    flips = SignFlips.all_if_few(
        n_subjects, n_permutations, np.random.default_rng(seed)
    )
    search = Search.run(
        GroupMap(space.to_points(contrasts), model, space), flips, alpha
    )

    scores = search.held_out_scores(cohort.data)
    contrast_scores = np.tensordot(list(weights.values()), scores, (0, 1))
    rows = []
    for index, step in enumerate(search.steps):
        size = model.estimate(contrast_scores[:, index])
        rows.append(
            describe_step(step, search.regions[index], search.group_map)
            | size._asdict()
            | {"amplitude": size.difference, "p_value": search.p_values[index]}
        )
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    table["name"] = pd.Series(distinct(list(table.name)), dtype=str)

    effects = Effects(
        table=table,
        smallest_p=search.smallest_p,
        weights=weights,
        subjects=cohort.subjects,
        group_names=list(group_names),
        predictor=predictor,
        held_out_scores=scores,
        n_trials=cohort.n_trials,
        checksums=cohort.checksums,
        regions=search.regions,
        templates=search.templates,
        grand_averages=cohort.data.mean(axis=0),
        grand_effect=np.tensordot(model.influence[0], contrasts, 1),
        waveforms=cohort.data[:, :, [step.peak[0] for step in search.steps]],
        times=cohort.times,
        info=signal.info,
        directions=signal.sensors.directions,
        conventions=conventions.to_state(),
        params={
            "tmin": float(cohort.times[signal.window][0]),
            "tmax": float(cohort.times[signal.window][-1]),
            "alpha": alpha,
            "n_permutations": len(flips),
            "seed": seed,
        },
    )
    logger.info(effects.summary())
    return effects
