"""The channels and times that several subjects have in common."""

from collections.abc import Mapping, Sequence

import numpy as np
from mne.utils import logger

from .._runtime import name_list


def common_channels(names: Mapping[str, Sequence[str]], *, minimum: int) -> list[str]:
    """Return the channels that every subject has, in the first subject's order."""
    common: list[str] | None = None
    for subject, own in names.items():
        common = list(own) if common is None else [n for n in common if n in own]
        if len(common) < minimum:
            raise ValueError(
                f"Subject '{subject}' leaves {len(common)} good channel(s) in common "
                f"with the others, and {minimum} are needed. Rename or interpolate "
                "its channels, or leave it out."
            )
    assert common is not None
    if left_out := sorted({n for own in names.values() for n in own} - set(common)):
        logger.info(
            f"Left out, as bad or absent in some subject: {name_list(left_out)}"
        )
    return common


def common_times(times: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return the coarsest subject's samples, within the span that all cover."""
    steps = {name: np.ptp(own) / max(len(own) - 1, 1) for name, own in times.items()}
    latest = max(times, key=lambda name: times[name][0])
    earliest = min(times, key=lambda name: times[name][-1])
    coarsest = times[max(steps, key=lambda name: round(steps[name], 9))]
    slack = 1e-3 * max(steps.values())
    start, stop = times[latest][0] - slack, times[earliest][-1] + slack
    common = coarsest[(coarsest >= start) & (coarsest <= stop)]
    if len(common) < 2:
        raise ValueError(
            f"Subject '{latest}' starts at {start:g} s and subject '{earliest}' ends "
            f"at {stop:g} s. Cut all subjects over the same interval."
        )
    if any(len(own) != len(common) for own in times.values()):
        logger.info(
            f"Subjects differ in time span or rate; using {len(common)} samples from "
            f"{common[0]:g} to {common[-1]:g} s."
        )
    return common.copy()
