"""A STEP's latency and name."""

from typing import Any

import numpy as np

from ._maps import GroupMap, Step


def vertex_offset(values: np.ndarray) -> float:
    """Return how many samples after the middle of three values their parabola turns."""
    before, middle, after = values
    curvature = before - 2 * middle + after
    if curvature == 0:
        return 0.0
    return float(np.clip((before - after) / (2 * curvature), -0.49, 0.49))


def step_name(polarity: int, latency: float, channel: str) -> str:
    """Name a STEP as components are named, such as ``P312_Pz``; F has no sign."""
    sign = {1: "P", -1: "N", 0: "F"}[polarity]
    return f"{sign}{round(latency * 1e3)}_{channel}"


def distinct(names: list[str]) -> list[str]:
    """Add a prime to a name for each time that it has been used before."""
    return [name + "'" * names[:index].count(name) for index, name in enumerate(names)]


def describe_step(
    step: Step, region: np.ndarray, group_map: GroupMap
) -> dict[str, Any]:
    """Return the place and extent of a STEP over channels and times."""
    channels, times = group_map.space.axes
    channel, point = step.peak
    latency = times.points[point]
    if 0 < point < len(times.points) - 1:
        neighbourhood = group_map.values[channel, point - 1 : point + 2]
        latency += vertex_offset(neighbourhood) * (times.points[1] - times.points[0])
    spanned = times.samples[region.any(axis=0)]
    nearest = times.samples[np.abs(times.samples - latency).argmin()]
    latency = float(np.clip(nearest, spanned[0], spanned[-1]))
    return {
        "name": step_name(step.polarity, latency, channels.points[channel]),
        "polarity": step.polarity,
        "latency": latency,
        "channel": channels.points[channel],
        "onset": spanned[0],
        "offset": spanned[-1],
        "channels": ", ".join(channels.samples[region.any(axis=1)]),
    }
