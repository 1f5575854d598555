"""Redraw the sensor array by the likeness of its responses."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from .._inputs import (
    Picks,
    channel_types,
    check_type,
    head_coordinates,
    is_flat,
    load_average,
    load_trials,
    pick_one_type,
    response_start,
    time_window,
)
from .._io import Result
from .._runtime import logger, warn
from ..graph import isomap
from ..stats import snr_profile
from ._sensor_graph import MIN_SENSORS, sensor_weights

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MIN_BASELINE = 8  # samples


@dataclass(eq=False, repr=False, kw_only=True)
class SensorEmbedding(Result):
    """Sensors placed by their responses; see :func:`embed_sensors`.

    Attributes
    ----------
    embedding : array, shape (n_channels, 2)
        ISOMAP coordinates, as root mean square differences in SI units.
    ch_names : list of str
        The channels.
    ch_type : str
        Their type.
    positions : array, shape (n_channels, 2)
        Their places on the head, in head radii.
    edges : array of int, shape (n_edges, 2)
        Neighbours on the head.
    times : array, shape (n_times,)
        In seconds.
    average : array, shape (n_channels, n_times)
        In SI units.
    snr : array, shape (n_channels, n_times) | None
        The average's SNR over time; from trials, in sliding windows of 20 ms.
    n_added : int
        The spanning tree's edges that were needed to join the response graph.
    params : dict
        The window and radius used, and where the noise estimate came from.
    """

    embedding: np.ndarray
    ch_names: list[str]
    ch_type: str
    positions: np.ndarray
    edges: np.ndarray
    times: np.ndarray
    average: np.ndarray
    snr: np.ndarray | None
    n_added: int

    def summary(self) -> str:
        """Name the sensor that stands out most."""
        from_centre = np.linalg.norm(self.embedding, axis=1)
        outermost = self.ch_names[from_centre.argmax()]
        text = f"{len(self.ch_names)} sensors, of which {outermost} stands out most"
        if self.n_added:
            text += f"; {self.n_added} edge(s) were added to join the graph"
        return text

    def to_data_frame(self) -> pd.DataFrame:
        """Return each channel's ``x`` and ``y``, and its highest SNR in the window."""
        table = pd.DataFrame({"channel": self.ch_names})
        table[["x", "y"]] = self.embedding
        if self.snr is not None:
            window = time_window(self.times, self.params["tmin"], self.params["tmax"])
            snr = self.snr[:, window]
            table["peak_snr"] = snr.max(axis=1)
            table["peak_snr_time"] = self.times[window][snr.argmax(axis=1)]
        return table

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the array, the butterfly, the SNR profiles and the embedding.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Four axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figure 5 in Laskaris et al.
        """
        from ..viz.spatial import plot_embedding

        return plot_embedding(self, axes, show)


def _baseline_snr(average: np.ndarray, times: np.ndarray) -> np.ndarray | None:
    """Estimate the SNR without trials, taking the pre-stimulus variance for noise."""
    if (times < 0).sum() < _MIN_BASELINE:
        return None
    baseline = average[:, times < 0]
    power = (average - baseline.mean(axis=1, keepdims=True)) ** 2
    noise = baseline.var(axis=1, ddof=1, keepdims=True)
    # The power holds the noise once, hence the 1. A flat baseline leaves an SNR of 0.
    snr = np.zeros_like(power)
    has_noise = ~is_flat(baseline)
    snr[has_noise] = power[has_noise] / noise[has_noise] - 1
    return snr


@verbose
def embed_sensors(
    evoked: mne.Evoked | mne.BaseEpochs,
    picks: Picks = None,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    radius: float | None = None,
    verbose: bool | str | int | None = None,
) -> SensorEmbedding:
    """Place sensors in a plane so that those with like responses are near (ISOMAP).

    Parameters
    ----------
    evoked : mne.Evoked | mne.Epochs
        Epochs are averaged, and give the noise for the SNR profiles. For an Evoked,
        the pre-stimulus variance stands in for it, which is rougher.
    picks : str | list | slice | None
        Channels of one type. None takes the good EEG or MEG channels.
    tmin, tmax : float | None
        The window to compare, in seconds. None is the stimulus, and the end.
    radius : float | None
        Responses within this root mean square difference, in SI units, are joined.
        None is the mean difference.
    %(verbose)s

    Returns
    -------
    SensorEmbedding
        The coordinates, with what its figure shows.

    References
    ----------
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, section 3.1.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(40, 40, channels=19, rng=0).epochs
    >>> len(gm.embed_sensors(epochs["target"]).to_data_frame())  # a row for each sensor
    19
    """
    check_type("evoked", evoked, mne.Evoked, mne.BaseEpochs)
    info = evoked.info
    times = evoked.times.copy()
    names = pick_one_type(info, picks, minimum=MIN_SENSORS)
    tmin = response_start(times, tmin)
    window = time_window(times, tmin, tmax, minimum=2)
    edges = np.argwhere(np.triu(sensor_weights(info, names)))
    if isinstance(evoked, mne.Evoked):
        average = load_average(evoked, names)
        snr = _baseline_snr(average, times)
        noise_from = "the pre-stimulus variance"
    else:
        data = load_trials(evoked, names).data
        average = data.mean(axis=0)
        snr = snr_profile(data, info["sfreq"])
        noise_from = "the trials"

    # Scaled so that the distance between two sensors is their RMS difference.
    responses = average[:, window]
    found = isomap(responses / np.sqrt(responses.shape[1]), radius=radius)
    if not found.embedding.any():
        warn("All sensors have the same response, so the embedding is one point.")
    result = SensorEmbedding(
        embedding=found.embedding,
        ch_names=names,
        ch_type=channel_types(info, names)[0],
        positions=head_coordinates(info, names),
        edges=edges,
        times=times,
        average=average,
        snr=snr,
        n_added=found.n_added,
        params={
            "tmin": tmin,
            "tmax": tmax,
            "radius": found.radius,
            "noise_from": noise_from,
        },
    )
    logger.info(result.summary())
    return result
