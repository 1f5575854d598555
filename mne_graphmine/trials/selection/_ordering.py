"""Organise single trials along their minimum spanning tree."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose
from scipy import sparse

from ... import graph
from ..._inputs import Picks, load_trials, warn_flat_channels
from ..._io import Result
from ...stats import signal_to_noise

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class TrialOrdering(Result):
    """Trials on their spanning tree; see :func:`order_trials`.

    Attributes
    ----------
    order : array of int, shape (n_trials,)
        A walk of the tree, for ``epochs.plot_image(order=...)``.
    embedding : array, shape (n_trials, 2)
        The planed tree. Lengths are root mean square differences, in SDs of the data.
    edges : array of int, shape (n_trials - 1, 2)
        The tree.
    centrality : array, shape (n_trials,)
        Eigenvector centrality among all trials: high in the core, low for outliers.
    channel, ch_type : str
        The picked channel with the highest SNR, which the figure shows.
    times : array, shape (n_times,)
        The window, in seconds.
    traces : array, shape (n_trials, n_times)
        The trials at ``channel``, in SI units.
    params : dict
        The arguments used.
    """

    order: np.ndarray
    embedding: np.ndarray
    edges: np.ndarray
    centrality: np.ndarray
    channel: str
    ch_type: str
    times: np.ndarray
    traces: np.ndarray

    def summary(self) -> str:
        """Name the most and the least typical trial."""
        return (
            f"{len(self.order)} trials; trial {self.centrality.argmax()} is the most "
            f"central and trial {self.centrality.argmin()} the least"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return each trial's ``rank`` in the order, its centrality and its place."""
        return pd.DataFrame(
            {
                "trial": np.arange(len(self.order)),
                "rank": np.argsort(self.order),
                "centrality": self.centrality,
                "x": self.embedding[:, 0],
                "y": self.embedding[:, 1],
            }
        )

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the planed tree, central and outlying trials, and all in order.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Three axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figure 6 in Laskaris et al.
        """
        from ...viz.single_trials import plot_ordering

        return plot_ordering(self, axes, show)


@verbose
def order_trials(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    verbose: bool | str | int | None = None,
) -> TrialOrdering:
    """Map and order trials by their minimum spanning tree.

    Parameters
    ----------
    epochs : mne.Epochs
        At least three trials, all pooled.
    picks : str | list | slice | None
        The channels to compare, together. None takes the good EEG and MEG channels.
    tmin, tmax : float | None
        The window in seconds. None is the edge of the epoch.
    %(verbose)s

    Returns
    -------
    TrialOrdering
        The order, the map and each trial's centrality.

    References
    ----------
    Laskaris & Ioannides (2001), Clinical Neurophysiology 112:698.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(40, 40, channels=19, rng=0).epochs
    >>> ordering = gm.order_trials(epochs["target"], "Pz", tmin=0.25, tmax=0.5)
    >>> len(epochs["target"][ordering.order])
    40
    """
    trials = load_trials(epochs, picks, tmin, tmax, min_trials=3, min_times=2)
    warn_flat_channels(trials, "it tells nothing about the trials")
    # (trial, trial): the root mean square difference, in SDs of the data
    n_values = trials.data[0].size
    distances = graph.euclidean_distances(trials.scaled()) / np.sqrt(n_values)
    similarities = distances.max() - distances
    tree = graph.minimum_spanning_tree(distances, precomputed=True)
    clearest_channel = int(signal_to_noise(trials.data).argmax())
    return TrialOrdering(
        order=graph.tree_order(distances, precomputed=True),
        embedding=graph.plane_tree(distances, precomputed=True),
        edges=np.column_stack(sparse.triu(tree).nonzero()),
        centrality=graph.eigenvector_centrality(similarities),
        channel=trials.ch_names[clearest_channel],
        ch_type=trials.ch_types[clearest_channel],
        times=trials.times,
        traces=trials.data[:, clearest_channel].copy(),
        params={"picks": trials.ch_names, "tmin": tmin, "tmax": tmax},
    )
