"""The graph of neighbouring sensors, and its Fourier basis."""

from collections.abc import Sequence

import mne
import numpy as np

from .._inputs import sensor_positions
from ..graph import FourierBasis, fourier_basis, gabriel_graph

MIN_SENSORS = 3


def sensor_weights(info: mne.Info, names: Sequence[str]) -> np.ndarray:
    """Weigh the sensors' Gabriel graph by a Gaussian as wide as its mean edge."""
    # To a micrometre: a template's ties must not turn on a file's precision.
    positions = sensor_positions(info, names).round(6)
    graph = gabriel_graph(positions)
    lengths = graph.data
    graph.data = np.exp(-0.5 * (lengths / lengths.mean()) ** 2)
    return graph.toarray()


def sensor_basis(info: mne.Info, names: Sequence[str]) -> FourierBasis:
    """Return the sensor graph's modes, which do not depend on the channels' order."""
    # Signs, and modes of equal eigenvalue, follow the order of the nodes. So
    # decompose in alphabetical order, and put the rows back afterwards.
    alphabetical = np.argsort(names)
    sorted_names = [names[index] for index in alphabetical]
    basis = fourier_basis(sensor_weights(info, sorted_names))
    return FourierBasis(basis.eigenvalues, basis.modes[np.argsort(alphabetical)])


def mode_courses(data: np.ndarray, modes: np.ndarray) -> np.ndarray:
    """Turn (trial, channel, time) data into the (trial, mode, time) courses.

    A mode that the reference has removed is exactly 0, so its rounding errors cannot
    pass for a response.
    """
    courses = modes.T @ data
    sizes = np.abs(courses).max(axis=(0, 2))
    is_removed = sizes <= 1e-5 * sizes.max()  # above the rounding of float32 files
    courses[:, is_removed] = 0
    return courses
