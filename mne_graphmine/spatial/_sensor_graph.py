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
    graph = gabriel_graph(sensor_positions(info, names).round(6))
    graph.data = np.exp(-0.5 * (graph.data / graph.data.mean()) ** 2)
    return graph.toarray()


def sensor_basis(info: mne.Info, names: Sequence[str]) -> FourierBasis:
    """Return the sensor graph's modes, which do not depend on the channels' order."""
    order = np.argsort(names)
    basis = fourier_basis(sensor_weights(info, [names[index] for index in order]))
    return FourierBasis(basis.eigenvalues, basis.modes[np.argsort(order)])
