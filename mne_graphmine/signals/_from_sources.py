"""Evoked responses in source space."""

import os
from typing import Any

import mne
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from .._inputs import check_type, time_window
from .._runtime import InputError, warn
from ._computed import as_data, by_condition
from ._data import Maps, SignalData, collect, stack
from ._descriptions import Spectral
from ._layout import Layout, evoked_stride, unit_of
from ._nodes import Nodes, edges_among
from ._selection import Selection

_NEXT_ON_GRID = 1.2  # times the spacing, which leaves out diagonal neighbours
SOURCE_CLASSES = (mne.SourceEstimate, mne.VolSourceEstimate, mne.MixedSourceEstimate)


def _vertex_names(vertices: list[np.ndarray], has_surfaces: bool) -> list[str]:
    """Name each vertex after its hemisphere or volume, such as ``lh.1204``."""
    parts = ["lh", "rh"] if has_surfaces else []
    parts += [f"vol{number}" for number in range(len(vertices) - len(parts))]
    return [
        f"{part}.{n}" for part, each in zip(parts, vertices, strict=True) for n in each
    ]


def _mesh(src: mne.SourceSpaces) -> sparse.csr_array:
    """Return the edges of the surfaces' triangles, and of each volume's grid."""
    surfaces = [part for part in src if part["type"] == "surf"]
    if any(part["use_tris"] is None for part in surfaces):
        raise InputError(
            "src has no triangles between its vertices. Pass adjacency, as from "
            "mne.spatial_dist_adjacency."
        )
    blocks = [mne.spatial_src_adjacency(src[:2], verbose=False)] if surfaces else []
    for volume in src[len(surfaces) :]:
        tree = KDTree(volume["rr"][volume["vertno"]])
        spacing = np.median(tree.query(tree.data, k=2)[0][:, 1])
        blocks.append(
            tree.sparse_distance_matrix(tree, _NEXT_ON_GRID * spacing).tocsr()
        )
    return sparse.csr_array(sparse.block_diag(blocks))


def _edges(names: list[str], selection: Selection) -> np.ndarray | None:
    """Return the neighbours on the mesh, or those that were given."""
    if selection.adjacency is not None:
        return edges_among(selection.adjacency, names, names)
    if not selection.is_searched:
        return None
    src = selection.src
    if src is None:
        warn(
            "Without src, no vertex has neighbours, so one patch comes as many "
            "effects. Pass the source space."
        )
        return None
    if isinstance(src, str | os.PathLike):
        src = mne.read_source_spaces(src, verbose=False)
    check_type("src", src, mne.SourceSpaces)
    listed = _vertex_names([part["vertno"] for part in src], src[0]["type"] == "surf")
    if not set(names) <= set(listed):
        raise InputError(
            "src lacks some of the estimates' vertices. Pass the source space that "
            "they were morphed to."
        )
    return edges_among(_mesh(src), listed, names)


def _binned(stc: Any, selection: Selection) -> tuple[np.ndarray, np.ndarray]:
    """Average the window's samples in bins of about 10 ms, to save memory."""
    window = time_window(stc.times, selection.tmin, selection.tmax, minimum=2)
    times, data = stc.times[window], stc.data[:, window]
    stride = min(evoked_stride(stc.times), len(times) // 2)
    n_kept = len(times) // stride * stride
    bins = data[:, :n_kept].reshape(len(data), -1, stride)
    return bins.mean(axis=-1), times[:n_kept].reshape(-1, stride).mean(axis=-1)


def signal_of_sources(
    named: dict[str, Any], signal: Spectral | None, selection: Selection
) -> SignalData:
    """Take the estimates' values as they are, on the vertices that all must share."""
    if signal is not None or selection.picks is not None:
        raise InputError(
            "Source estimates are searched as they are, without signal or picks. Use "
            "in_label for a part, and make_label_epochs for power or coupling."
        )

    def estimates(name: str) -> list[Any]:
        found = by_condition(
            named[name], selection.conditions, mne.read_source_estimate
        )
        if not all(
            isinstance(stc, SOURCE_CLASSES) and np.isrealobj(stc.data) for stc in found
        ):
            raise InputError(
                "Each condition must be a real, scalar source estimate. Of a vector "
                "estimate, take magnitude() or project()."
            )
        return found

    first = estimates(next(iter(named)))[0]
    vertices = [np.array(each) for each in first.vertices]
    names = _vertex_names(vertices, not isinstance(first, mne.VolSourceEstimate))
    nodes = Nodes(names, "source", None, _edges(names, selection))

    def read(name: str) -> list[Maps]:
        maps = []
        for stc in estimates(name):
            is_alike = len(stc.vertices) == len(vertices) and all(
                map(np.array_equal, stc.vertices, vertices)
            )
            if not is_alike:
                raise InputError(
                    "Its vertices are not the first subject's. Bring all to one brain, "
                    "with mne.compute_source_morph."
                )
            values, times = _binned(stc, selection)
            maps.append(Maps(values, names, times, 1))
        return maps

    stacked = stack(collect(named, read))
    layout = Layout(
        quantity="evoked",
        nodes=nodes,
        times=stacked.times,
        unit=unit_of("source", stacked.data),
        is_magnitude=bool(stacked.data.min() >= 0),
        source={
            "class": next(c.__name__ for c in SOURCE_CLASSES if isinstance(first, c)),
            "vertices": vertices,
            "subject": first.subject,
        },
    )
    return as_data(list(named), stacked, layout, selection)
