"""Small cohorts of averages with a known effect, which the STEP tests share."""

from functools import cache

import mne
import numpy as np
from helpers import oddball
from scipy.ndimage import gaussian_filter1d

PATCH = ["Pz", "P3", "P4", "Cz"]
TIMES = np.arange(-20, 61) / 100


@cache
def cap():
    return oddball(1, 1, sfreq=100.0).info


def plateau(start=0.25, stop=0.4, channels=PATCH):
    """Return (channel, time) ones in a patch."""
    in_time = (start - 1e-9 <= TIMES) & (stop + 1e-9 >= TIMES)
    return np.outer(np.isin(cap()["ch_names"], channels), in_time).astype(float)


def noise(rng, *shape):
    """Return (..., channel, time) noise of about 1 µV, smooth in time."""
    white = np.random.default_rng(rng).normal(size=(*shape, *plateau().shape))
    return 2.5e-6 * gaussian_filter1d(white, 2)


def evoked(data, comment="a", nave=40):
    return mne.EvokedArray(data, cap(), TIMES[0], comment, nave)


def as_subjects(data, conditions="abcd"):
    """Turn (subject, condition, channel, time) into named lists of Evoked."""
    return {
        f"p{number}": [evoked(*pair) for pair in zip(subject, conditions, strict=False)]
        for number, subject in enumerate(data)
    }


def paired(n=12, rng=0, amplitude=3e-6):
    """Return (subject, condition, channel, time), with a plateau in the first."""
    data = noise(rng, n, 2)
    data[:, 0] += amplitude * plateau()
    return data
