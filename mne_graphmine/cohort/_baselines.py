"""Whether all subjects' data were corrected by the same baseline."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import mne
import numpy as np
from scipy.spatial import KDTree

from .._inputs import channel_indices
from .._runtime import milliseconds, name_list, warn

_FEWEST_CHANNELS = 4  # for a mean of zero not to be chance
_MOST_CHANNELS = 16  # that are looked at
_ZERO = 1e-4  # of a typical sample's size
_NEGLIGIBLE_OFFSET = 0.1  # of the noise in the same interval


def find_baseline(
    inst: mne.Evoked | mne.BaseEpochs, data: np.ndarray
) -> tuple[float, float] | None:
    """Return the stated baseline, or else the interval whose mean is zero.

    Few formats state it. ``data`` is an average of ``inst``, as (good channel, time).
    """
    if inst.baseline:
        return float(inst.baseline[0]), float(inst.baseline[1])
    if len(data) < _FEWEST_CHANNELS:
        return None
    samples = data[:: len(data) // _MOST_CHANNELS + 1].T  # (time, channel)
    sizes = np.linalg.norm(samples, axis=1)
    zero = _ZERO * np.median(sizes)
    if sizes.min() <= zero:  # where there is no signal, any interval would do
        return None
    # The running sum returns to where it was before such an interval.
    sums = np.cumsum(np.vstack([0 * samples[0], samples]), axis=0)
    pairs = KDTree(sums).query_pairs(zero, output_type="ndarray")
    if not len(pairs):
        return None
    start, stop = pairs[np.diff(pairs).argmax()]
    return float(inst.times[start]), float(inst.times[stop - 1])


@dataclass(frozen=True)
class Baseline:
    """What one subject's average shows of its baseline."""

    interval: tuple[float, float] | None  # as stated, or as found in the data
    times: np.ndarray
    average: np.ndarray  # (good channel, time)

    @classmethod
    def of(cls, inst: mne.Evoked | mne.BaseEpochs, names: list[str]) -> Self:
        """Look at these channels, which are of one type."""
        if isinstance(inst, mne.BaseEpochs):
            inst = inst.average(picks=names)
        average = np.nan_to_num(inst.data[channel_indices(inst.info, names)].real)
        return cls(find_baseline(inst, average), inst.times, average)

    def agrees_with(self, interval: tuple[float, float], slack: float) -> bool:
        """Tell whether the data are corrected by this interval, or as good as."""
        if self.interval is not None:
            return np.allclose(self.interval, interval, rtol=0, atol=slack)
        # Cleaning the data after their correction leaves a small mean.
        inside = (self.times > interval[0] - 1e-6) & (self.times < interval[1] + 1e-6)
        if inside.sum() < 2:
            return False
        data = self.average[:, inside].astype(float)
        offset, noise = np.linalg.norm([data.mean(axis=1), data.std(axis=1)], axis=1)
        return bool(offset <= _NEGLIGIBLE_OFFSET * noise)


def describe_baselines(baselines: Mapping[str, Baseline]) -> dict[str, str]:
    """Word each subject's baseline, alike for those that differ by a sample."""
    everyone = baselines.values()
    slack = 1.5 * max(np.diff(each.times).max(initial=0) for each in everyone)
    counts = Counter(sorted(each.interval for each in everyone if each.interval))
    words = dict.fromkeys(baselines, "none found")
    for interval, _ in reversed(counts.most_common()):
        for name, each in baselines.items():
            if each.agrees_with(interval, slack):
                words[name] = milliseconds(*interval)
    return words


def unlike_subjects_note(what: str, values: Mapping[str, str], remedy: str) -> str:
    """Say who has which baseline, filter or reference; nothing if all are alike."""
    subjects_of = defaultdict(list)
    for name, value in values.items():
        subjects_of[value].append(name)
    if len(subjects_of) < 2:
        return ""
    kinds = sorted(subjects_of.items(), key=lambda kind: -len(kind[1]))
    listed = "; ".join(f"{value} in {name_list(of, 3)}" for value, of in kinds[:4])
    return (
        f"The subjects have different {what}: {listed}. That changes amplitudes, and "
        f"can pass for an effect of groups. {remedy}."
    )


def unlike_baselines_note(baselines: Mapping[str, Baseline]) -> str:
    """Say who has which baseline; nothing if all are alike."""
    remedy = "Give all one, with apply_baseline or --baseline"
    return unlike_subjects_note("baselines", describe_baselines(baselines), remedy)


def warn_of_baselines(baselines: Mapping[str, Baseline]) -> None:
    """Warn if subjects who are compared have different baselines."""
    if note := unlike_baselines_note(baselines):
        warn(note)
