"""Single-trial estimates and their comparison, in the EEG of ``visual_attention``."""

import warnings
from dataclasses import dataclass
from functools import cache, partial

import mne
import numpy as np
from _shared import DATA, read_attention

import mne_graphmine as gm

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome

P3 = {"tmin": 0.25, "tmax": 0.65, "polarity": "pos"}
SFREQ = 128.0
TIMES = np.arange(-64, 129) / SFREQ


@cache
def real_trials() -> mne.BaseEpochs:
    return read_attention().pick("eeg")


@cache
def continuous_pz() -> np.ndarray:
    path = DATA / "visual_attention" / "eeglab_data.set"
    return mne.io.read_raw_eeglab(path, verbose="error").get_data("Pz")[0]


def real_noise(n_trials: int, rng: np.random.Generator) -> np.ndarray:
    """Cut the recording at random times; random signs leave no average."""
    starts = rng.integers(len(continuous_pz()) - len(TIMES), size=(n_trials, 1))
    noise = continuous_pz()[starts + np.arange(len(TIMES))]
    noise *= rng.choice([-1, 1], (n_trials, 1))
    return noise - noise[:, (TIMES >= -0.2) & (TIMES <= 0)].mean(axis=1, keepdims=True)


@dataclass(frozen=True)
class Planted:
    """A condition with a P3 like the recording's, in a multiple of its noise."""

    n_trials: int = 50
    latency: float = 0.42
    amplitude: float = 30e-6
    jitter: float = 0.03
    noise: float = 1.0

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return the (trial, 1, time) data and the true latencies."""
        latencies = rng.normal(self.latency, self.jitter, (self.n_trials, 1))
        gains = rng.lognormal(-(0.3**2) / 2, 0.3, (self.n_trials, 1))
        peaks = gains * np.exp(-0.5 * ((TIMES - latencies) / 0.06) ** 2)
        data = self.amplitude * peaks + self.noise * real_noise(self.n_trials, rng)
        return data[:, None], latencies[:, 0]


def as_epochs(conditions: list[np.ndarray], ch_names=("Pz",)) -> mne.BaseEpochs:
    """Join one or two conditions' trials, as the event types 'a' and 'b'."""
    counts = [len(trials) for trials in conditions]
    codes = np.repeat(np.arange(len(counts)), counts)
    events = np.column_stack([np.arange(len(codes)), np.zeros_like(codes), codes])
    info = mne.create_info(list(ch_names), SFREQ, "eeg")
    event_id = {name: code for code, name in enumerate("ab"[: len(counts)])}
    data = np.concatenate(conditions)
    return mne.EpochsArray(data, info, events, TIMES[0], event_id, verbose="error")


def split_real_trials(n_first: int, delay: int, rng: np.random.Generator):
    """Divide the 80 trials at random, and delay the first part by some samples."""
    data = rng.permutation(real_trials().get_data())
    first = np.roll(data[:n_first], delay, axis=-1)
    return as_epochs([first, data[n_first:]], real_trials().ch_names)


def comparison_outcomes(epochs, truth, picks=None):
    with warnings.catch_warnings():
        # Sets in which a response is doubted are counted like all others.
        warnings.filterwarnings("ignore", ".*(no response|no peak)")
        result = gm.compare_single_trials(epochs, "Pz", ("a", "b"), picks=picks, **P3)
    for row in result.table.itertuples():
        true_difference = truth.get(row.measure, 0)
        if true_difference == 0:
            yield Outcome(row.measure, FALSE_ALARM, row.p_value < 0.05)
        else:
            yield Outcome(row.measure, COVERAGE, row.low <= true_difference <= row.high)
            yield Outcome(row.measure, DETECTION, row.p_value < 0.05)


def compare_real(n_first, delay, picks, rng):
    epochs = split_real_trials(n_first, delay, rng)
    return comparison_outcomes(epochs, {"latency": delay / SFREQ}, picks)


def compare_planted(first, second, rng):
    epochs = as_epochs([first.draw(rng)[0], second.draw(rng)[0]])
    truth = {
        measure: getattr(first, measure) - getattr(second, measure)
        for measure in ("latency", "amplitude", "jitter")
    }
    return comparison_outcomes(epochs, truth)


def response_is_accepted(planted, rng):
    epochs = as_epochs([planted.draw(rng)[0]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gm.estimate_single_trials(epochs, "Pz", method="woody", **P3)
    warned = any("no response" in str(warning.message) for warning in caught)
    in_window = planted.amplitude > 0 and planted.latency < P3["tmax"]
    kind = DETECTION if in_window else FALSE_ALARM
    yield Outcome("a response in the window (no warning)", kind, not warned)


def latency_is_covered(rng):
    data, latencies = Planted(80).draw(rng)
    table = gm.estimate_single_trials(as_epochs([data]), "Pz", **P3).metadata
    for covered in (table.latency - latencies).abs() <= 1.96 * table.latency_sd:
        yield Outcome("each trial's latency ± 1.96 latency_sd", COVERAGE, covered)


COMPARE, ESTIMATE = "compare_single_trials", "estimate_single_trials"
CHECKS = [
    Check(
        COMPARE,
        "real trials, split 40 against 40",
        partial(compare_real, 40, 0, None),
        n_quick=8,
    ),
    Check(
        COMPARE,
        "real trials, 20 delayed by 39 ms against 60, all channels",
        partial(compare_real, 20, 5, "eeg"),
        n_quick=6,
    ),
    Check(
        COMPARE,
        "the same P3, 25 trials against 100 with half the noise",
        partial(compare_planted, Planted(25), Planted(100, noise=0.5)),
    ),
    Check(
        COMPARE,
        "45 µV in 30 trials against 22 µV in 70",
        partial(
            compare_planted, Planted(30, amplitude=45e-6), Planted(70, amplitude=22e-6)
        ),
        n_sets=60,
    ),
    Check(
        COMPARE,
        "60 ms of jitter in 70 trials against 20 ms in 40 with half the noise",
        partial(
            compare_planted,
            Planted(70, jitter=0.06),
            Planted(40, jitter=0.02, noise=0.5),
        ),
        n_sets=60,
    ),
    Check(
        ESTIMATE,
        "noise alone, 15 trials",
        partial(response_is_accepted, Planted(15, amplitude=0)),
        n_sets=200,
    ),
    Check(
        ESTIMATE,
        "noise alone, 80 trials",
        partial(response_is_accepted, Planted(80, amplitude=0)),
        n_sets=200,
        n_quick=30,
    ),
    Check(
        ESTIMATE,
        "a peak of 40 µV after the window, 80 trials",
        partial(response_is_accepted, Planted(80, latency=0.9, amplitude=40e-6)),
        n_quick=30,
    ),
    Check(
        ESTIMATE,
        "a P3 of 15 µV, 80 trials",
        partial(response_is_accepted, Planted(80, amplitude=15e-6)),
        n_quick=10,
    ),
    Check(ESTIMATE, "a P3 of 30 µV, 80 trials", latency_is_covered, n_sets=20),
]
