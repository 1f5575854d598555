"""A STEP's place, latency, frequency and name."""

from typing import Any

import numpy as np

from ..connectivity import NAMED_BANDS
from ..signals import Layout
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
    return f"{sign}{'' if np.isnan(latency) else round(latency * 1e3)}_{channel}"


def distinct(names: list[str]) -> list[str]:
    """Add a prime to a name for each time that it has been used before."""
    return [name + "'" * names[:index].count(name) for index, name in enumerate(names)]


def peak_nodes(step: Step, layout: Layout) -> list[int]:
    """Return the node at a STEP's peak, or the two ends of the link there."""
    if layout.links is None:
        return [step.peak[0]]
    return layout.links[step.peak[0]].tolist()[:: -1 if step.is_reversed else 1]


def _timing(step: Step, spanned: np.ndarray, group_map: GroupMap) -> dict[str, float]:
    """Return the sample nearest to the peak, and the first and last of the region."""
    times = group_map.space.axes[-1]
    point = step.peak[-1]
    latency = times.points[point]
    if 0 < point < len(times.points) - 1:
        neighbourhood = group_map.values[step.peak[:-1]][point - 1 : point + 2]
        latency += vertex_offset(neighbourhood) * (times.points[1] - times.points[0])
    nearest = times.samples[np.abs(times.samples - latency).argmin()]
    latency = float(np.clip(nearest, spanned[0], spanned[-1]))
    return {"latency": latency, "onset": spanned[0], "offset": spanned[-1]}


def _frequency(step: Step, region: np.ndarray, layout: Layout) -> dict[str, Any]:
    """Return the peak's frequency and its band, and the region's limits."""
    freqs, index = np.asarray(layout.freqs), step.peak[1]
    if layout.bands is not None:
        band, (low, high) = list(layout.bands.items())[index]
    else:
        low, high = freqs[region.any(axis=(0, 2))][[0, -1]]
        # A frequency on an edge belongs to the higher band.
        lower = [
            name for name, (edge, _) in NAMED_BANDS.items() if edge <= freqs[index]
        ]
        band = lower[-1] if lower else "delta"
    return {"frequency": freqs[index], "band": band, "fmin": low, "fmax": high}


def describe_step(
    step: Step, region: np.ndarray, group_map: GroupMap, layout: Layout
) -> dict[str, Any]:
    """Return a STEP's name, place and extent; ``region`` is on the signal's samples."""
    names = np.array(layout.nodes.names)
    ends = names[peak_nodes(step, layout)]
    row: dict[str, Any] = dict(zip(("channel", "channel_2"), ends, strict=False))
    if layout.span is None:
        spanned = layout.times[region.reshape(-1, region.shape[-1]).any(axis=0)]
        row |= _timing(step, spanned, group_map)
    else:
        row |= {"latency": np.nan, "onset": np.nan, "offset": np.nan}
    name = step_name(step.polarity, row["latency"], "-".join(ends))
    if layout.freqs is not None:
        row |= _frequency(step, region, layout)
        prefix = row["band"] if layout.bands else f"{row['frequency']:.3g}Hz"
        name = f"{prefix}_{name}"
    reached = layout.by_node(region.reshape(len(region), -1).sum(axis=1)) > 0
    channels = ", ".join(names[reached])
    return row | {"name": name, "polarity": step.polarity, "channels": channels}
