"""Network events in real EEG that is cut at random times, so that nothing happens."""

import warnings
from functools import cache, partial

import mne
import numpy as np
from _shared import DATA
from scipy import signal

import mne_graphmine as gm

from . import DETECTION, FALSE_ALARM, Check, Outcome

N_SURROGATES = 59  # p = 0.05 is then exactly 3 of 60
COUPLED_FROM = 0.2
COUPLED_TO = 0.6
_RAMP = 0.1  # seconds in which the coupling sets in, and fades
_N_COUPLED = 5


@cache
def attention():
    """Return the continuous EEG of ``visual_attention``."""
    path = DATA / "visual_attention" / "eeglab_data.set"
    return mne.io.read_raw(path, preload=True).drop_channels(["EOG1", "EOG2"])


@cache
def motor():
    """Return every third channel of another subject's continuous EEG."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of its annotations
        raw = mne.io.read_raw(DATA / "as_recorded" / "motor64.edf", preload=True)
    return raw.pick(raw.ch_names[::3])


@cache
def picture_matching():
    """Return every third channel of each subject's trials, with their responses."""
    files = sorted((DATA / "picture_matching").glob("*-epo.fif"))
    subjects = [mne.read_epochs(path).pick("eeg", exclude="bads") for path in files]
    return [epochs.pick(epochs.ch_names[::3]) for epochs in subjects]


def _alpha_part(data, sfreq):
    band_pass = signal.butter(3, (7, 15), "bandpass", fs=sfreq, output="sos")
    return signal.sosfiltfilt(band_pass, data)


def cut(rng, n_trials, *, share=0.0, tmin=-0.5, tmax=1.0, recording=attention):
    """Return trials at random times, in which five random channels couple for a while.

    They trade ``share`` of their alpha power for one common rhythm, each at a lag of
    its own. So their power stays as it was, and only coupling changes.
    """
    raw = recording()
    sfreq = raw.info["sfreq"]
    offsets = np.arange(round(tmin * sfreq), round(tmax * sfreq) + 1)
    times = offsets / sfreq
    starts = rng.choice(raw.n_times - len(times), n_trials, replace=False)
    samples = starts[:, None] + np.arange(len(times))  # (trial, time)
    continuous = raw.get_data()
    data = continuous[:, samples].swapaxes(0, 1).copy()

    if share:
        rhythm = signal.hilbert(_alpha_part(rng.normal(size=samples.size), sfreq))
        rhythm = rhythm.reshape(samples.shape) / rhythm.real.std()
        time_inside = np.minimum(times - COUPLED_FROM, COUPLED_TO - times)
        shares = share * np.clip(time_inside / _RAMP, 0, 1)
        for channel in rng.choice(len(continuous), _N_COUPLED, replace=False):
            alpha = _alpha_part(continuous[channel], sfreq)
            lagged = (rhythm * np.exp(2j * np.pi * rng.random())).real
            data[:, channel] -= (1 - np.sqrt(1 - shares)) * alpha[samples]
            data[:, channel] += np.sqrt(shares) * alpha.std() * lagged
    return mne.EpochsArray(data, raw.info, tmin=times[0])


def surrogate_events(rng, epochs, band="alpha", **options):
    with warnings.catch_warnings():
        # Two cuts can share a trial by chance, and picture_matching has flat channels.
        warnings.filterwarnings("ignore", ".* (duplicated|is flat)")
        found = gm.mine_network_dynamics(
            epochs, band=band, n_surrogates=N_SURROGATES, rng=rng, **options
        )
    return found.event_times


def while_coupled(event_times):
    return bool(((event_times >= COUPLED_FROM) & (event_times <= COUPLED_TO)).any())


def against_baseline(rng, n_trials, band, **options):
    events = surrogate_events(rng, cut(rng, n_trials, **options), band)
    yield Outcome("any event", FALSE_ALARM, len(events) > 0)


def unequal_counts(rng):
    events = surrogate_events(rng, cut(rng, 10), other=cut(rng, 60))
    yield Outcome("any event", FALSE_ALARM, len(events) > 0)


def split_trials(rng):
    subjects = picture_matching()
    epochs = subjects[rng.integers(len(subjects))]
    quarter, rest = np.split(rng.permutation(len(epochs)), [len(epochs) // 4])
    events = surrogate_events(rng, epochs[quarter], "theta", other=epochs[rest])
    yield Outcome("any event", FALSE_ALARM, len(events) > 0)


def planted(rng):
    events = surrogate_events(rng, cut(rng, 60, share=0.5, recording=motor))
    yield Outcome("an event at its time", DETECTION, while_coupled(events))


check = partial(Check, "mine_network_dynamics")
CHECKS = [
    check(
        "No change from the baseline: theta, 20 trials",
        partial(against_baseline, n_trials=20, band="theta"),
        n_sets=200,
        n_quick=20,
    ),
    check(
        "The same: alpha, 40 trials of another person",
        partial(against_baseline, n_trials=40, band="alpha", recording=motor),
        n_sets=200,
    ),
    check(
        "The same: beta, 300 trials with a 0.2 s baseline",
        partial(against_baseline, n_trials=300, band="beta", tmin=-0.2, tmax=0.5),
    ),
    check("Alike conditions: alpha, 10 against 60 trials", unequal_counts, n_quick=10),
    check("The same: theta, a person's responses split 1 to 3", split_trials),
    check("Five channels share half of their alpha: 60 trials", planted, n_quick=8),
]
