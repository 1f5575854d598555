"""The channels and times that several subjects have in common."""

from collections.abc import Mapping, Sequence

import mne
import numpy as np
from scipy import interpolate

from .._inputs import sampling_interval
from .._runtime import InputError, logger, name_list


def common_channels(names: Mapping[str, Sequence[str]], *, minimum: int) -> list[str]:
    """Return the channels that every subject has, in the first subject's order."""
    first_subject = next(iter(names))
    common = list(names[first_subject])
    seen: set[str] = set()
    for subject, channels in names.items():
        present = set(channels)
        common = [name for name in common if name in present]
        seen.update(channels)
        if len(common) < minimum:
            raise InputError(
                f"Subject '{subject}' leaves {len(common)} good channel(s) in common "
                f"with the others, and {minimum} are needed. Rename or interpolate "
                "its channels, or leave it out."
            )
    left_out = sorted(seen - set(common))
    if left_out:
        logger.info(
            f"Left out, as bad or absent in some subject: {name_list(left_out)}"
        )
    return common


def common_times(times: Mapping[str, np.ndarray], kind: str = "subject") -> np.ndarray:
    """Return the coarsest subject's samples, within the span that all cover."""
    intervals = {name: sampling_interval(samples) for name, samples in times.items()}
    # Rounded, so that of subjects with one rate the first is taken.
    coarsest = max(intervals, key=lambda name: round(intervals[name], 9))
    last_to_start = max(times, key=lambda name: times[name][0])
    first_to_end = min(times, key=lambda name: times[name][-1])

    # The slack keeps a sample that lies outside the span by rounding alone.
    slack = 1e-3 * max(intervals.values())
    start = times[last_to_start][0] - slack
    stop = times[first_to_end][-1] + slack
    candidates = times[coarsest]
    common = candidates[(candidates >= start) & (candidates <= stop)]
    if len(common) < 2:
        raise InputError(
            f"{kind.capitalize()} '{last_to_start}' starts at {start:g} s and {kind} "
            f"'{first_to_end}' ends at {stop:g} s. Cut all {kind}s over the same "
            "interval, of at least 2 samples."
        )
    if any(len(samples) != len(common) for samples in times.values()):
        logger.info(
            f"Subjects differ in time span or rate; using {len(common)} samples from "
            f"{common[0]:g} to {common[-1]:g} s."
        )
    return common.copy()


def at_times(data: np.ndarray, times: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Read ``(..., n_times)`` data at other times, continued at their end values."""
    same_length = len(times) == len(wanted)
    if same_length and np.abs(times - wanted).max() < 1e-7:
        return data
    inside = np.clip(wanted, times[0], times[-1])
    return interpolate.CubicSpline(times, data, axis=-1)(inside)


def linearly_at_times(
    values: np.ndarray, times: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """Read ``(n_rows, n_times, ...)`` values that may be NaN or must stay in range."""
    # Each new time as a fractional sample; rounding makes equal times match exactly.
    position = np.interp(wanted, times, np.arange(len(times))).round(6)
    before = position.astype(int)
    fraction = position - before
    if not fraction.any():
        return values[:, before]
    after = np.minimum(before + 1, len(times) - 1)
    fraction = np.expand_dims(fraction, tuple(range(1, values.ndim - 1)))
    return (1 - fraction) * values[:, before] + fraction * values[:, after]


def info_at_rate(info: mne.Info, sfreq: float) -> mne.Info:
    """Return the info of the same channels, as if resampled to a common rate."""
    if np.isclose(sfreq, info["sfreq"]):
        return info
    # MNE lets only resampling set the rate.
    placeholder = mne.EvokedArray(np.zeros((info["nchan"], 100)), info, verbose=False)
    return placeholder.resample(round(sfreq, 6), verbose="error").info
