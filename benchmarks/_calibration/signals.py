"""The search in each spectral signal, and networks against a baseline, in real EEG."""

import warnings
from functools import partial

from _oscillations import TEN_TWENTY, cut_at_random, motor_imagery_on, relabelled

import mne_graphmine as gm
from mne_graphmine.signals import Connectivity, PhaseLocking, Power

from . import FALSE_ALARM, Check, Outcome

_SIGNALS = {
    "Power": Power,
    "Phase locking": PhaseLocking,
    "wPLI": Connectivity,
    "Signed wPLI": partial(Connectivity, signed=True),
}
_BASELINE = (None, 0)


def _searches(rng, subjects, conditions, baseline=None):
    with warnings.catch_warnings():  # that a short baseline leaves out low frequencies
        warnings.filterwarnings("ignore", "Only wavelets of")
        for name, kind in _SIGNALS.items():
            signal = kind(baseline=baseline)
            effects = gm.find_effects(
                subjects, conditions, signal=signal, n_permutations=199, rng=rng
            )
            yield Outcome(name, FALSE_ALARM, not effects.table.empty)


def swapped_labels(rng, n_first):
    cohort = motor_imagery_on(tuple(TEN_TWENTY), -0.2, 0.8)
    chosen = rng.permutation(len(cohort))[:12]
    subjects = [relabelled(rng, cohort[index], n_first) for index in chosen]
    return _searches(rng, subjects, ["a", "b"])


def against_baseline(rng, n_subjects, tmin=-0.7):
    return _searches(rng, cut_at_random(rng, n_subjects, tmin), "1", _BASELINE)


def networks(rng, n_subjects):
    subjects = cut_at_random(rng, n_subjects)
    options = {
        "bands": ["theta", "alpha"],
        "baseline": _BASELINE,
        "decim": 2,
        "rng": rng,
    }
    for correction in ("fdr", "nbs"):
        network = gm.compute_group_network(
            subjects, "1", correction=correction, n_permutations=199, **options
        )
        yield Outcome(f"Network, {correction.upper()}", FALSE_ALARM, network.mask.any())
    courses = gm.compute_network_courses(subjects, "1", n_permutations=199, **options)
    yield Outcome("Courses", FALSE_ALARM, courses.p_values.min() <= 0.05)


_SEARCHES = {
    "Swapped labels, 12 subjects": partial(swapped_labels, n_first=22),
    "9 against 36 trials, 12 subjects": partial(swapped_labels, n_first=9),
    "A baseline at random times, 12 subjects": partial(against_baseline, n_subjects=12),
    "A baseline at random times, 40 subjects": partial(against_baseline, n_subjects=40),
    "A baseline of 200 ms, 12 subjects": partial(
        against_baseline, n_subjects=12, tmin=-0.2
    ),
}
CHECKS = [
    *(Check("find_effects", name, run, n_sets=500) for name, run in _SEARCHES.items()),
    *(
        Check(
            "compute_group_network",
            f"A baseline at random times, {count} subjects",
            partial(networks, n_subjects=count),
            n_sets=500,
        )
        for count in (12, 40)
    ),
]
