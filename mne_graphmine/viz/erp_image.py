"""Single trials as an image, sorted by latency."""

from typing import Any

import mne
import numpy as np
from matplotlib.figure import Figure
from mne.utils import verbose
from scipy import ndimage

from .._inputs import Picks, check_type, display_unit, load_trials, pick_one
from .._runtime import check_number
from ._figure import finish, get_axes, plain, time_axis


@verbose
def plot_erp_image(
    epochs: mne.BaseEpochs,
    pick: Picks,
    *,
    by: str = "latency",
    smoothing: float = 1.0,
    axes: Any = None,
    show: bool = True,
    verbose: bool | str | int | None = None,
) -> Figure:
    """Plot single trials as an image, sorted by their estimated latency.

    Parameters
    ----------
    epochs : mne.Epochs
        As returned by :func:`estimate_single_trials`.
    pick : str | int
        One channel.
    by : str
        The metadata column to sort by and draw, in seconds. Trials with NaN are
        left out.
    smoothing : float
        The SD of a Gaussian average across neighbouring trials; 0 for none.
    axes : matplotlib.axes.Axes | None
        Where to draw. None makes a new figure.
    show : bool
        Whether to show the figure.
    %(verbose)s

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Sorting by latencies estimated from the same channel draws a
        ridge even in noise, so the ridge is no evidence of a response.
    """
    check_type("epochs", epochs, mne.BaseEpochs)
    check_number("smoothing", smoothing, 0)
    trials = load_trials(epochs, [pick_one(epochs.info, pick)])
    metadata = trials.epochs.metadata
    if metadata is None or by not in metadata or metadata[by].isna().all():
        raise ValueError(
            f"The metadata have no values of '{by}'. Run estimate_single_trials first."
        )
    values = metadata[by].to_numpy(dtype=float)
    order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
    factor, unit = display_unit(trials.ch_types[0])
    image = ndimage.gaussian_filter(trials.data[order, 0] * factor, (smoothing, 0))
    limit = np.percentile(np.abs(image), 98) or 1.0
    figure, (ax,) = get_axes(axes, panel=(6.4, 4.4))
    rows = np.arange(len(order))
    mesh = ax.pcolormesh(
        trials.times * 1e3, rows, image, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    ax.plot(values[order] * 1e3, rows, color="k")
    ax.set(
        title=plain(trials.ch_names[0]), ylabel=f"Trials, sorted by {plain(by)} (line)"
    )
    time_axis(ax, trials.times)
    figure.colorbar(mesh, ax=ax, label=f"Amplitude ({unit})")
    return finish(figure, show)
