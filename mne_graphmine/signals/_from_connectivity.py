"""Coupling, from mne-connectivity's containers."""

from typing import Any

import numpy as np

from .._runtime import InputError, warn
from ..cohort import Sensors
from ..connectivity import LABEL_TYPE
from ..connectivity.phase import (
    banded_values,
    link_indices,
    live_nodes,
    method_name,
    node_names,
    node_positions,
    trial_count,
)
from ._computed import (
    as_data,
    by_condition,
    in_window,
    refuse_estimation,
    time_fields,
    warn_of_counts,
)
from ._data import Maps, SignalData, collect, stack
from ._descriptions import Connectivity, Spectral, to_settings
from ._layout import Layout, unit_of
from ._nodes import Nodes, edges_among
from ._selection import Selection


def _read(path: Any) -> Any:
    from mne_connectivity import read_connectivity

    return read_connectivity(path)


def _times(con: Any) -> np.ndarray:
    return np.array(con.times, dtype=float) if "times" in con.dims else np.zeros(1)


def _picked(names: list[str], picks: Any) -> list[str]:
    if picks is None:
        return names
    if isinstance(picks, str) or not set(picks) <= set(names):
        raise InputError(
            f"picks must list names of the connectivity's nodes, got {picks!r}."
        )
    return list(picks)


def _nodes(con: Any, names: list[str], selection: Selection) -> Nodes:
    """Place the nodes where the container or their standard labels say."""
    adjacency = selection.adjacency
    edges = (
        None if adjacency is None else edges_among(adjacency, node_names(con), names)
    )
    positions = node_positions(con, names, None)
    if positions is not None:
        directions = Sensors.from_positions(names, positions, "eeg").directions
        return Nodes(names, "eeg", directions, edges)
    if edges is None and selection.is_searched:
        warn(
            "The nodes have no standard electrode labels, so each link is searched "
            "alone. Pass adjacency to say which nodes are neighbours."
        )
    return Nodes(names, LABEL_TYPE, None, edges)


def signal_of_connectivity(
    named: dict[str, Any], signal: Spectral | None, selection: Selection
) -> SignalData:
    """Average the containers' frequencies into any bands, and align their links."""
    signal = signal or Connectivity()
    if not isinstance(signal, Connectivity):
        raise InputError(
            f"Connectivity objects hold no '{signal.quantity}'. Leave signal out."
        )
    refuse_estimation(signal)
    first = by_condition(next(iter(named.values())), selection.conditions, _read)[0]
    bands, _ = banded_values(first, signal.bands)

    def read(name: str) -> list[Maps]:
        maps = []
        for con in by_condition(named[name], selection.conditions, _read):
            edges, links = banded_values(con, signal.bands)  # (band, time, link)
            if (con.method, con.dims) != (first.method, first.dims):
                raise InputError(
                    f"It has a {type(con).__name__} of {con.method}, and the first "
                    f"subject a {type(first).__name__} of {first.method}. Compute all "
                    "alike."
                )
            own = node_names(con)
            live = live_nodes(links, own)
            names = [each for each in _picked(own, selection.picks) if each in live]
            values = np.moveaxis(links[..., link_indices(own, names)], -1, 0)
            values, times = in_window(values, _times(con), signal, selection)
            centres = np.mean(list(edges.values()), axis=1)
            maps.append(Maps(values, names, times, trial_count(con) or 1, centres))
        return maps

    stacked = stack(collect(named, read), are_links=True)
    warn_of_counts(stacked.n_trials, selection, f"{method_name(first.method)} of noise")
    are_bands = any(low < high for low, high in bands.values())
    layout = Layout(
        quantity=str(first.method),
        nodes=_nodes(first, stacked.names, selection),
        times=stacked.times,
        unit=unit_of(str(first.method), stacked.data),
        freqs=stacked.freqs,
        bands=bands if are_bands else None,
        links=stacked.links,
        # Only a subtracted baseline takes a group's mean coupling under zero.
        is_magnitude=signal.baseline is None and stacked.data.min() >= 0,
        **time_fields(_times(first), signal, selection),
    )
    return as_data(
        list(named), stacked, layout, selection, settings=to_settings(signal)
    )
