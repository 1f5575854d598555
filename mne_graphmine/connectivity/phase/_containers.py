"""What this package adds to mne-connectivity's containers, and reads from them."""

import json
from typing import Any

import mne
import numpy as np
from mne.utils import logger

from ..._inputs import Bands, drawing_coordinates, has_position, resolve_bands
from ..._runtime import warn
from ...graph import connectivity_links
from ._wavelets import BANDS, band_weights

COUNT_TRAP = (
    "Phase connectivity of noise falls as the number of trials grows, so unequal "
    "counts alone make links significant."
)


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
    if any(None in own for own in counts):
        logger.info(f"The trial counts are unknown; check them yourself. {COUNT_TRAP}")
    elif counts[0] != counts[1] and (paired or len({*counts[0], *counts[1]}) > 1):
        a, b = (np.mean(np.array(own, dtype=float)) for own in counts)
        warn(
            f"The trial counts are not matched ({a:.0f} against {b:.0f} on average). "
            f"{COUNT_TRAP} Equalise the counts, as compute_group_network does."
        )


def _own_bands(con: Any) -> dict[str, tuple[float, float]]:
    if "bands" in con.attrs:
        return {name: (a, b) for name, (a, b) in json.loads(con.attrs["bands"]).items()}
    if "freqs" not in con.dims:
        return {"broadband": (0.0, 0.0)}
    return {f"{freq:g} Hz": (float(freq), float(freq)) for freq in con.freqs}


def banded_links(
    con: Any, bands: Bands | None
) -> tuple[dict[str, tuple[float, float]], np.ndarray]:
    """Return bands, and ``(n_bands, n_times, n_links)`` values, of a container."""
    links = connectivity_links(con)
    if "times" not in con.dims or con.is_epoched:
        raise TypeError(
            "Time-resolved connectivity across trials is needed, such as that of "
            f"compute_phase_connectivity; got {type(con).__name__}."
        )
    links = links.reshape(-1, *links.shape[-2:])
    own = _own_bands(con)
    if bands is None:
        return own, links
    wanted = resolve_bands(bands, BANDS | own)
    if "bands" not in con.attrs and "freqs" in con.dims:
        weights = band_weights(np.asarray(con.freqs, dtype=float), wanted)
        return wanted, np.tensordot(weights, links, 1)
    edges = list(own.values())
    if any(band not in edges for band in wanted.values()):
        raise ValueError(
            f"The connectivity is already averaged into the bands {own}. Choose from "
            "those, or compute it again."
        )
    return wanted, links[[edges.index(band) for band in wanted.values()]]


def live_nodes(links: np.ndarray, names: list[str]) -> list[str]:
    """Leave out channels whose links are all 0, as those of bad channels are."""
    i, j = np.triu_indices(len(names), 1)
    used = links.any(axis=tuple(range(links.ndim - 1)))
    return [names[node] for node in np.union1d(i[used], j[used])]


def shared_links(held: list[tuple[list[str], Any]], names: list[str]) -> np.ndarray:
    """Tell which links among ``names`` all containers hold, from each one's mask."""
    known = np.all([mask[link_indices(own, names)] for own, mask in held], axis=0)
    if not known.all():
        logger.info(f"Left out {(~known).sum()} link(s) that some connectivity lacks.")
    return np.asarray(known)


def link_indices(names: list[str], wanted: list[str]) -> np.ndarray:
    """Find the links among ``wanted`` channels in those among ``names``."""
    table = np.zeros((len(names), len(names)), dtype=int)
    i, j = np.triu_indices(len(names), 1)
    table[i, j] = table[j, i] = np.arange(len(i))
    nodes = [names.index(name) for name in wanted]
    return table[np.ix_(nodes, nodes)][np.triu_indices(len(nodes), 1)]
