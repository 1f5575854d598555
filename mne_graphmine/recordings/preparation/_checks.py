"""Warn of data whose amplitudes would mislead."""

import numpy as np

from ..._inputs import channel_indices, channel_types, is_flat, pick_names
from ..._runtime import is_repeated, name_list, warn
from ..runs import Content

# The typical peak-to-peak amplitude of EEG, in volts, lies well within these.
_PLAUSIBLE_TRIAL = (1e-7, 3e-3)
_PLAUSIBLE_AVERAGE = (1e-8, 5e-4)
_DRIFT = 0.8  # of the variance, explained by a straight line
_MOST_TRIALS = 200  # looked at, evenly spaced


def lacks_baseline(times: np.ndarray) -> bool:
    """Return whether the epochs have no time before the event."""
    return bool(times[0] > -1e-9)


def check_amplitudes(content: Content) -> None:
    """Warn if the unit is implausible, or if an offset or a drift dominates."""
    are_averages = isinstance(content, list)
    first = content[0] if isinstance(content, list) else content
    names = pick_names(first.info, None, minimum=0)
    if is_repeated() or not names or len(first.times) < 8:
        return
    # (trial or average, channel, time)
    if isinstance(content, list):
        alike = [
            evoked
            for evoked in content
            if evoked.ch_names == first.ch_names
            and len(evoked.times) == len(first.times)
        ]
        data = np.array([evoked.data for evoked in alike])
    else:
        data = content.get_data(copy=False)[:: max(len(content) // _MOST_TRIALS, 1)]
    if names != first.ch_names:
        data = data[:, channel_indices(first.info, names)]
    if np.iscomplexobj(data):
        return
    # NaN and flat channels have messages of their own, where they are used.
    extremes = np.stack([data.max(axis=-1), data.min(axis=-1)], axis=-1)
    usable = np.isfinite(extremes).all(axis=(0, 2))
    usable[usable] = ~is_flat(extremes[:, usable]).all(axis=0)
    if not usable.any():
        return
    if not usable.all():
        data, names = data[:, usable], np.array(names)[usable].tolist()
    spans = np.ptp(extremes[:, usable], axis=-1)  # (trial, channel)

    is_eeg = np.array(channel_types(first.info, names)) == "eeg"
    if is_eeg.any():
        plausible = _PLAUSIBLE_AVERAGE if are_averages else _PLAUSIBLE_TRIAL
        _check_unit(spans[:, is_eeg], *plausible)
    drifting = _find_drift(data)
    # A slow wave looks the same at a few channels of an average.
    if drifting.mean() > (0.5 if are_averages else 0):
        warn(
            f"A drift dominates {_describe_channels(names, drifting)}. High-pass the "
            "continuous data, as with --filter 0.1 30."
        )
    shifted = _find_offsets(data, spans, first.times, are_averages)
    if shifted.any():
        where, remedy = _describe_channels(names, shifted), "--baseline TMIN TMAX"
        if not lacks_baseline(first.times):
            remedy = f"--baseline {np.ceil(first.times[0] * 1e3) / 1e3:g} 0"
        warn(
            f"An offset is larger than the signal at {where}, and counts in every "
            f"amplitude. Correct the baseline, as with {remedy}."
        )


def _describe_channels(names: list[str], flagged: np.ndarray) -> str:
    shown = name_list(np.array(names)[flagged], 3)
    return f"{flagged.sum()} of {len(names)} channels ({shown})"


def _check_unit(spans: np.ndarray, smallest: float, largest: float) -> None:
    typical = np.median(spans)
    if typical > largest:
        cause = "microvolts or millivolts were stored as volts"
    elif 0 < typical < smallest:
        cause = "it was scaled to volts twice"
    else:
        return
    warn(
        f"The EEG typically spans {typical:.2g} V, so its unit cannot be volts: "
        f"probably {cause}. Rescale it, or every amplitude is wrong by that factor."
    )


def _find_drift(data: np.ndarray) -> np.ndarray:
    """Mark the channels whose typical trial is mostly a straight line."""
    ramp = np.linspace(-1, 1, data.shape[-1])
    ramp /= np.linalg.norm(ramp)
    # (trial, channel): sums of squares, along the ramp and in all
    explained = (data @ ramp) ** 2
    total = np.array([trial.var(axis=-1) for trial in data]) * data.shape[-1]
    return np.mean(explained > _DRIFT * total, axis=0) > 0.5


def _find_offsets(
    data: np.ndarray, spans: np.ndarray, times: np.ndarray, are_averages: bool
) -> np.ndarray:
    """Mark the channels whose level before the event exceeds the signal's range."""
    before = (times <= 0) | lacks_baseline(times)  # without a baseline, all times
    levels = data @ (before / before.sum())  # (trial, channel)
    in_most_trials = np.mean(np.abs(levels) > spans, axis=0) > 0.5
    if are_averages or lacks_baseline(times):
        return in_most_trials
    # An offset that the noise hides in each trial still stands out in their average.
    mean_level = np.abs(levels.mean(axis=0))
    is_steady = mean_level > 4 * levels.std(axis=0) / np.sqrt(len(data))
    exceeds_response = mean_level > np.ptp(data.mean(axis=0), axis=-1)
    return in_most_trials | (is_steady & exceeds_response)
