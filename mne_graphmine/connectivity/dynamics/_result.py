"""What was found of a network's changes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._io import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkDynamics(Result):
    """How a network changes over time; see :func:`mine_network_dynamics`.

    Attributes
    ----------
    profile, times : array, shape (n_times,)
        The distance between leading eigenvectors, 0 to √2, and its times in seconds.
    threshold : float
        The height above which a peak of the profile is an event.
    event_times : array, shape (n_events,)
        The events, in seconds.
    snapshots : array, shape (n_events, n_channels, n_channels)
        The connectivity at each, untrimmed.
    references : array, shape (n_events, n_channels, n_channels)
        What each was compared with: the baseline's mean, or the other condition.
    pagerank : array, shape (n_events, n_channels)
        Of the untrimmed snapshots.
    modules : pandas.DataFrame
        Each event's dominant sets that are more cohesive than any of the baseline's
        (or the other condition's at that time): ``time``, ``rank``,
        ``cohesiveness``, ``to_beat`` and the list of ``channels``.
    ch_names : list of str
        The channels.
    positions : array, shape (n_channels, 2) | None
        Head coordinates for figures.
    params : dict
        The arguments used.
    """

    profile: np.ndarray
    times: np.ndarray
    threshold: float
    event_times: np.ndarray
    snapshots: np.ndarray
    references: np.ndarray
    pagerank: np.ndarray
    modules: pd.DataFrame
    ch_names: list[str]
    positions: np.ndarray | None

    def summary(self) -> str:
        """List the events."""
        what = f"{self.params['method']} against {self.params['against']}"
        if not len(self.event_times):
            return f"{what}: empty, no event stands out from the noise"
        times = ", ".join(f"{time * 1e3:.0f}" for time in self.event_times)
        return f"{what}: event(s) at {times} ms, with {len(self.modules)} module(s)"

    def to_data_frame(self) -> pd.DataFrame:
        """Return each event's time, distance, top channel by PageRank, and modules."""
        hubs = np.array(self.ch_names)[self.pagerank.argmax(axis=1)]
        drawn_links = np.triu(self.snapshots >= self.params["trim"])
        return pd.DataFrame(
            {
                "time": self.event_times,
                "distance": np.interp(self.event_times, self.times, self.profile),
                "hub": hubs,
                "n_links": drawn_links.sum(axis=(1, 2)),
                "modules": [self._modules_in_words(time) for time in self.event_times],
            }
        )

    def _modules_in_words(self, time: float) -> str:
        modules = self.modules.channels[self.modules.time == time]
        return "; ".join(", ".join(channels) for channels in modules)

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the profile, and each event's network and modules on the head.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Two axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figures 7, 8 and 11 in Laskaris et al.
        """
        from ...viz.dynamics import plot_dynamics

        return plot_dynamics(self, axes, show)
