"""What this package adds to mne-connectivity's containers, and reads from them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import mne
import numpy as np

from ..._inputs import Bands, drawing_coordinates, has_position, resolve_bands
from ..._runtime import InputError, logger, warn
from ...cohort import common_channels
from ...graph import connectivity_links, is_connectivity
from ._wavelets import NAMED_BANDS, band_weights

COUNT_TRAP = (
    "Phase connectivity of noise falls as the number of trials grows, so unequal "
    "counts alone make links significant."
)
_METHOD_NAMES = {
    "wpli": "wPLI",
    "pli": "PLI",
    "wpli2_debiased": "debiased wPLI",
    "plv": "PLV",
    "ppc": "PPC",
    "None": "Connectivity",  # of a container that does not say
}


def method_name(method: object) -> str:
    """Return a measure's name as a paper would write it."""
    return _METHOD_NAMES.get(str(method), str(method))


def make_attributes(
    info: mne.Info, names: list[str], bands: dict | None, **settings: Any
) -> dict[str, str]:
    """Return the attributes that carry bands, head positions and settings."""
    # JSON text, since save() fails on dicts and unwraps short lists.
    attributes = {
        "settings": json.dumps(settings, default=lambda x: np.asarray(x).tolist())
    }
    if bands is not None:
        attributes["bands"] = json.dumps(bands)
    if has_position(info, names).all():
        positions = drawing_coordinates(info, names)
        if positions is not None:
            places = dict(zip(names, positions.tolist(), strict=True))
            attributes["head_positions"] = json.dumps(places)
    return attributes


def node_names(con: Any) -> list[str]:
    """Return a container's channel names as plain strings."""
    return [str(name) for name in con.names]


def node_positions(
    con: Any, names: list[str], info: mne.Info | None
) -> np.ndarray | None:
    """Return head coordinates from ``info``, the container, or standard labels."""
    if info is None and "head_positions" in con.attrs:
        places = json.loads(con.attrs["head_positions"])
        if all(name in places for name in names):
            return np.array([places[name] for name in names])
    return drawing_coordinates(info, names)


def trial_count(con: Any) -> int | None:
    """Return the number of trials behind a container, if it says."""
    count = con.attrs.get("n_epochs_used")
    return int(count) if isinstance(count, int | np.integer) else None


def warn_unmatched(counts: list[list[int | None]], *, paired: bool) -> None:
    """Warn if two sides' containers come from different numbers of trials."""
    first_side, second_side = counts
    all_counts = {*first_side, *second_side}
    if None in all_counts:
        logger.info(f"The trial counts are unknown; check them yourself. {COUNT_TRAP}")
        return
    # Independent groups may differ in their size.
    if first_side != second_side and (paired or len(all_counts) > 1):
        first_mean = np.array(first_side, dtype=float).mean()
        second_mean = np.array(second_side, dtype=float).mean()
        warn(
            f"The trial counts are not matched ({first_mean:.0f} against "
            f"{second_mean:.0f} on average). {COUNT_TRAP} Equalise the counts, as "
            "compute_group_network does."
        )


def _stored_bands(con: Any) -> dict[str, tuple[float, float]]:
    """Return the name and edges of each entry on a container's frequency axis."""
    if "bands" in con.attrs:
        bands = json.loads(con.attrs["bands"])
        return {name: (low, high) for name, (low, high) in bands.items()}
    if "freqs" not in con.dims:
        return {"broadband": (0.0, 0.0)}
    return {f"{freq:g} Hz": (float(freq), float(freq)) for freq in con.freqs}


def banded_links(
    con: Any, bands: Bands | None
) -> tuple[dict[str, tuple[float, float]], np.ndarray]:
    """Return ``banded_values`` of a container that must be resolved in time."""
    if is_connectivity(con) and ("times" not in con.dims or con.is_epoched):
        raise TypeError(
            "Time-resolved connectivity across trials is needed, such as that of "
            f"compute_phase_connectivity; got {type(con).__name__}."
        )
    return banded_values(con, bands)


def banded_values(
    con: Any, bands: Bands | None
) -> tuple[dict[str, tuple[float, float]], np.ndarray]:
    """Return bands, and ``(n_bands, n_times, n_links)`` values, of any container."""
    links = connectivity_links(con)
    if con.is_epoched:
        links = links.mean(axis=0)
    n_times = len(con.times) if "times" in con.dims else 1
    links = links.reshape(-1, n_times, links.shape[-1])  # an absent axis has one entry
    stored = _stored_bands(con)
    if bands is None:
        return stored, links
    wanted = resolve_bands(bands, NAMED_BANDS | stored)

    # Single frequencies can be averaged into any band; bands can only be picked.
    if "bands" not in con.attrs and "freqs" in con.dims:
        weights = band_weights(np.asarray(con.freqs, dtype=float), wanted)
        return wanted, np.tensordot(weights, links, axes=1)
    stored_edges = list(stored.values())
    if any(edges not in stored_edges for edges in wanted.values()):
        raise InputError(
            f"The connectivity is already averaged into the bands {stored}. Choose "
            "from those, or compute it again."
        )
    picked = [stored_edges.index(edges) for edges in wanted.values()]
    return wanted, links[picked]


def live_nodes(links: np.ndarray, names: list[str]) -> list[str]:
    """Leave out channels whose (..., link) values are all 0, as bad channels' are."""
    first, second = np.triu_indices(len(names), 1)
    leading_axes = tuple(range(links.ndim - 1))
    is_live = links.any(axis=leading_axes)
    nodes = np.union1d(first[is_live], second[is_live])
    return [names[node] for node in nodes]


def shared_links(held: list[tuple[list[str], Any]], names: list[str]) -> np.ndarray:
    """Tell which links among ``names`` all containers hold.

    ``held`` has each container's channels, and a mask of the links that it holds.
    """
    masks = [mask[link_indices(channels, names)] for channels, mask in held]
    in_all = np.all(masks, axis=0)
    if not in_all.all():
        logger.info(f"Left out {(~in_all).sum()} link(s) that some connectivity lacks.")
    return np.asarray(in_all)


def link_indices(names: list[str], wanted: list[str]) -> np.ndarray:
    """Find the links among ``wanted`` channels in those among ``names``."""
    # (channel, channel): each link's number, whichever of its ends comes first.
    link_numbers = np.zeros((len(names), len(names)), dtype=int)
    first, second = np.triu_indices(len(names), 1)
    link_numbers[first, second] = np.arange(len(first))
    link_numbers[second, first] = np.arange(len(first))

    nodes = [names.index(name) for name in wanted]
    among_wanted = link_numbers[np.ix_(nodes, nodes)]
    return among_wanted[np.triu_indices(len(nodes), 1)]


@dataclass(frozen=True)
class ContainerLinks:
    """The content of a time-resolved connectivity container, by band."""

    method: str
    bands: dict[str, tuple[float, float]]
    links: np.ndarray  # (band, time, link)
    ch_names: list[str]
    times: np.ndarray
    n_trials: int | None

    @classmethod
    def read(cls, con: Any, bands: Bands | None) -> Self:
        """Read a container; None keeps its own bands or frequencies."""
        edges, links = banded_links(con, bands)
        names, times = node_names(con), np.array(con.times, dtype=float)
        return cls(str(con.method), edges, links, names, times, trial_count(con))


def common_links(
    containers: Mapping[str, ContainerLinks], minimum: int
) -> tuple[list[str], np.ndarray]:
    """Return the channels that all containers have, and a mask of the shared links."""
    live = {key: live_nodes(con.links, con.ch_names) for key, con in containers.items()}
    ch_names = common_channels(live, minimum=minimum)
    held = [(con.ch_names, con.links.any(axis=(0, 1))) for con in containers.values()]
    return ch_names, shared_links(held, ch_names)
