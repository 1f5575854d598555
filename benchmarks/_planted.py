"""Cohorts of real noise, with and without a planted effect."""

import copy
import functools
from typing import NamedTuple

import numpy as np
from _shared import COHORTS, read_cohort

from mne_graphmine.cohort import Sensors

PLATEAU = 0.15  # seconds
_PATCH = 0.7  # radians around a channel
_SMOOTHING_REACH = 0.04  # seconds


def holding(evoked, data, comment="difference"):
    """Return a light copy of an Evoked with other data."""
    other = copy.copy(evoked)
    other.data, other.comment = data, comment
    return other


@functools.cache
def residuals(name):
    """Return an Evoked of the common channels, and each difference less the mean."""
    cohort = list(read_cohort(name).values())
    bad = {channel for first, _ in cohort for channel in first.info["bads"]}
    names = [channel for channel in cohort[0][0].ch_names if channel not in bad]
    differences = np.array([a.get_data(names) - b.get_data(names) for a, b in cohort])
    return cohort[0][0].copy().pick(names), differences - differences.mean(axis=0)


def real_noise(rng, n_subjects=None, names=None):
    """Draw subjects' residuals with random signs, from any or the named cohorts."""
    names = names or [rng.choice(list(COHORTS))]
    like = residuals(names[0])[0]
    pool = np.concatenate([residuals(name)[1] for name in names])
    drawn = rng.permutation(pool)[:n_subjects]
    return like, drawn * rng.choice([-1, 1], (len(drawn), 1, 1))


def as_subjects(like, data):
    return [[holding(like, values)] for values in data]


class Planted(NamedTuple):
    """A positive effect with a peak of 1."""

    pattern: np.ndarray  # (n_channels, n_times)
    start: float
    stop: float

    def explains(self, table):
        """Tell which rows of a table of effects are this one."""
        limits = self.start - _SMOOTHING_REACH, self.stop + _SMOOTHING_REACH
        return (table.polarity == 1) & table.latency.between(*limits)


def plant(rng, like, shape):
    """Place a "plateau" or a smooth "bump" at a random channel and time."""
    times = like.times
    angles = rng.choice(Sensors.from_info(like.info, like.ch_names).angles())
    centre = rng.uniform(0.15, times[-1] - 0.15)
    if shape == "plateau":
        pattern = np.outer(angles <= _PATCH, np.abs(times - centre) <= PLATEAU / 2)
        return Planted(
            pattern.astype(float), centre - PLATEAU / 2, centre + PLATEAU / 2
        )
    in_time = np.exp(-0.5 * ((times - centre) / 0.04) ** 2)
    pattern = np.outer(np.exp(-0.5 * (angles / 0.5) ** 2), in_time)
    return Planted(pattern, centre - 0.12, centre + 0.12)


def noise_sd(noise, planted):
    """Return the SD over subjects of their mean noise under a planted effect."""
    return np.tensordot(noise, planted.pattern / planted.pattern.sum(), 2).std(ddof=1)
