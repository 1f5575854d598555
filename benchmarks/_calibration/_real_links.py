"""Cohorts of any size, resampled from the wPLI of real trials.

wPLI is computed once, on random draws of each subject's trials in ``picture_matching``.
Those estimates are the population, so its mean is known exactly, and its skew and the
dependence between its links are real.
"""

from functools import cache

import numpy as np
from _shared import read_picture_matching

from mne_graphmine._inputs import load_trials
from mne_graphmine.connectivity import (
    BANDS,
    CommonGrid,
    LinkCourses,
    LinkEstimator,
    LinkRule,
    pool_network,
)

CHANNELS = ["Fpz", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "C4", "T8"]
CHANNELS += ["P7", "P3", "Pz", "P4", "P8", "Oz"]
N_TRIALS = 15
DRAWS_PER_SUBJECT = 10
TIMES = np.arange(0, 128, 4) / 128

# The effect that can be planted: five links of one channel, in one band, for 200 ms.
PLANTED_BAND = list(BANDS).index("alpha")
PLANTED_TIMES = slice(*np.searchsorted(TIMES, [0.3, 0.5]))
PLANTED_LINKS = slice(0, 5)


@cache
def population():
    """Return (estimate, band, time, link) wPLI."""
    rng = np.random.default_rng(0)
    estimator = LinkEstimator(dict(BANDS), freqs=[2, 4, 6, 8, 10, 12, 14, 18, 24, 30])
    estimates = []
    for epochs in read_picture_matching().values():
        trials = load_trials(epochs, CHANNELS)
        for _ in range(DRAWS_PER_SUBJECT):
            drawn = rng.choice(len(epochs), N_TRIALS, replace=False)
            links, _ = estimator.courses(trials, drawn, TIMES, n_jobs=1)
            estimates.append(links)
    return np.array(estimates)


@cache
def population_mean():
    return population().mean(axis=0)


def draw_group(rng, size, spread=1.0, effect=0.0):
    """Return (subject, band, time, link) values with the population's mean.

    ``spread`` scales their deviations from it. ``effect`` raises the planted cells, in
    SDs of the population.
    """
    estimates = population()
    mean = population_mean()
    drawn = estimates[rng.integers(len(estimates), size=size)]
    values = mean + spread * (drawn - mean)
    if effect:
        sd = estimates[:, PLANTED_BAND, PLANTED_TIMES, PLANTED_LINKS].std(axis=0).mean()
        values[:, PLANTED_BAND, PLANTED_TIMES, PLANTED_LINKS] += effect * sd
    return values


def find_network(a, b, rng, windows=0.1, **rule):
    """Compare two samples, as every function that makes a group network does."""
    grid = CommonGrid(
        labels=["a", "b"],
        n_records=len(a) + len(b),
        bands=dict(BANDS),
        ch_names=CHANNELS,
        times=TIMES,
        positions=None,
    )
    records = (
        LinkCourses(str(number), label, CHANNELS, TIMES, links)
        for label, sample in enumerate([a, b])
        for number, links in enumerate(sample)
    )
    link_rule = LinkRule(seed=int(rng.integers(2**31)), **rule)
    return pool_network(records, grid, windows, link_rule, {"method": "wpli"})


def has_planted_link(network):
    """Tell whether any planted link was found in its band and time."""
    during = (network.windows[:, 0] < 0.5) & (network.windows[:, 1] > 0.3)
    links = network.mask[PLANTED_BAND, during][:, *np.triu_indices(len(CHANNELS), 1)]
    return bool(links[:, PLANTED_LINKS].any())
