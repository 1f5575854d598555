"""The test and intervals of a group's time courses of strength and efficiency.

Designs that need trials run the public function on ``picture_matching`` or on simulated
noise. Those that need a known spread or difference resample the courses of real wPLI.
"""

from functools import cache, partial

import mne
import numpy as np
from _shared import read_picture_matching
from scipy import sparse

import mne_graphmine as gm
from mne_graphmine.connectivity.group._measures import network_measures
from mne_graphmine.simulation import Coupling, coupled_bursts, simulate_cohort
from mne_graphmine.stats import max_t_test

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome
from ._real_links import CHANNELS, population

CONDITIONS = ["rare", "common"]
N_PERMUTATIONS = 499
OPTIONS = {"decim": 4, "n_permutations": N_PERMUTATIONS, "verbose": False}


@cache
def real_subjects():
    return [epochs.pick(CHANNELS) for epochs in read_picture_matching().values()]


def paired_channels(epochs, n_trials, rng):
    """Return bursts that couple every channel to one other."""
    coupling = Coupling(links=tuple(zip(CHANNELS[:8], CHANNELS[8:], strict=True)))
    return coupled_bursts(coupling, epochs.info, epochs.times, n_trials, rng=rng)


def travelling_wave(epochs, n_trials, rng):
    """Return one burst, which reaches each channel a little later than the last."""
    # A pair's two channels are a quarter of a cycle apart, so they mix to any lag.
    cosine, sine = paired_channels(epochs, n_trials, rng)[:, [0, 8]].swapaxes(0, 1)
    lags = np.linspace(0, np.pi / 2, len(CHANNELS))[:, None]
    return np.cos(lags) * cosine[:, None] + np.sin(lags) * sine[:, None]


def split_at_random(epochs, rng, rare_share=0.25, bursts=None, strength=0.0):
    """Deal a subject's trials to two conditions, and add bursts to the rare ones."""
    data = epochs.get_data()
    is_rare = rng.permutation(len(data)) < rare_share * len(data)
    if bursts is not None:
        noise_sd = np.median(data.std(axis=-1))
        data[is_rare] += strength * noise_sd * bursts(epochs, is_rare.sum(), rng)
    events = np.zeros((len(data), 3), dtype=int)
    events[:, 0] = np.arange(len(data))
    events[:, 2] = np.where(is_rare, 1, 2)
    event_id = dict(zip(CONDITIONS, [1, 2], strict=True))
    return mne.EpochsArray(data, epochs.info, events, 0, event_id, verbose=False)


def largest_t(a, b, rng, paired=True):
    return max_t_test(
        a, b, paired=paired, alpha=0.05, n_permutations=N_PERMUTATIONS, rng=rng
    )


def real_conditions(rng, method):
    subjects = [split_at_random(epochs, rng) for epochs in real_subjects()]
    found = gm.compute_network_courses(
        subjects, CONDITIONS, method=method, rng=rng, **OPTIONS
    )
    yield Outcome(f"{method}, matched", FALSE_ALARM, found.significant.any())
    if method != "wpli":
        return
    # What a script would do by itself: all trials of each condition.
    cons = [
        gm.compute_phase_connectivity(epochs[name], bands="alpha", decim=4)
        for name in CONDITIONS
        for epochs in subjects
    ]
    a, b = np.split(np.array([gm.graph.global_efficiency(con) for con in cons]), 2)
    passes = largest_t(a, b, rng).p_values.min() <= 0.05
    yield Outcome("Without this function: all trials", FALSE_ALARM, passes)


def real_groups(rng):
    """Compare 6 subjects with few rare trials and 14 with many."""
    groups = rng.permutation(["few"] * 6 + ["many"] * 14)
    subjects = [
        split_at_random(epochs, rng, rare_share=0.25 if group == "few" else 0.6)
        for epochs, group in zip(real_subjects(), groups, strict=True)
    ]
    for name, conditions in {"One condition": "rare", "Difference": CONDITIONS}.items():
        found = gm.compute_network_courses(
            subjects, conditions, groups=list(groups), rng=rng, **OPTIONS
        )
        yield Outcome(name, FALSE_ALARM, found.significant.any())


def simulated_conditions(rng):
    subjects = simulate_cohort(
        12, n_target=20, n_standard=80, channels=CHANNELS, response=0, rng=rng
    )
    found = gm.compute_network_courses(
        subjects, ["target", "standard"], rng=rng, **OPTIONS
    )
    yield Outcome("wpli, matched", FALSE_ALARM, found.significant.any())


def cluster_test(found, rng):
    """Return where MNE's test of clusters over time passes, in the same courses."""
    differences = found.samples[0] - found.samples[1]
    n_measures, n_bands, n_times = differences.shape[1:]
    adjacent_times = sparse.eye(n_times, k=1) + sparse.eye(n_times, k=-1)
    _, clusters, p_values, _ = mne.stats.permutation_cluster_1samp_test(
        differences.reshape(len(differences), -1),
        adjacency=sparse.block_diag([adjacent_times] * (n_measures * n_bands)),
        n_permutations=N_PERMUTATIONS,
        seed=int(rng.integers(2**31)),
        verbose="error",
    )
    passes = np.zeros(differences[0].size, dtype=bool)
    for cluster, p_value in zip(clusters, p_values, strict=True):
        passes[cluster] |= p_value <= 0.05
    return passes.reshape(differences.shape[1:])


def planted_coupling(rng, bursts, strength):
    subjects = [split_at_random(e, rng, 0.4, bursts, strength) for e in real_subjects()]
    found = gm.compute_network_courses(subjects, CONDITIONS, rng=rng, **OPTIONS)
    alpha_band = list(found.bands).index("alpha")
    during = (found.times >= 0.3) & (found.times <= 0.45)
    tests = {"Largest t": found.significant, "MNE's clusters": cluster_test(found, rng)}
    for name, passes in tests.items():
        rises = passes & (found.difference > 0)
        yield Outcome(name, DETECTION, rises[:, alpha_band, during].any())


@cache
def course_population():
    """Return (estimate, measure, band, time) courses of real wPLI."""
    courses = []
    for links in population():
        strengths, efficiency = network_measures(links, n_jobs=1)
        courses.append([strengths.mean(axis=0), efficiency])
    return np.array(courses)


def resampled(rng, *, sizes, spreads, paired=False):
    """Draw two samples about one mean, with their deviations from it scaled."""
    deviations = course_population() - course_population().mean(axis=0)
    a, b = (
        spread * deviations[rng.integers(len(deviations), size=size)]
        for size, spread in zip(sizes, spreads, strict=True)
    )
    passes = largest_t(a, b, rng, paired).p_values.min() <= 0.05
    yield Outcome("Largest t", FALSE_ALARM, passes)

    # The hardest case for the intervals is a large difference in every cell.
    margin = largest_t(a + 2 * deviations.std(), b, rng, paired).margin
    error = a.mean(axis=0) - b.mean(axis=0)
    covers = np.all(np.abs(error) <= margin)
    yield Outcome("All intervals of a 2 SD difference", COVERAGE, covers)


def check(scenario, run, *, n_sets=100, n_quick=0, needs_recordings=True, **options):
    run = partial(run, **options)
    name = "compute_network_courses"
    return Check(name, scenario, run, n_sets, n_quick, needs_recordings)


def resampled_check(scenario, sizes, spreads, **options):
    return check(
        scenario, resampled, sizes=sizes, spreads=spreads, n_sets=400, **options
    )


CHECKS = [
    check("Real trials of 20 people, split 1:3", real_conditions, method="wpli"),
    check("The same, with PPC", real_conditions, method="ppc"),
    check(
        "Simulated noise; 12 people, 20 against 80 trials",
        simulated_conditions,
        needs_recordings=False,
    ),
    check("Real trials; 6 people with few against 14 with many", real_groups),
    resampled_check(
        "Real wPLI; 20 people in two conditions", (20, 20), (1, 1), paired=True
    ),
    resampled_check(
        "The same, one with 1.5 times the SD", (20, 20), (1.5, 1), paired=True
    ),
    resampled_check("15 against 15 people", (15, 15), (1, 1)),
    resampled_check("10 with 1.5 times the SD of 40", (10, 40), (1.5, 1), n_quick=20),
    resampled_check("40 with 1.5 times the SD of 10", (10, 40), (1, 1.5)),
    resampled_check("15 with twice the SD of 30", (15, 30), (2, 1)),
    resampled_check("10 with 3 times the SD of 40", (10, 40), (3, 1)),
    resampled_check("25 with 1.5 times the SD of 100", (25, 100), (1.5, 1)),
    *(
        check(
            f"Real trials split 2:3; an alpha burst of {strength:g} SD in {where}",
            planted_coupling,
            bursts=bursts,
            strength=strength,
            n_sets=50,
        )
        for bursts, where, strength in [
            (travelling_wave, "all links", 0.3),
            (travelling_wave, "all links", 0.4),
            (travelling_wave, "all links", 0.6),
            (paired_channels, "8 of 120 links", 2.5),
        ]
    ),
]
