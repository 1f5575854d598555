"""The tests and the interval of ``mne_graphmine.stats``."""

from functools import cache, partial

import mne
import numpy as np
from _shared import DATA

from mne_graphmine import stats

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome

ALPHA = 0.05
N_SAMPLES = 64  # of a trial: 500 ms


@cache
def background(channel):
    """Return every 500 ms of the continuous recording, in µV and without offsets.

    They start at all samples, so those drawn at random are locked to no event.
    """
    path = DATA / "visual_attention" / "eeglab_data.set"
    signal = mne.io.read_raw_eeglab(path, verbose="error").get_data(channel)[0] * 1e6
    segments = np.lib.stride_tricks.sliding_window_view(signal, N_SAMPLES)
    return segments - segments.mean(axis=1, keepdims=True)


@cache
def amplitude_noise():
    """Return the noise, in µV, of single trials' mean amplitude over 100 ms at Pz."""
    amplitudes = background("Pz")[:, 32:45].mean(axis=1)
    return amplitudes - amplitudes.mean()


def response(rng, *, channel, n_trials, amplitude=0.0):
    segments = background(channel)
    trials = segments[rng.integers(len(segments), size=n_trials)]
    peak = amplitude * np.exp(-0.5 * ((np.arange(N_SAMPLES) - 38) / 6) ** 2)
    p_value = stats.response_p_value(trials + peak - peak.mean())
    yield Outcome("p-value", DETECTION if amplitude else FALSE_ALARM, p_value <= ALPHA)


def noise_of_averages(rng, trial_counts):
    return np.array([rng.choice(amplitude_noise(), n).mean() for n in trial_counts])


def two_groups(rng, *, sizes, trial_counts, effect=0.0):
    """Compare amplitudes whose noise differs, since the groups' trial counts do."""
    a = noise_of_averages(rng, [trial_counts[0]] * sizes[0]) + effect
    b = noise_of_averages(rng, [trial_counts[1]] * sizes[1])
    p_value = stats.two_sample_p_values(a, b, test="t", paired=False)
    yield Outcome("t", DETECTION if effect else FALSE_ALARM, p_value <= ALPHA)


def two_conditions(rng):
    subject = rng.normal(0, 3, size=(15, 1))
    a = subject + noise_of_averages(rng, [20] * 15)[:, np.newaxis]
    b = subject + noise_of_averages(rng, [80] * 15)[:, np.newaxis]
    for test, name in {"t": "paired t", "wilcoxon": "Wilcoxon"}.items():
        (p_value,) = stats.two_sample_p_values(a, b, test=test, paired=True)
        yield Outcome(name, FALSE_ALARM, p_value <= ALPHA)


def clusters(rng):
    # Gamma values with a mean of 0, and a skew of 1.
    a = 1.5 * (rng.gamma(4, size=(10, 2, 5, 66)) - 4)
    b = rng.gamma(4, size=(40, 2, 5, 66)) - 4
    p_values = stats.network_based_statistic(
        a, b, paired=False, n_permutations=99, rng=rng
    )
    yield Outcome("any cluster", FALSE_ALARM, p_values.min() <= ALPHA)


def reliability(rng, *, trial_counts, true_icc, skewed=False):
    """Measure 20 subjects twice, each with one of the trial counts."""
    noise_variance = amplitude_noise().var() * np.mean(1 / np.array(trial_counts))
    sd_of_subjects = np.sqrt(noise_variance * true_icc / (1 - true_icc))
    # Both distributions have an SD of 1; the exponential has a skew of 2.
    subjects = rng.exponential(size=20) if skewed else rng.normal(size=20)
    counts = rng.choice(trial_counts, 20)
    visits = [
        sd_of_subjects * subjects + noise_of_averages(rng, counts) for _ in range(2)
    ]
    found = stats.icc(np.column_stack(visits))
    yield Outcome("interval", COVERAGE, found.ci_low <= true_icc <= found.ci_high)


def check(function, scenario, run, n_quick=0, **options):
    run = partial(run, **options)
    return Check(f"stats.{function}", scenario, run, n_sets=1000, n_quick=n_quick)


CHECKS = [
    check(
        "two_sample_p_values",
        "Real noise; 10 people with 20 trials, 40 with 45",
        two_groups,
        n_quick=400,
        sizes=(10, 40),
        trial_counts=(20, 45),
    ),
    check(
        "two_sample_p_values",
        "10 people with 45 trials, 40 with 20",
        two_groups,
        sizes=(10, 40),
        trial_counts=(45, 20),
    ),
    check(
        "two_sample_p_values",
        "10 people with 20 trials, 40 with 45; 3 µV apart",
        two_groups,
        sizes=(10, 40),
        trial_counts=(20, 45),
        effect=3.0,
    ),
    check("two_sample_p_values", "15 people, 20 against 80 trials", two_conditions),
    Check(
        "stats.network_based_statistic",
        "Gamma values; 10 people with 1.5 times the SD of 40",
        clusters,
        n_sets=1000,
        n_quick=30,
        needs_recordings=False,
    ),
    check(
        "response_p_value",
        "Real noise at Pz, 10 trials",
        response,
        n_quick=100,
        channel="Pz",
        n_trials=10,
    ),
    check(
        "response_p_value",
        "Real noise with blinks at Fpz, 80 trials",
        response,
        channel="FPz",
        n_trials=80,
    ),
    check(
        "response_p_value",
        "A peak of 10 µV at Pz, 40 trials",
        response,
        n_quick=20,
        channel="Pz",
        n_trials=40,
        amplitude=10.0,
    ),
    check(
        "icc",
        "Real noise; 20 people with 30 trials, ICC 0",
        reliability,
        trial_counts=[30],
        true_icc=0.0,
    ),
    check(
        "icc",
        "20 people with 30 trials, ICC 0.7",
        reliability,
        n_quick=100,
        trial_counts=[30],
        true_icc=0.7,
    ),
    check(
        "icc",
        "20 people with 15 or 60 trials, ICC 0.7",
        reliability,
        trial_counts=[15, 60],
        true_icc=0.7,
    ),
    check(
        "icc",
        "20 people whose true values have a skew of 2, ICC 0.7",
        reliability,
        trial_counts=[30],
        true_icc=0.7,
        skewed=True,
    ),
]
