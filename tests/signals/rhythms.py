"""Subjects' trials with rhythms of known power, phase and lag."""

from functools import cache

import mne
import numpy as np
from helpers import oddball

CHANNELS = ["Fp1", "F7", "F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "O1"]
SFREQ = 100.0
TIMES = np.arange(-60, 101) / SFREQ
BURST = np.exp(-0.5 * ((TIMES - 0.4) / 0.12) ** 2)


@cache
def cap():
    return oddball(1, 1, sfreq=SFREQ).pick(CHANNELS).info


def rhythm(phases, frequency=10):
    """Return a (trial, time) burst at 400 ms."""
    return BURST * np.cos(2 * np.pi * frequency * TIMES + np.reshape(phases, (-1, 1)))


def subject(rng, change=None, counts=(16, 16), info=None):
    """Return noise; ``change(a, b, rng)`` edits both conditions' trials by channel."""
    rng, info = np.random.default_rng(rng), info or cap()
    data = rng.normal(size=(sum(counts), len(info["ch_names"]), len(TIMES)))
    if change is not None:
        a, b = (
            dict(zip(info["ch_names"], part.swapaxes(0, 1), strict=True))
            for part in np.split(data, [counts[0]])
        )
        change(a, b, rng)
    codes = np.repeat([1, 2], counts)
    events = np.column_stack([1000 * np.arange(len(codes)), 0 * codes, codes])
    return mne.EpochsArray(1e-6 * data, info, events, TIMES[0], {"a": 1, "b": 2})


def cohort(change=None, n_subjects=10, rng=0, **options):
    generators = np.random.default_rng(rng).spawn(n_subjects)
    return {f"s{k}": subject(g, change, **options) for k, g in enumerate(generators)}


def phases(rng, trials):
    return rng.uniform(0, 2 * np.pi, len(trials["Cz"]))


def more_power(a, b, rng):
    a["C3"] += 2 * rhythm(phases(rng, a))


def locked(a, b, rng):
    """Both conditions have the rhythm at Pz, but only a has it in one phase."""
    a["Pz"] += 2 * rhythm(0 * phases(rng, a))
    b["Pz"] += 2 * rhythm(phases(rng, b))


def lagged(a, b, rng):
    """P4 leads C3 by a quarter cycle in a; in b both are as strong, and unrelated."""
    leading = phases(rng, a)
    a["P4"] += 2 * rhythm(leading)
    a["C3"] += 2 * rhythm(leading - np.pi / 2)
    for name in ("P4", "C3"):
        b[name] += 2 * rhythm(phases(rng, b))
