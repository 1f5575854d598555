"""Trials of noise at one channel, mostly real EEG, whose true average is zero."""

from dataclasses import dataclass
from functools import cache

import mne
import numpy as np
from _shared import DATA


@dataclass(frozen=True)
class Noise:
    """A population of trials; their mean is subtracted."""

    trials: np.ndarray  # (n_trials, n_times), in volts
    times: np.ndarray
    sfreq: float

    def draw(self, n_trials: int, rng: np.random.Generator) -> np.ndarray:
        """Return trials, none twice."""
        return self.trials[rng.choice(len(self.trials), n_trials, replace=False)]

    def p3(self, amplitude: float, latency: float = 0.4) -> np.ndarray:
        """Return a Gaussian wave with an SD of 60 ms."""
        return amplitude * np.exp(-0.5 * ((self.times - latency) / 0.06) ** 2)

    def as_epochs(self, trials: np.ndarray, **options) -> mne.BaseEpochs:
        """Wrap ``(n_trials, n_times)`` trials, as the channel Pz."""
        info = mne.create_info(["Pz"], self.sfreq, "eeg")
        data = trials[:, np.newaxis]
        return mne.EpochsArray(data, info, tmin=self.times[0], verbose=False, **options)


def _centred(trials: np.ndarray, times: np.ndarray, sfreq: float) -> Noise:
    trials = trials - trials[:, times <= 0].mean(axis=1, keepdims=True)
    return Noise(trials - trials.mean(axis=0), times, sfreq)


@cache
def laboratory() -> Noise:
    """Return every stretch of -0.2 to 0.8 s of ``visual_attention``'s continuous Pz."""
    path = DATA / "visual_attention" / "eeglab_data.set"
    raw = mne.io.read_raw_eeglab(path, verbose="error")
    sfreq = raw.info["sfreq"]
    times = np.arange(round(-0.2 * sfreq), round(0.8 * sfreq) + 1) / sfreq
    signal = raw.get_data("Pz", verbose="error")[0]
    stretches = np.lib.stride_tricks.sliding_window_view(signal, len(times))
    return _centred(stretches, times, sfreq)


@cache
def headset() -> Noise:
    """Return ``headset_p300``'s non-targets at TP10, with their artefacts."""
    path = DATA / "headset_p300" / "muse_p300-epo.fif"
    epochs = mne.read_epochs(path, verbose="error")
    is_nontarget = epochs.events[:, 2] == epochs.event_id["nontarget"]
    trials = epochs.get_data("TP10")[is_nontarget, 0]
    return _centred(trials, epochs.times, epochs.info["sfreq"])


@cache
def white() -> Noise:
    """Return white noise of 10 µV, whose many independent samples raise a peak most."""
    times = np.arange(-50, 201) / 250
    trials = 1e-5 * np.random.default_rng(0).normal(size=(5000, len(times)))
    return Noise(trials - trials.mean(axis=0), times, 250.0)
