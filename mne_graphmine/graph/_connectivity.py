"""Read mne-connectivity's containers as stacks of matrices, without importing it."""

from typing import Any

import numpy as np

from .._runtime import check_memory
from ._arrays import as_symmetric

# mne-connectivity stores one triangle of these, and the other is not its mirror.
_DIRECTED = ("imcoh", "dpli", "gc", "gc_tr", "psi", "phase-slope-index")


def is_connectivity(value: object) -> bool:
    """Tell a connectivity container from an array."""
    return all(hasattr(value, name) for name in ("get_data", "n_nodes", "indices"))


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
        raise ValueError(
            f"con is directed ({con.method}). Pass a symmetric measure, such as wPLI."
        )
    n = con.n_nodes
    listed = not isinstance(con.indices, str) and con.indices is not None
    if listed and np.ndim(con.indices[0][0]):
        raise ValueError("con is multivariate. Pass a measure between single channels.")
    data = con.get_data("raveled")
    if np.iscomplexobj(data):
        raise TypeError("con is complex. Pass a real measure, such as wPLI or PLV.")
    data = np.moveaxis(data, int(con.is_epoched), 0)
    if listed:
        rows, columns = np.asarray(con.indices)
    elif len(data) == n * n:
        rows, columns = np.divmod(np.arange(n * n), n)
    elif con.indices == "lower":
        rows, columns = np.tril_indices(n, -1)
    else:
        rows, columns = np.triu_indices(n, int(con.indices == "upper"))
    stored = np.full((n, n), -1)
    stored[rows, columns] = np.arange(len(rows))
    i, j = np.triu_indices(n, 1)

    def triangle(index: np.ndarray) -> np.ndarray:
        values = data[index].astype(float, copy=False)
        values[index < 0] = 0
        return values

    links, mirror = triangle(stored[i, j]), triangle(stored[j, i])
    for one in (links, mirror):
        if np.isnan(one).all():  # the unfilled triangle
            one[:] = 0
    finite = (np.isfinite(links) & np.isfinite(mirror)).reshape(len(i), -1).all(axis=1)
    if not finite.all():
        first = np.argmin(finite)
        raise ValueError(
            f"con has NaN or inf between '{con.names[i[first]]}' and "
            f"'{con.names[j[first]]}'. Compute it without the faulty channel."
        )
    both = (links != 0) & (mirror != 0)
    if not np.allclose(links[both], mirror[both], rtol=1e-5):
        raise ValueError("con is directed. Pass a symmetric measure, such as wPLI.")
    np.copyto(links, mirror, where=links == 0)
    return np.moveaxis(links, 0, -1)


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
    n = round((1 + np.sqrt(1 + 8 * links.shape[-1])) / 2)
    check_memory(
        2.0 * links.nbytes, "Expanding the links", "Use bands, decim or fewer picks."
    )
    matrices = np.zeros((*links.shape[:-1], n, n), dtype=links.dtype)
    i, j = np.triu_indices(n, 1)
    matrices[..., i, j] = matrices[..., j, i] = links
    return matrices


def as_weights(weights: Any) -> np.ndarray:
    """Return checked ``(..., n_nodes, n_nodes)`` weights of arrays or containers."""
    if is_connectivity(weights):
        links = connectivity_links(weights)
        if "biased" in str(weights.method):  # these scatter around 0 without coupling
            links = np.maximum(links, 0)
        weights = link_matrices(links)
    return as_symmetric("weights", weights, stack=True)
