"""Cohorts of real single trials, with and without effects, for the spectral signals."""

import copy
import functools

import mne
import numpy as np
from _shared import DATA

from mne_graphmine._inputs import standard_montage

TEN_TWENTY = [
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T7",
    "C3",
    "Cz",
    "C4",
    "T8",
    "P7",
    "P3",
    "Pz",
    "P4",
    "P8",
    "O1",
    "O2",
]


@functools.cache
def motor_imagery():
    """Return the 40 subjects' trials on the average reference. Do not edit them."""
    files = sorted((DATA / "motor_imagery").glob("*.fif.gz"))
    return {path.name[:7]: mne.read_epochs(path).set_eeg_reference() for path in files}


@functools.cache
def motor_imagery_on(channels, tmin, tmax):
    """Return those subjects on some channels and times."""
    cohort = motor_imagery().values()
    return [epochs.copy().pick(list(channels)).crop(tmin, tmax) for epochs in cohort]


def relabelled(rng, epochs, n_first):
    """Give ``n_first`` random trials to condition a, and the others to b."""
    shuffled = copy.copy(epochs)
    shuffled.events = epochs.events.copy()
    shuffled.events[:, 2] = 1 + (rng.permutation(len(epochs)) >= n_first)
    shuffled.event_id = {"a": 1, "b": 2}
    return shuffled


@functools.cache
def _continuous():
    """Return the info and data of six minutes of one subject, at 80 Hz."""
    files = sorted((DATA / "motor_imagery_source").glob("*.edf"))
    runs = [mne.io.read_raw_edf(path, preload=True).filter(0.5, 30) for path in files]
    raw = mne.concatenate_raws(runs).resample(80)
    mne.datasets.eegbci.standardize(raw)
    raw.set_montage(standard_montage()).set_eeg_reference().pick(TEN_TWENTY)
    return raw.info, raw.get_data()


def cut_at_random(rng, n_subjects, tmin=-0.7, tmax=0.8, n_trials=20):
    """Cut each subject's trials at random times; the recording is taken as a loop."""
    info, data = _continuous()
    offsets = np.arange(round(tmin * 80), round(tmax * 80) + 1)
    starts = rng.choice(data.shape[1], (n_subjects, n_trials, 1), replace=False)
    like = mne.EpochsArray(
        np.zeros((n_trials, len(data), len(offsets))), info, tmin=tmin
    )
    subjects = []
    for samples in starts + offsets:
        subjects.append(copy.copy(like))
        subjects[-1]._data = (
            data.take(samples, axis=1, mode="wrap").swapaxes(0, 1).copy()
        )
    return subjects
