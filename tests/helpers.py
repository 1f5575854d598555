"""Small builders that the tests share."""

import warnings
from contextlib import contextmanager
from functools import lru_cache

import mne
import numpy as np

import mne_graphmine as gm

AWKWARD = ["Subject 2", "a/b", 'cond == "A"', "<b>x</b>", "$x_$", "=1+1", "Ünï"]


@lru_cache(maxsize=16, typed=True)
def _simulated(n_standard, n_target, **options):
    return gm.simulation.simulate_oddball(n_standard, n_target, **options).epochs


def oddball(n_standard=24, n_target=16, rng=0, **options):
    options = {"channels": 19, "response": 2, "rng": rng} | options
    if all(isinstance(value, int | float) for value in options.values()):
        return _simulated(n_standard, n_target, **options).copy()
    return _simulated.__wrapped__(n_standard, n_target, **options)


def as_epochs(data, sfreq=128.0, tmin=0.0, ch_types="eeg", **options):
    data = np.asarray(data, dtype=float)
    info = mne.create_info(data.shape[1], sfreq, ch_types)
    return mne.EpochsArray(data, info, tmin=tmin, **options)


def with_values(epochs, data):
    """Return a copy of the epochs that holds other data."""
    return epochs.copy().apply_function(lambda _: data, picks="all", channel_wise=False)


def renamed_events(epochs, names):
    epochs = epochs.copy()
    epochs.event_id = dict(zip(names, epochs.event_id.values(), strict=True))
    return epochs


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def random_weights(n, rng, density=1.0):
    rng = np.random.default_rng(rng)
    upper = np.triu(rng.uniform(0.05, 1, (n, n)) * (rng.random((n, n)) < density), 1)
    return upper + upper.T


@contextmanager
def quiet_peer():
    """Another library's warnings are not ours to fix."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def peer_matrices(con):
    """Return mne-connectivity's symmetric matrices, whichever triangles it fills."""
    dense = np.moveaxis(con.get_data("dense"), (0, 1), (-2, -1))
    lower = np.moveaxis(np.tril(dense, -1), (-2, -1), (0, 1))
    return lower + lower.swapaxes(0, 1)
