"""A peak's intervals, the SME, and tests on the tables of measures."""

from functools import partial

import mne
import numpy as np
from scipy import stats

import mne_graphmine as gm
from mne_graphmine._runtime import recorded_warnings

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome
from ._eeg_noise import headset, laboratory, white

WINDOW = {"tmin": 0.25, "tmax": 0.6}
P3 = {"P3": ("Pz", 0.25, 0.6, "pos")}
SELECTIONS = {
    "hubs": {"method": "hubs"},
    "hubs of degree 4": {"min_degree": 4},
    "core": {"method": "core"},
}


def holds(interval, truth):
    return interval[0] <= truth <= interval[1]


def planted(noise, n_trials, amplitude, rng):
    """Return trials of a P3 whose size varies by 30%, and its latency."""
    latency = rng.uniform(0.32, 0.5)
    gains = rng.normal(1, 0.3, (n_trials, 1))
    trials = noise.draw(n_trials, rng) + gains * noise.p3(amplitude, latency)
    return noise.as_epochs(trials), latency


def peak_intervals(rng, noise, n_trials, microvolts):
    amplitude = 1e-6 * rng.uniform(*microvolts)
    epochs, latency = planted(noise(), n_trials, amplitude, rng)
    peak = gm.measure_peak(epochs, "Pz", polarity="pos", rng=rng, **WINDOW)
    yield Outcome("amplitude", COVERAGE, holds(peak.amplitude_interval, amplitude))
    yield Outcome("latency", COVERAGE, holds(peak.latency_interval, latency))


def after_selection(rng):
    amplitude = 1e-6 * rng.uniform(2, 10)
    epochs, latency = planted(laboratory(), 50, amplitude, rng)
    for name, options in SELECTIONS.items():
        kept = gm.select_trials(epochs, "Pz", **options, **WINDOW)
        peak = gm.measure_peak(kept, "Pz", polarity="pos", rng=rng, **WINDOW)
        covers = holds(peak.amplitude_interval, amplitude)
        yield Outcome(f"amplitude, {name}", COVERAGE, covers)
        covers = holds(peak.latency_interval, latency)
        yield Outcome(f"latency, {name}", COVERAGE, covers)


def excludes_zero(rng):
    def found(epochs):
        peak = gm.measure_peak(epochs, "Pz", rng=rng, **WINDOW)
        return not holds(peak.amplitude_interval, 0)

    no_response, _ = planted(headset(), 30, 0, rng)
    hubs = gm.select_trials(no_response, "Pz", **WINDOW)
    response, _ = planted(headset(), 30, 5e-6, rng)
    yield Outcome("interval without 0", FALSE_ALARM, found(no_response))
    yield Outcome("the same, after hubs", FALSE_ALARM, found(hubs))
    yield Outcome("the same, for 5 µV", DETECTION, found(response))


def sme_interval(rng):
    noise = headset()
    response = noise.p3(5e-6)
    without_noise = noise.as_epochs(response[np.newaxis]).crop(**WINDOW)
    truth = without_noise.get_data().mean()
    for n_trials in (10, 100):
        epochs = noise.as_epochs(noise.draw(n_trials, rng) + response)
        (row,) = gm.measure_erps([epochs], "1", P3).table.itertuples()
        interval = stats.t.interval(0.95, n_trials - 1, row.mean_amplitude, row.sme)
        covers = holds(interval, truth)
        yield Outcome(f"mean ± t × SME, {n_trials} trials", COVERAGE, covers)


def unequal_cohort(rng, difference):
    """Return 12 subjects' 120 and 30 trials of one response, but for a difference."""
    noise = headset()
    codes = np.repeat([1, 2], [120, 30])
    events = np.column_stack([np.arange(150), np.zeros(150, dtype=int), codes])
    subjects = []
    for _ in range(12):
        # Subjects differ in the size of their response and of their noise.
        trials = noise.draw(150, rng) * rng.uniform(0.7, 2)
        trials += noise.p3(1e-6 * rng.uniform(1, 3), latency=0.35)
        trials[codes == 2] += noise.p3(difference, latency=0.35)
        event_id = {"many": 1, "few": 2}
        subjects.append(noise.as_epochs(trials, events=events, event_id=event_id))
    return subjects


def differs(table, column):
    """Run the paired t test that a user would."""
    wide = table.pivot(index="subject", columns="condition", values=column).dropna()
    return stats.ttest_rel(wide["many"], wide["few"]).pvalue < 0.05


def points_to_the_mean(warnings):
    return any("Compare mean amplitudes" in message for message in warnings)


def erp_table(rng, difference):
    cohort = unequal_cohort(rng, difference)
    subjects = [epochs.average(by_event_type=True) for epochs in cohort]
    with recorded_warnings(silent=True) as warnings:
        table = gm.measure_erps(subjects, ["many", "few"], P3).table
    return table, warnings


def mean_amplitude_tests(rng):
    table, warnings = erp_table(rng, 0)
    yield Outcome("mean amplitude", FALSE_ALARM, differs(table, "mean_amplitude"))
    unwarned = differs(table, "peak_amplitude") and not points_to_the_mean(warnings)
    yield Outcome("peak, without a warning", FALSE_ALARM, unwarned)
    table, _ = erp_table(rng, 2e-6)
    found = differs(table, "mean_amplitude")
    yield Outcome("mean amplitude, 2 µV apart", DETECTION, found)


def tests_against_the_warning(rng):
    table, _ = erp_table(rng, 0)
    for column in ("peak_amplitude", "peak_latency", "fractional_area_latency"):
        yield Outcome(column.replace("_", " "), FALSE_ALARM, differs(table, column))


def reliability_tests(rng):
    with recorded_warnings(silent=True) as warnings, mne.use_log_level("error"):
        table = gm.compute_reliability(
            unequal_cohort(rng, 0),
            "Pz",
            polarity="pos",
            references=["recorded"],
            method="core",
            fractions=[1],
            **WINDOW,
        ).measures
    table = table[table.trials == "all"]
    mean_differs = differs(table[table.measure == "mean_amplitude"], "value")
    peak_differs = differs(table[table.measure == "amplitude"], "value")
    yield Outcome("mean amplitude", FALSE_ALARM, mean_differs)
    unwarned = peak_differs and not points_to_the_mean(warnings)
    yield Outcome("peak, without a warning", FALSE_ALARM, unwarned)


def peak_check(scenario, noise, n_trials, microvolts, **options):
    run = partial(peak_intervals, noise=noise, n_trials=n_trials, microvolts=microvolts)
    return Check("measure_peak", scenario, run, n_sets=200, **options)


UNEQUAL = "Paired t test, 12 people, 120 against 30 trials"
CHECKS = [
    peak_check("2 µV, 50 trials", laboratory, 50, (2, 2), n_quick=40),
    peak_check("10 µV, 50 trials", laboratory, 50, (10, 10)),
    peak_check("2 to 10 µV, 10 trials, not cleaned", headset, 10, (2, 10), n_quick=40),
    peak_check("2 to 10 µV, 200 trials, not cleaned", headset, 200, (2, 10)),
    peak_check(
        "2 to 10 µV, 50 trials, white noise",
        white,
        50,
        (2, 10),
        n_quick=40,
        needs_recordings=False,
    ),
    Check(
        "measure_peak",
        "2 to 10 µV, after selection from 50 trials",
        after_selection,
        n_sets=200,
        n_quick=15,
    ),
    Check(
        "measure_peak",
        "No response, either sign, 30 trials",
        excludes_zero,
        n_sets=200,
        n_quick=20,
    ),
    Check("measure_erps", "Not cleaned", sme_interval, n_sets=200, n_quick=40),
    Check("measure_erps", UNEQUAL, mean_amplitude_tests),
    Check("measure_erps", f"{UNEQUAL}, despite the warning", tests_against_the_warning),
    Check("compute_reliability", UNEQUAL, reliability_tests),
]
