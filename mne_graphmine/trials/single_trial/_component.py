"""Load one component's trials, and check that they show a response with a peak."""

import mne
import numpy as np

from ..._inputs import Picks, Trials, load_trials, pick_names, pick_one
from ..._runtime import p_phrase
from ...stats import response_p_value

_NO_RESPONSE = 0.005  # a p-value above this earns a warning
_NO_SHAPE = 0.05  # and so does one above this, without the window's level
_SMALLEST_RISE = 0.2  # of the window's range, for a peak on the far side of zero


def load_component(
    epochs: mne.BaseEpochs, pick: Picks, picks: Picks, min_trials: int
) -> Trials:
    """Load whole epochs of ``pick``, as the first channel, and of any ``picks``."""
    channel = pick_one(epochs.info, pick)
    others = [] if picks is None else pick_names(epochs.info, picks)
    names = [channel, *(name for name in others if name != channel)]
    return load_trials(epochs, names, min_trials=min_trials)


def peak_sign(average: np.ndarray, polarity: str) -> float:
    """Return the factor that makes the wanted peak point upward."""
    if polarity == "abs":
        polarity = "neg" if average[np.abs(average).argmax()] < 0 else "pos"
    return 1.0 if polarity == "pos" else -1.0


def peak_foot(waveform: np.ndarray) -> float:
    """Return the level that the maximum rises from: the higher trough beside it."""
    index = waveform.argmax()
    return max(waveform[: index + 1].min(), waveform[index:].min())


def missing_response(trials: np.ndarray, window: slice) -> str | None:
    """Return a warning's words if ``(n_trials, n_times)`` trials may be only noise."""
    # A response elsewhere moves the epoch's mean, and with it the window's level. So
    # the waveform must stand out from the window's own mean too.
    for span, threshold in ((slice(None), _NO_RESPONSE), (window, _NO_SHAPE)):
        level = trials[:, span].mean(axis=1, keepdims=True)
        p_value = response_p_value(trials[:, window] - level)
        if p_value > threshold:
            return f"shows no response to align in the window ({p_phrase(p_value)})"
    return None


def missing_peak(average: np.ndarray) -> str | None:
    """Say why the window of an average has no upward peak, if it has none."""
    if average.argmax() in (0, len(average) - 1):
        return "edge"
    # A peak counts wherever zero lies, but a ripple on a trough's flank is no peak.
    rise = average.max() - peak_foot(average)
    if average.max() <= 0 and rise < _SMALLEST_RISE * np.ptp(average):
        return "wrong sign"
    return None
