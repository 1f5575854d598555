"""Measure components of power, phase locking or coupling."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._inputs import sampling_interval
from ..._runtime import InputError, milliseconds, name_list, warn
from ...connectivity.phase import band_frequencies, band_weights
from ...signals import (
    Connectivity,
    Layout,
    Selection,
    SignalData,
    Spectral,
    holds_trials,
    load_signal,
)
from ._components import Component, ComponentRequest
from ._subject_erps import Measured, Response, about_component, measure_response


def _channels(request: ComponentRequest) -> list[str]:
    picks: Any = [request.picks] if isinstance(request.picks, str) else request.picks
    is_listed = isinstance(picks, list | tuple | np.ndarray)
    if not is_listed or not all(isinstance(name, str) for name in picks):
        raise InputError(f"Name its channels; got {request.picks!r}.")
    if request.band is None:
        raise InputError(
            "It needs a band, such as {'channels': 'C3', 'window': (0.5, 1.5), "
            "'band': (8, 14)}."
        )
    return [str(name) for name in picks]


def _for_bands(signal: Spectral, bands: list[Any], has_trials: bool) -> Spectral:
    """Ask for what the components' bands need, unless frequencies are given."""
    named = {f"{low:g}-{high:g} Hz": (low, high) for low, high in bands}
    if isinstance(signal, Connectivity):
        return replace(signal, bands=named)
    if has_trials and signal.freqs is None:
        return replace(signal, freqs=band_frequencies(named))
    return signal


def _place_weights(layout: Layout, channels: list[str]) -> np.ndarray:
    """Average the channels, or the links among them; the earlier one named leads."""
    rank = np.array(
        [channels.index(n) if n in channels else -1 for n in layout.nodes.names]
    )
    weights = (rank >= 0).astype(float)
    if layout.links is not None:
        first, second = rank[layout.links.T]
        signs = np.sign(second - first) if layout.is_signed_coupling else 1.0
        weights = signs * ((first >= 0) & (second >= 0))
    if not weights.any():
        raise InputError(
            f"Too few of {name_list(channels)} are good in every subject; coupling "
            "needs two. Check the names, or use interpolate_bads."
        )
    if lacking := [name for name in channels if name not in layout.nodes.names]:
        warn(f"{name_list(lacking)} is bad in some subject, and is left out in all.")
    return weights / np.abs(weights).sum()


def _time_courses(signal: SignalData, component: Component) -> np.ndarray:
    """Return the ``(subject, condition, time)`` mean over its channels and band."""
    layout, band = signal.layout, component.band
    assert band is not None
    slack = sampling_interval(layout.times)
    first, last = layout.times[[0, -1]]
    if component.tmin < first - slack or component.tmax > last + slack:
        raise InputError(
            "At its edges the wavelets would reach beyond the epoch. Choose a window "
            f"within {milliseconds(first, last)}, or cut longer epochs."
        )
    if layout.bands is None:
        (by_frequency,) = band_weights(np.asarray(layout.freqs), {component.name: band})
    else:
        by_frequency = np.array([tuple(each) == band for each in layout.bands.values()])
    by_place = _place_weights(layout, component.channels)
    return np.einsum(
        "scpft,p,f->sct", signal.data, by_place, by_frequency.astype(float)
    )


def measure_in_bands(
    named: dict[str, Any],
    requests: list[ComponentRequest],
    signal: Spectral,
    selection: Selection,
    fraction: float,
) -> tuple[dict[str, list[Measured]], list[Component], SignalData]:
    """Return each subject's measures, the components, and the signal behind them."""
    if not signal.over_time:
        raise InputError("A component is a mean over its window. Leave over_time out.")
    channels = []
    for request in requests:
        with about_component(request.name):
            channels.append(_channels(request))
    picks = list(dict.fromkeys(name for each in channels for name in each))
    signal = _for_bands(signal, [each.band for each in requests], holds_trials(named))
    data = load_signal(named, signal, replace(selection, picks=picks))

    times, ch_type = data.layout.times, data.layout.nodes.ch_type
    components = [
        Component(r.name, names, ch_type, r.tmin, r.tmax, r.polarity, r.region, r.band)
        for r, names in zip(requests, channels, strict=True)
    ]
    courses = []
    for component in components:
        with about_component(component.name):
            courses.append(_time_courses(data, component))

    measured: dict[str, list[Measured]] = {subject: [] for subject in named}
    for row, cell, index in np.ndindex(*data.n_trials.shape, len(components)):
        component, course = components[index], courses[index][row, cell]
        count = int(data.n_trials[row, cell])
        response = Response(times, course, None, count, len(component.channels))
        values = measure_response(response, component, fraction)
        if (
            data.layout.is_magnitude
        ):  # an area is measured from zero, which means nothing
            values.fractional_area_latency = np.nan
            flags = set(values.flag.split("; ")) & {"edge", "flat"}
            values.flag = "; ".join(sorted(flags))
        measured[data.subjects[row]].append(
            Measured(selection.conditions[cell], component, values, times, course)
        )
    return measured, components, data
