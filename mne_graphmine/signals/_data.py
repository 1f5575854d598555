"""A group's values of any signal, gathered one subject at a time."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import mne
import numpy as np

from .._inputs import check_finite, same_times, sampling_interval
from .._runtime import InputError, about_subject, check_memory, name_list
from .._runtime.progress import progress
from ..cohort import common_times, linearly_at_times, shared_channels
from ..connectivity.phase import link_indices, shared_links
from ._layout import Layout

_MOST_IN_DOUBLE = 3e7  # values; more are kept in single precision
_BYTES_PER_POINT = 200  # of the map itself, with its graph and its effects


class Rivals(NamedTuple):
    """What else could explain coupling, as ``(subject, condition, effect, ...)``."""

    total: np.ndarray  # the coupling under each effect's template
    induced: np.ndarray  # the same without the evoked response
    power: np.ndarray  # (..., n_nodes + n_eog): dB in its band and times
    in_phase: np.ndarray  # (..., 2, n_nodes): each end's zero-lag agreement with a node


@dataclass(frozen=True, eq=False, kw_only=True)
class SignalData:
    """A signal that can be searched."""

    subjects: list[str]
    data: np.ndarray  # (n_subjects, n_conditions, n_places, [n_freqs,] n_times)
    n_trials: np.ndarray  # (n_subjects, n_conditions)
    checksums: list[int]
    layout: Layout
    window: slice  # of the times that are searched
    info: mne.Info | None = None  # of the nodes, unless they are vertices
    eog: np.ndarray | None = None  # as data, with EOG channels as the places
    conventions: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # which repeat the estimate
    # Takes effects' templates and their (n_effects, 2) ends, and reads the trials
    # again.
    measure_rivals: Callable[[np.ndarray, np.ndarray], Rivals] | None = None


@dataclass(frozen=True, eq=False)
class Maps:
    """One subject's values in one condition, on that subject's own axes."""

    values: np.ndarray  # (n_names or their links, [n_freqs,] n_times)
    names: list[str]
    times: np.ndarray
    n_trials: int  # 1 if unknown
    freqs: np.ndarray | None = None


def checksum_of(values: np.ndarray) -> int:
    """Return a number by which the same data are recognised again."""
    return zlib.crc32(np.ascontiguousarray(values, dtype=np.float32).tobytes())


def precision_for(n_subjects: int, n_conditions: int, shape: tuple[int, ...]) -> type:
    """Return the type in which a group's values are kept, or refuse so many."""
    n_points = math.prod(shape)
    fits_double = n_subjects * n_conditions * n_points <= _MOST_IN_DOUBLE
    # The values, and three copies of one term's contrasts.
    n_arrays = n_subjects * (n_conditions + 3 * max(n_conditions - 1, 1))
    check_memory(
        n_points * (n_arrays * (8 if fits_double else 4) + _BYTES_PER_POINT),
        f"Searching {n_subjects} subjects at {' × '.join(map(str, shape))} points",
        "Use a shorter window (tmin, tmax), or fewer picks, frequencies or bands.",
    )
    return np.float64 if fits_double else np.float32


def collect(
    subjects: dict[str, Any], read: Callable[[str], list[Maps]]
) -> dict[str, list[Maps]]:
    """Read each subject by name, and stop after the first if all will not fit."""
    collected: dict[str, list[Maps]] = {}
    for name in progress("Subjects")(list(subjects)):
        with about_subject(name):
            by_condition = read(name)
        if not collected:
            shape = by_condition[0].values.shape
            precision = precision_for(len(subjects), len(by_condition), shape)
        collected[name] = [
            replace(maps, values=maps.values.astype(precision)) for maps in by_condition
        ]
    return collected


class Stack(NamedTuple):
    """All subjects' maps on the axes that they share."""

    data: np.ndarray
    n_trials: np.ndarray
    names: list[str]
    links: np.ndarray | None
    freqs: np.ndarray | None
    times: np.ndarray


def _same_freqs(one: np.ndarray | None, other: np.ndarray | None) -> bool:
    return one is other if one is None or other is None else same_times(one, other)


def _shared_axes(collected: dict[str, list[Maps]]) -> tuple[list[str], np.ndarray]:
    """Return the names and times that all have; their frequencies must be the same."""
    first_name, (first, *_) = next(iter(collected.items()))
    names, spans = {}, {}
    for name, by_condition in collected.items():
        in_all = set.intersection(*(set(maps.names) for maps in by_condition))
        names[name] = [each for each in by_condition[0].names if each in in_all]
        for maps in by_condition:
            if not _same_freqs(maps.freqs, first.freqs):
                raise InputError(
                    f"Subjects '{first_name}' and '{name}' have different frequencies: "
                    f"{first.freqs}, and {maps.freqs}. Compute all alike."
                )
        spans[name] = by_condition[0].times
        if len(first.times) > 1:
            with about_subject(name):
                own = {str(k + 1): each.times for k, each in enumerate(by_condition)}
                spans[name] = common_times(own, "condition")
    times = common_times(spans) if len(first.times) > 1 else first.times
    return shared_channels(names), times


def at_common_times(
    values: np.ndarray, times: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """Read ``(..., n_times)`` values at other times, unless they have only one."""
    if len(wanted) == len(times) == 1 or same_times(times, wanted):
        return values
    rows = linearly_at_times(values.reshape(-1, len(times)), times, wanted)
    return rows.reshape(*values.shape[:-1], len(wanted))


def stack(collected: dict[str, list[Maps]], *, are_links: bool = False) -> Stack:
    """Align the maps by name and time, and empty ``collected`` to free their memory."""
    names, times = _shared_axes(collected)
    everything = [maps for by_condition in collected.values() for maps in by_condition]
    n_trials = np.reshape([maps.n_trials for maps in everything], (len(collected), -1))
    links = is_held = None
    if are_links:  # a link that is 0 throughout was not computed, or joins two copies
        held = [(maps.names, maps.values.any(axis=(1, 2))) for maps in everything]
        is_held = shared_links(held, names)
        links = np.column_stack(np.triu_indices(len(names), 1))[is_held]
        if not len(links):
            raise InputError("No link has values in every subject. Check the channels.")

    freqs, like = everything[0].freqs, everything[0].values
    shape = len(names if links is None else links), *like.shape[1:-1], len(times)
    data = np.empty((*n_trials.shape, *shape), like.dtype)
    del everything
    for index, subject in enumerate(list(collected)):
        for cell, maps in enumerate(collected.pop(subject)):
            if are_links:
                rows: Any = link_indices(maps.names, names)[is_held]
            else:
                place = {name: row for row, name in enumerate(maps.names)}
                rows = [place[name] for name in names]
            data[index, cell] = at_common_times(maps.values[rows], maps.times, times)
        if not are_links:
            with about_subject(subject):
                check_finite(data[index].sum(axis=0).reshape(len(names), -1), names)
    return Stack(data, n_trials, names, links, freqs, times)


def _places(layout: Layout) -> list[tuple[str, ...]]:
    """Name each place by its node, or by its link's two."""
    names = layout.nodes.names
    if layout.links is None:
        return [(name,) for name in names]
    return [(names[first], names[second]) for first, second in layout.links]


def values_on(signal: SignalData, layout: Layout, needed: np.ndarray) -> np.ndarray:
    """Return a signal's data on another's axes, which must hold what is needed."""
    own = signal.layout
    if own.quantity != layout.quantity or not _same_freqs(own.freqs, layout.freqs):
        raise InputError(
            "The new subjects' signal or frequencies are not the group's. Pass them as "
            "the group was passed."
        )
    row_of = {place: row for row, place in enumerate(_places(own))}
    rows = np.array([row_of.get(place, -1) for place in _places(layout)])
    is_lacking = (rows < 0) & needed.reshape(len(rows), -1).any(axis=1)
    if is_lacking.any():
        lacking = ["-".join(_places(layout)[k]) for k in np.flatnonzero(is_lacking)]
        raise InputError(
            f"The effects need {name_list(lacking)}, which a new subject lacks or "
            "marks as bad. Use interpolate_bads."
        )
    used = layout.times[needed.reshape(-1, len(layout.times)).any(axis=0)]
    slack = sampling_interval(own.times) + 1e-9
    is_outside = (used < own.times[0] - slack) | (used > own.times[-1] + slack)
    if layout.span is None and is_outside.any():
        raise InputError(
            f"The effects lie from {used[0]:.3f} to {used[-1]:.3f} s, which the new "
            "subjects do not span. Cut longer epochs."
        )
    return at_common_times(signal.data[:, :, rows], own.times, layout.times)
