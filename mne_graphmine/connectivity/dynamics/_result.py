"""What was found of a network's changes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._io import Result
from ..._runtime import hertz, milliseconds, p_phrase

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkDynamics(Result):
    """How a network changes over time; see :func:`mine_network_dynamics`.

    Attributes
    ----------
    profile, times : array, shape (n_times,)
        The distance from the reference, and its times in seconds: the largest change
        of a link's PLV (0 to 1), or the distance of leading eigenvectors (0 to √2).
    threshold : float
        The height above which a peak of the profile is an event.
    p_values : array, shape (n_times,) | None
        Of the profile, corrected for all times and links; NaN in the baseline. None
        if a connectivity object was screened.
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
        ``cohesiveness``, ``to_beat`` and the list of ``channels``. They describe the
        event, and are not tested. Conditions are matched in trial count for them.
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
    p_values: np.ndarray | None = None

    def summary(self) -> str:
        """List the events."""
        if self.p_values is None:
            return self._screen_summary()
        what = f"{hertz(*self.params['edges'])} PLV against {self.params['against']}"
        surrogates = f"{self.params['n_surrogates']} surrogates"
        if not len(self.event_times):
            lowest = f"lowest {p_phrase(np.nanmin(self.p_values))}"
            return f"{what}: empty, no event stands out from {surrogates} ({lowest})"
        p_values = self._at_events(self.p_values)
        events = ", ".join(
            f"{milliseconds(time)} ({p_phrase(p_value)})"
            for time, p_value in zip(self.event_times, p_values, strict=True)
        )
        return (
            f"{what}, tested with {surrogates}: event(s) at {events}, with "
            f"{len(self.modules)} module(s)"
        )

    def _screen_summary(self) -> str:
        what = f"{self.params['method']} against {self.params['against']}"
        if not len(self.event_times):
            return (
                f"{what}: empty, no event stands out from the noise. This screen "
                "misses most changes; pass the Epochs for a test"
            )
        times = ", ".join(map(milliseconds, self.event_times))
        return (
            f"{what}: event(s) at {times}, with {len(self.modules)} module(s); "
            "screened, not tested"
        )

    def _at_events(self, values: np.ndarray) -> np.ndarray:
        return values[np.searchsorted(self.times, self.event_times)]

    def to_data_frame(self) -> pd.DataFrame:
        """Return each event's time, distance, top channel by PageRank, and modules.

        Tested events also have their ``p_value``, and the link that differs most from
        the reference: ``channel_1``, ``channel_2`` and its signed ``change`` of PLV.
        """
        hubs = np.array(self.ch_names)[self.pagerank.argmax(axis=1)]
        drawn_links = np.triu(self.snapshots >= self.params["trim"])
        table = pd.DataFrame(
            {
                "time": self.event_times,
                "distance": self._at_events(self.profile),
                "hub": hubs,
                "n_links": drawn_links.sum(axis=(1, 2)),
                "modules": [self._modules_in_words(time) for time in self.event_times],
            }
        )
        if self.p_values is not None:
            table.insert(2, "p_value", self._at_events(self.p_values))
            table = table.join(self._largest_changes())
        return table

    def _largest_changes(self) -> pd.DataFrame:
        first, second = np.triu_indices(len(self.ch_names), 1)
        changes = (self.snapshots - self.references)[:, first, second]  # (event, link)
        largest = np.abs(changes).argmax(axis=1)
        names = np.array(self.ch_names)
        return pd.DataFrame(
            {
                "channel_1": names[first[largest]],
                "channel_2": names[second[largest]],
                "change": changes[np.arange(len(changes)), largest],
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
