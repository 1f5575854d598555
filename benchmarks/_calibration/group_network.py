"""The group network's tests and corrections, in wPLI resampled from real trials.

``compute_group_network``, ``threshold_group_connectivity`` and ``run_study`` share all
that follows the estimation of links, and that is what runs here: 4 bands, 10 windows
and 120 links. Tests that warn of these designs are in ``group_network_errors.py``.
"""

from functools import partial

from . import DETECTION, FALSE_ALARM, Check, Outcome
from ._real_links import draw_group, find_network, has_planted_link

NBS = {"correction": "nbs", "n_permutations": 99}
T_FDR = {"t, FDR": {}}
T_FDR_AND_NBS = T_FDR | {"t, NBS": NBS}
EVERY_CORRECTION = T_FDR_AND_NBS | {
    "t, flat FDR": {"correction": "fdr_flat"},
    "t, tuned windows": {"windows": "tuned"},
}
EVERY_PAIRED_TEST = T_FDR_AND_NBS | {
    "Wilcoxon, FDR": {"test": "wilcoxon"},
    "Mann-Whitney, FDR": {"test": "mannwhitney"},
}


def compare(rng, *, sizes, spreads, variants, paired=False, effect=0.0):
    a = draw_group(rng, sizes[0], spreads[0], effect)
    b = draw_group(rng, sizes[1], spreads[1])
    for name, options in variants.items():
        network = find_network(a, b, rng, paired=paired, **options)
        if effect:
            yield Outcome(name, DETECTION, has_planted_link(network))
        else:
            yield Outcome(name, FALSE_ALARM, network.mask.any())


def check(scenario, sizes, spreads, variants, n_quick=0, **options):
    run = partial(compare, sizes=sizes, spreads=spreads, variants=variants, **options)
    return Check("compute_group_network", scenario, run, n_quick=n_quick)


FIRST_VARIES = (1.5, 1.0)
SECOND_VARIES = (1.0, 1.5)

CHECKS = [
    check(
        "Real wPLI; 10 people with 1.5 times the SD of 40",
        (10, 40),
        FIRST_VARIES,
        EVERY_CORRECTION,
        n_quick=10,
    ),
    check("40 with 1.5 times the SD of 10", (10, 40), SECOND_VARIES, EVERY_CORRECTION),
    check("15 with 1.5 times the SD of 30", (15, 30), FIRST_VARIES, EVERY_CORRECTION),
    check("30 with 1.5 times the SD of 15", (15, 30), SECOND_VARIES, EVERY_CORRECTION),
    check(
        "25 with 1.5 times the SD of 100",
        (25, 100),
        FIRST_VARIES,
        {"t, FDR, which warns": {}, "t, NBS": NBS},
    ),
    check(
        "15 with 1.5 times the SD of 30; five links rise by 2 SD",
        (15, 30),
        FIRST_VARIES,
        T_FDR_AND_NBS,
        effect=2.0,
    ),
    check(
        "20 people in two conditions, one with 1.5 times the SD",
        (20, 20),
        FIRST_VARIES,
        EVERY_PAIRED_TEST,
        paired=True,
    ),
    check(
        "20 people in two conditions; five links rise by 2 SD",
        (20, 20),
        FIRST_VARIES,
        EVERY_PAIRED_TEST,
        paired=True,
        effect=2.0,
    ),
]
