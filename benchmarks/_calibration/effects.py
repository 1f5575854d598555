"""``find_effects`` in the residuals of real cohorts."""

from functools import partial

import numpy as np
from _planted import as_subjects, noise_sd, plant, real_noise
from _shared import COHORTS, read_cohort

import mne_graphmine as gm

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome

# These two share a cap and a time axis, and have 63 subjects between them.
_POOL = ["visual_p3", "reward_positivity"]
_GROUPS = np.repeat(["a", "b"], [12, 36])


def _find(like, data, rng, **design):
    subjects = as_subjects(like, data)
    return gm.find_effects(
        subjects, "difference", n_permutations=499, rng=rng, **design
    )


def _any_effect(effects):
    return [Outcome("any effect", FALSE_ALARM, len(effects.table) > 0)]


def swapped_labels(rng):
    name = rng.choice(list(COHORTS))
    conditions = COHORTS[name]
    subjects = [
        dict(zip(rng.permutation(conditions).tolist(), evokeds, strict=True))
        for evokeds in read_cohort(name).values()
    ]
    return _any_effect(gm.find_effects(subjects, conditions, rng=rng))


def _unequal_groups(rng, variable):
    like, noise = real_noise(rng, len(_GROUPS), _POOL)
    noise[np.equal(_GROUPS, variable)] *= 1.5
    return like, noise


def null_groups(rng, variable):
    return _any_effect(_find(*_unequal_groups(rng, variable), rng, groups=_GROUPS))


def random_groups(rng, sizes):
    """Split subjects' own responses, whose spread need not be symmetric."""
    name = rng.choice(
        [name for name in COHORTS if len(read_cohort(name)) >= sum(sizes)]
    )
    subjects = list(read_cohort(name).values())
    drawn = [subjects[index] for index in rng.permutation(len(subjects))[: sum(sizes)]]
    groups = np.repeat(["a", "b"], sizes)
    return _any_effect(gm.find_effects(drawn, COHORTS[name][0], groups=groups, rng=rng))


def _skewed_covariate(rng):
    """Draw ages with a long tail, in which the older subjects vary more."""
    like, noise = real_noise(rng, 30, _POOL)
    ages = 18 + rng.exponential(10, len(noise))
    spreads = np.interp(ages, [ages.min(), ages.max()], [1, 1.5])
    return like, noise * spreads[:, None, None], ages


def random_covariate(rng):
    like, noise = real_noise(rng)
    return _any_effect(_find(like, noise, rng, covariate=rng.normal(size=len(noise))))


def null_skewed_covariate(rng):
    like, noise, ages = _skewed_covariate(rng)
    return _any_effect(_find(like, noise, rng, covariate=ages))


def _judge(effects, planted, amplitude):
    is_planted = planted.explains(effects.table)
    yield Outcome("the planted effect", DETECTION, is_planted.any())
    yield Outcome("effects elsewhere", FALSE_ALARM, not is_planted.all())
    if is_planted.any():
        found = effects.table[is_planted].iloc[0]
        yield Outcome("its amplitude", COVERAGE, found.low <= amplitude <= found.high)


def planted_difference(rng, size):
    like, noise = real_noise(rng, 20)
    planted = plant(rng, like, "plateau")
    amplitude = size * noise_sd(noise, planted)
    of_each = amplitude * rng.normal(1, 0.25, (len(noise), 1, 1))
    effects = _find(like, noise + of_each * planted.pattern, rng)
    return _judge(effects, planted, amplitude)


def planted_in_a_group(rng):
    like, noise = _unequal_groups(rng, "a")
    planted = plant(rng, like, "plateau")
    amplitude = 2.5 * noise_sd(noise, planted)
    noise[_GROUPS == "a"] += amplitude * planted.pattern
    return _judge(_find(like, noise, rng, groups=_GROUPS), planted, amplitude)


def planted_slope(rng):
    like, noise, ages = _skewed_covariate(rng)
    planted = plant(rng, like, "plateau")
    slope = 1.5 * noise_sd(noise, planted) / ages.std()
    data = noise + slope * ages[:, None, None] * planted.pattern
    return _judge(_find(like, data, rng, covariate=ages), planted, slope)


_SCENARIOS = {
    "Real cohorts, labels swapped at random": (swapped_labels, 0),
    "12 against 36 people, the 12 1.5 times as variable": (
        partial(null_groups, variable="a"),
        20,
    ),
    "12 against 36 people, the 36 1.5 times as variable": (
        partial(null_groups, variable="b"),
        0,
    ),
    "Real responses, random groups of 5 and 5": (
        partial(random_groups, sizes=(5, 5)),
        0,
    ),
    "Real responses, random groups of 6 and 24": (
        partial(random_groups, sizes=(6, 24)),
        0,
    ),
    "A random covariate": (random_covariate, 0),
    "A skewed covariate, with which the spread grows": (null_skewed_covariate, 0),
    "An effect of 1 SD, up to 20 people": (partial(planted_difference, size=1), 0),
    "An effect of 2 SD, up to 20 people": (partial(planted_difference, size=2), 20),
    "An effect of 10 SD, up to 20 people": (partial(planted_difference, size=10), 0),
    "An effect of 2.5 SD in the more variable 12 of 48": (planted_in_a_group, 0),
    "A slope of 1.5 SD per SD of a skewed covariate": (planted_slope, 0),
}
CHECKS = [
    Check("find_effects", scenario, run, n_quick=n_quick)
    for scenario, (run, n_quick) in _SCENARIOS.items()
]
