"""Read mne-connectivity's containers as stacks of matrices, without importing it."""

from typing import Any

import numpy as np

from .._runtime import InputError, check_memory
from ._arrays import as_symmetric

# mne-connectivity stores one triangle of these, and the other is not its mirror.
_DIRECTED = ("imcoh", "dpli", "gc", "gc_tr", "psi", "phase-slope-index")


def is_connectivity(value: object) -> bool:
    """Tell a connectivity container from an array."""
    return all(hasattr(value, name) for name in ("get_data", "n_nodes", "indices"))


def scatters_below_zero(method: object) -> bool:
    """Tell whether a measure is free of bias, so that a negative value is no link."""
    name = str(method).lower()
    return name == "ppc" or "biased" in name  # wpli2_debiased, pli2_unbiased


def _has_listed_pairs(con: Any) -> bool:
    """Tell whether ``indices`` lists pairs of nodes, rather than naming a layout."""
    return con.indices is not None and not isinstance(con.indices, str)


def _stored_pairs(con: Any, n_stored: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and the column of each connection that ``con`` stores."""
    n_nodes = con.n_nodes
    if _has_listed_pairs(con):
        rows, columns = np.asarray(con.indices)
    elif n_stored == n_nodes**2:
        rows, columns = np.indices((n_nodes, n_nodes)).reshape(2, -1)
    elif con.indices == "lower":
        rows, columns = np.tril_indices(n_nodes, -1)
    elif con.indices == "upper":
        rows, columns = np.triu_indices(n_nodes, 1)
    else:  # "symmetric" holds the diagonal too
        rows, columns = np.triu_indices(n_nodes)
    return rows, columns


def _read_triangle(data: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Return ``data[positions]``, with 0 for links that are not stored (-1)."""
    values = data[positions].astype(float, copy=False)
    values[positions < 0] = 0
    if np.isnan(values).all():  # how mne-connectivity may mark an unfilled triangle
        values[:] = 0
    return values


def connectivity_links(con: Any) -> np.ndarray:
    """Return each undirected link's values, however the container stores them.

    Parameters
    ----------
    con : instance of a mne-connectivity class
        Full, with one triangle filled, or with a list of ``indices``.

    Returns
    -------
    array, shape ([n_epochs,] [n_freqs,] [n_times,] n_links)
        Links in the order of ``numpy.triu_indices(n_nodes, 1)``. Those that ``con``
        does not hold are 0.
    """
    if not is_connectivity(con):
        raise TypeError(
            f"con must be a container of mne-connectivity, got {type(con).__name__}."
        )
    if str(con.method).lower() in _DIRECTED:
        raise InputError(
            f"con is directed ({con.method}). Pass a symmetric measure, such as wPLI."
        )
    if _has_listed_pairs(con) and np.ndim(con.indices[0][0]) > 0:
        raise InputError("con is multivariate. Pass a measure between single channels.")
    data = con.get_data("raveled")
    if np.iscomplexobj(data):
        raise TypeError("con is complex. Pass a real measure, such as wPLI or PLV.")
    if con.is_epoched:
        data = np.moveaxis(data, 1, 0)  # connections first, as in the other classes

    # (node, node): where each pair lies along the first axis of data, or -1.
    rows, columns = _stored_pairs(con, len(data))
    positions = np.full((con.n_nodes, con.n_nodes), -1)
    positions[rows, columns] = np.arange(len(rows))
    # (link, ...): each link's values above and below the diagonal.
    starts, ends = np.triu_indices(con.n_nodes, 1)
    upper = _read_triangle(data, positions[starts, ends])
    lower = _read_triangle(data, positions[ends, starts])

    is_finite = np.isfinite(upper) & np.isfinite(lower)
    if not is_finite.all():
        link = np.argwhere(~is_finite)[0, 0]
        raise InputError(
            f"con has NaN or inf between '{con.names[starts[link]]}' and "
            f"'{con.names[ends[link]]}'. Compute it without the faulty channel."
        )
    in_both = (upper != 0) & (lower != 0)
    if not np.allclose(upper[in_both], lower[in_both], rtol=1e-5):
        raise InputError("con is directed. Pass a symmetric measure, such as wPLI.")
    # Merge the triangles in place, as they can be large.
    np.copyto(upper, lower, where=upper == 0)
    return np.moveaxis(upper, 0, -1)


def link_matrices(links: np.ndarray) -> np.ndarray:
    """Arrange links as symmetric matrices.

    Parameters
    ----------
    links : array, shape (..., n_links)
        In the order of ``numpy.triu_indices(n_nodes, 1)``.

    Returns
    -------
    array, shape (..., n_nodes, n_nodes)
        With a zero diagonal.
    """
    # Solve n_links = n_nodes * (n_nodes - 1) / 2.
    n_nodes = round((1 + np.sqrt(1 + 8 * links.shape[-1])) / 2)
    check_memory(
        2.0 * links.nbytes, "Expanding the links", "Use bands, decim or fewer picks."
    )
    matrices = np.zeros((*links.shape[:-1], n_nodes, n_nodes), dtype=links.dtype)
    starts, ends = np.triu_indices(n_nodes, 1)
    matrices[..., starts, ends] = links
    matrices[..., ends, starts] = links
    return matrices


def as_weights(weights: Any) -> np.ndarray:
    """Return checked ``(..., n_nodes, n_nodes)`` weights of arrays or containers."""
    if is_connectivity(weights):
        links = connectivity_links(weights)
        if scatters_below_zero(weights.method):
            links = np.maximum(links, 0)
        weights = link_matrices(links)
    return as_symmetric("weights", weights, stack=True)
