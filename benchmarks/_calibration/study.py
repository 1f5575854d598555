"""The tests of named components, and the weighted averages that a study gives them."""

from functools import partial

import numpy as np
from _shared import read_cohort

import mne_graphmine as gm
from mne_graphmine._runtime import recorded_warnings

from . import COVERAGE, FALSE_ALARM, Check, Outcome
from ._eeg_noise import headset, laboratory

N170 = {"N170": ("PO8", 0.11, 0.15, "neg")}
WINDOW = {"tmin": 0.3, "tmax": 0.5}


def unequal_groups(rng):
    """Split one study's subjects at random, and triple the small group's spread."""
    cohort = read_cohort("face_n170")
    is_small = rng.permutation(len(cohort)) < 10
    measures = gm.measure_erps(cohort, ["faces", "cars"], N170)
    table = measures.table
    means = table.groupby("condition").mean_amplitude.transform("mean")
    spread = np.repeat(np.where(is_small, 3, 1), 2)
    table["mean_amplitude"] = means + spread * (table.mean_amplitude - means)
    tests = measures.compare(groups=np.where(is_small, "small", "large").tolist())
    for row in tests[tests.test != "conditions"].itertuples():
        yield Outcome(row.test, FALSE_ALARM, row.p_value <= 0.05)


def weighted_unequal_counts(rng, read_noise):
    """Give 16 subjects one response in 120 and in 20 trials, and weight them."""
    noise = read_noise()
    subjects = [
        {
            name: gm.robust_average(noise.as_epochs(trials + noise.p3(5e-6)))
            for name, trials in zip(
                "ab", np.split(noise.draw(140, rng), [120]), strict=True
            )
        }
        for _ in range(16)
    ]
    measures = gm.measure_erps(subjects, ["a", "b"], {"P3": ("Pz", 0.3, 0.5, "abs")})
    yield Outcome("conditions", FALSE_ALARM, measures.compare().p_value[0] <= 0.05)


def weighted_peak(rng, n_trials):
    """Measure a weighted average's peak, where a fifth of the trials are noisy."""
    noise = laboratory()
    sizes = np.where(rng.random((n_trials, 1)) < 0.2, 5, 1)
    response = noise.p3(2e-5)
    epochs = noise.as_epochs(sizes * noise.draw(n_trials, rng) + response)
    (peak,) = gm.report.analyze_recording(
        epochs, "Pz", polarity="pos", reference="recorded", rng=rng, **WINDOW
    ).table.itertuples()
    height, latency = response.max(), noise.times[response.argmax()]
    covers = peak.amplitude_low <= height <= peak.amplitude_high
    yield Outcome("peak amplitude", COVERAGE, covers)
    covers = peak.latency_low <= latency <= peak.latency_high
    yield Outcome("peak latency", COVERAGE, covers)


def quietly(check):
    """Leave out the warnings of unequal counts, which are the scenario."""

    def run(rng):
        with recorded_warnings(silent=True):
            return list(check(rng))

    return run


CHECKS = [
    Check(
        "ERPMeasures.compare",
        "10 against 30 people, with three times the spread in the small group",
        quietly(unequal_groups),
        n_sets=200,
    ),
    *(
        Check(
            "ERPMeasures.compare",
            f"Weighted averages of 120 against 20 {kind} trials, 16 people",
            quietly(partial(weighted_unequal_counts, read_noise=read_noise)),
            n_sets=200,
        )
        for kind, read_noise in (("laboratory", laboratory), ("uncleaned", headset))
    ),
    *(
        Check(
            "make_report",
            f"The weighted average of {n_trials} trials, a fifth of them noisy",
            partial(weighted_peak, n_trials=n_trials),
            n_sets=200,
            n_quick=5 * (n_trials == 20),
        )
        for n_trials in (20, 80)
    ),
]
