"""False alarms and power of the group network.

python benchmarks/group_network_errors.py [noise] [real] [whole_cap] [power] [mixing]
    [unequal_groups] [equal_groups]
"""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from _calibration._real_links import (
    CHANNELS,
    draw_group,
    find_network,
    has_planted_link,
)
from _shared import read_picture_matching, run_parts, show

import mne_graphmine as gm
from mne_graphmine.simulation import Coupling, coupled_bursts, simulate_cohort

CONDITIONS = ["target", "standard"]
N_COHORTS = 100
STRENGTHS = (0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5)
VARIANTS = {
    "t, FDR, 0.1 s": {},
    "given edges": {"windows": [0, 0.21, 0.29, 0.42, 0.54, 0.63]},
    "tuned": {"windows": "tuned"},
    "stationary": {"windows": "stationary"},
    "Wilcoxon": {"test": "wilcoxon"},
    "Mann-Whitney": {"test": "mannwhitney"},
    "flat FDR": {"correction": "fdr_flat"},
    "NBS": {"correction": "nbs", "n_permutations": 500},
}


def cohort(seed, **options):
    return simulate_cohort(
        17, n_target=75, n_standard=300, channels=19, response=0, rng=seed, **options
    )


def networks(subjects, seed, variants):
    """Apply each variant to one estimate of the connectivity, with matched counts."""
    rng, sides = np.random.default_rng(seed), ([], [])
    for epochs in subjects.values():
        n = min(len(epochs[name]) for name in CONDITIONS)
        for side, name in zip(sides, CONDITIONS, strict=True):
            trials = epochs[name]
            side.append(
                gm.compute_phase_connectivity(
                    trials[np.sort(rng.permutation(len(trials))[:n])],
                    np.arange(2, 31),
                    bands=["delta", "theta", "alpha", "beta"],
                )
            )
    return {
        name: gm.threshold_group_connectivity(*sides, rng=seed, **options)
        for name, options in variants.items()
    }


def false_alarms(subjects, seed):
    """Tell which variants find any link."""
    found = networks(subjects, seed, VARIANTS)
    for name, options in {"defaults": {}, "decoding": {"windows": "decoding"}}.items():
        found[name] = gm.compute_group_network(
            subjects, CONDITIONS, rng=seed, **options
        )
    return {name: network.mask.any() for name, network in found.items()}


def count_false_alarms(title, make_cohort):
    alarms = [false_alarms(make_cohort(seed), seed) for seed in range(N_COHORTS)]
    show(f"{title}: cohorts of {N_COHORTS} with any link", pd.DataFrame(alarms).sum())


def noise():
    count_false_alarms("Pure noise, 75 against 300 trials, 17 subjects", cohort)


def split_at_random(subjects, seed):
    """Relabel a random quarter of each subject's trials as targets, in place."""
    rng = np.random.default_rng(seed)
    for epochs in subjects.values():
        is_target = rng.permutation(len(epochs)) < len(epochs) // 4
        epochs.events[:, 2] = 1 + is_target
        epochs.event_id = {"standard": 1, "target": 2}
    return subjects


def real():
    subjects = read_picture_matching()
    for epochs in subjects.values():
        epochs.pick(CHANNELS)
    count_false_alarms(
        f"picture_matching split 1:3 at random, {len(CHANNELS)} channels",
        partial(split_at_random, subjects),
    )


def whole_cap():
    """Do the same in all channels; only for the defaults, as it is slow."""
    subjects = read_picture_matching()
    n_alarms = sum(
        gm.compute_group_network(
            split_at_random(subjects, seed), CONDITIONS, rng=seed
        ).mask.any()
        for seed in range(N_COHORTS)
    )
    print(f"\nAll channels, defaults: {n_alarms} of {N_COHORTS} cohorts with any link")


def score(network, coupling):
    """Return the shares of planted links found in place, and of found links false."""
    planted = np.zeros(network.mask.shape[2:], dtype=bool)
    for link in coupling.links:
        i, j = sorted(map(network.ch_names.index, link))
        planted[i, j] = True
    start, stop = coupling.interval
    during = (network.windows[:, 0] < stop) & (network.windows[:, 1] > start)
    in_place = network.mask[list(network.bands).index("alpha"), during].any(axis=0)
    anywhere = np.triu(network.mask.any(axis=(0, 1)))
    false = (anywhere & ~planted).sum() / max(anywhere.sum(), 1)
    return in_place[planted].mean(), false


def with_traits(subjects, seed):
    """Give each subject lasting coupling of their own, alike in both conditions."""
    rng = np.random.default_rng(seed)
    for epochs in subjects.values():
        lasting = Coupling(interval=(-0.2, 0.8), strength=rng.uniform(0, 0.5))
        extra = coupled_bursts(lasting, epochs.info, epochs.times, len(epochs), rng=rng)
        epochs.apply_function(lambda x, e=extra: x + 10e-6 * e, channel_wise=False)
    return subjects


def measure_power(title, strengths, prepare):
    variants = {name: o for name, o in VARIANTS.items() if name != "given edges"}
    rows = []
    for strength in strengths:
        coupling = Coupling(strength=strength)
        for seed in range(1000, 1010):
            found = networks(
                prepare(cohort(seed, coupling=coupling), seed), seed, variants
            )
            rows += [(strength, n, *score(net, coupling)) for n, net in found.items()]
    table = pd.DataFrame(rows, columns=["strength", "variant", "found", "false"])
    for column in ("found", "false"):
        means = table.pivot_table(column, "variant", "strength", sort=False)
        show(f"{title}, mean of 10 cohorts: share of links {column}", means)


def power():
    measure_power("150 ms alpha burst", STRENGTHS, lambda subjects, seed: subjects)
    measure_power("The same in subjects who differ", (0.6, 0.8, 1.0), with_traits)


def mixing():
    coupling = Coupling(strength=1.5, lag=0.0)
    found = [
        gm.compute_group_network(cohort(seed, coupling=coupling), CONDITIONS, rng=seed)
        for seed in range(2000, 2040)
    ]
    mixed = sum(score(network, coupling)[0] > 0 for network in found)
    any_link = sum(network.mask.any() for network in found)
    print(
        f"\nZero-lag sources, 40 cohorts: {mixed} link a mixed pair, {any_link} any "
        "pair"
    )


def unequal_groups():
    """Count each test's false alarms, and those that no warning announced."""
    # Each design is the two groups' sizes, and their SDs.
    designs = [
        ((10, 40), (1.5, 1)),
        ((10, 40), (1, 1.5)),
        ((15, 30), (1.5, 1)),
        ((15, 30), (1, 1.5)),
        ((20, 20), (1.5, 1)),
        ((20, 20), (1, 1)),
        ((10, 40), (3, 1)),
    ]
    rows = []
    for number, (sizes, spreads) in enumerate(designs):
        design = f"{sizes[0]} (SD {spreads[0]}) against {sizes[1]} (SD {spreads[1]})"
        for seed in range(N_COHORTS):
            rng = np.random.default_rng([number, seed])
            a = draw_group(rng, sizes[0], spreads[0])
            b = draw_group(rng, sizes[1], spreads[1])
            for test in ("t", "student", "mannwhitney"):
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    network = find_network(a, b, rng, paired=False, test=test)
                warned = any("too many false" in str(w.message) for w in caught)
                alarm = network.mask.any()
                rows.append((design, test, alarm, warned, alarm and not warned))
    table = pd.DataFrame(rows, columns=["design", "test", "alarm", "warned", "silent"])
    counts = table.groupby(["design", "test"], sort=False).sum()
    show(f"Real wPLI, FDR: cohorts of {N_COHORTS} with any link", counts)


def equal_groups():
    """Measure what allowing for unequal spreads costs where they are equal."""
    nbs = {"correction": "nbs", "n_permutations": 99}
    variants = {
        "t, FDR": {},
        "Student, FDR": {"test": "student"},
        "t, NBS": nbs,
        "Student, NBS": nbs | {"test": "student"},
    }
    effects_by_size = {10: (2.0, 3.0), 20: (1.2, 1.6), 40: (0.8, 1.0)}
    rows = []
    for size, effects in effects_by_size.items():
        for effect in effects:
            for seed in range(N_COHORTS // 2):
                rng = np.random.default_rng([size, seed])
                a = draw_group(rng, size, effect=effect)
                b = draw_group(rng, size)
                for name, options in variants.items():
                    network = find_network(a, b, rng, paired=False, **options)
                    rows.append((size, effect, name, has_planted_link(network)))
    table = pd.DataFrame(rows, columns=["size", "effect", "variant", "found"])
    counts = table.pivot_table(
        "found", "variant", ["size", "effect"], "sum", sort=False
    )
    show(f"Real wPLI: cohorts of {N_COHORTS // 2} with a planted link found", counts)


if __name__ == "__main__":
    run_parts(power, mixing, noise, real, whole_cap, unequal_groups, equal_groups)
