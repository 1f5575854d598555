"""Each term of a design, in the search and in the ANOVA, in real residuals."""

import warnings
from functools import partial

import numpy as np
from _factorial import FACE_CELLS, as_study, cell_noise, responses

import mne_graphmine as gm

from . import FALSE_ALARM, Check, Outcome

# These two share a cap and a time axis, and have 63 subjects between them.
_POOL = ["visual_p3", "reward_positivity"]
_GROUPS = np.repeat(["a", "b", "c"], [8, 12, 28])
_CONDITION = {"condition": ["one", "other"]}
_P3 = ("Pz", 0.3, 0.5, "pos")
_N170 = ("PO8", 0.11, 0.15, "neg")


def _false_alarms(rng, subjects, design, component, null_terms=None):
    terms = null_terms or design.terms
    with warnings.catch_warnings():  # the rates are counted without their help
        warnings.simplefilter("ignore", RuntimeWarning)
        effects = gm.find_effects(
            subjects, design, terms=terms, n_permutations=199, rng=rng
        )
        measures = gm.measure_erps(subjects, design, {"named": component})
        anova = measures.anova(n_permutations=999, rng=rng).set_index("term")
    for term, smallest_p in zip(terms, effects.terms.smallest_p, strict=True):
        yield Outcome(f"{term}: search", FALSE_ALARM, smallest_p <= 0.05)
        for column in ("p_value", "p_robust"):
            yield Outcome(
                f"{term}: ``{column}``", FALSE_ALARM, anova[column][term] <= 0.05
            )


def unequal_groups(rng, variable):
    like, noise = cell_noise(rng, len(_GROUPS), _POOL)
    noise[variable == _GROUPS] *= 2
    return _false_alarms(rng, *as_study(like, noise, _CONDITION, group=_GROUPS), _P3)


def random_groups(rng):
    """Keep the residuals' signs, and so their skew."""
    like, noise = cell_noise(rng, len(_GROUPS), _POOL, flips=False)
    study = as_study(like, noise, _CONDITION, group=_GROUPS)
    return _false_alarms(rng, *study, _P3, ["group", "group:condition"])


def confounded_groups(rng):
    """Set the groups' ages an SD apart; an SD of age adds half a real response."""
    like, noise = cell_noise(rng, len(_GROUPS), _POOL)
    ages = np.repeat([0, 1, 2], [8, 12, 28]) + rng.normal(size=len(_GROUPS))
    response = responses(_POOL[0])[1].mean(axis=0)
    data = noise + np.multiply.outer(ages - ages.mean(), response / 2)
    study = as_study(like, data, _CONDITION, group=_GROUPS, age=ages)
    return _false_alarms(rng, *study, _P3, ["group", "condition", "group:condition"])


def strong_main_effects(rng):
    """Each factor adds the whole real response, scaled anew in each subject."""
    groups = np.repeat(["a", "b"], [8, 16])
    like, noise = cell_noise(rng, len(groups), ["face_n170"], FACE_CELLS)
    gains = rng.normal(1, 0.25, (len(groups), 2)) @ [[1, 1, 0, 0], [1, 0, 1, 0]]
    gains += (groups == "a")[:, None]
    response = responses("face_n170", FACE_CELLS)[1].mean(axis=(0, 1))
    within = {"object": ["face", "car"], "form": ["intact", "scrambled"]}
    study = as_study(
        like, noise + np.multiply.outer(gains, response), within, group=groups
    )
    interactions = [term for term in study[1].terms if ":" in term]
    return _false_alarms(rng, *study, _N170, interactions)


def not_spherical(rng):
    like, noise = cell_noise(rng, 20, ["face_n170"], FACE_CELLS)
    noise[:, 0] *= 3
    return _false_alarms(rng, *as_study(like, noise, {"level": list("abcd")}), _N170)


_SCENARIOS = {
    "Groups of 8, 12 and 28; the 8 have twice the SD": partial(
        unequal_groups, variable="a"
    ),
    "Groups of 8, 12 and 28; the 28 have twice the SD": partial(
        unequal_groups, variable="c"
    ),
    "Random groups of 8, 12 and 28, with the real skew": random_groups,
    "Those groups confounded with age, which has an effect": confounded_groups,
    "Interactions beside strong main effects, 8 and 16 subjects": strong_main_effects,
    "Four levels, one with three times the SD, 20 subjects": not_spherical,
}
CHECKS = [
    Check("Design", scenario, run, n_sets=1000) for scenario, run in _SCENARIOS.items()
]
