"""Time-resolved phase connectivity of Epochs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
from mne import verbose
from numpy.typing import ArrayLike

from ..._inputs import (
    Bands,
    Interval,
    Picks,
    Trials,
    baseline_window,
    check_type,
    load_trials,
    pick_names,
    resolve_bands,
    time_window,
    warn_copied_trials,
    warn_flat_channels,
)
from ..._runtime import InputError, check_number, check_option
from ..._runtime.progress import progress
from ...graph import connectivity_links, link_matrices
from ._containers import make_attributes, node_names, trial_count
from ._nodes import node_picks, refuse_bare_trials, warn_if_rectified
from ._phase_arrays import METHODS, phase_connectivity
from ._wavelets import NAMED_BANDS, band_frequencies, make_bank

if TYPE_CHECKING:
    from mne_connectivity import SpectralConnectivity, SpectroTemporalConnectivity


def warn_degenerate(trials: Trials) -> None:
    """Warn of what makes phase connectivity meaningless."""
    warn_flat_channels(trials, "it has no phase and its links are 0")
    warn_copied_trials(trials, "which inflates connectivity")
    warn_if_rectified(trials)


def _as_raveled_matrices(links: np.ndarray) -> np.ndarray:
    """Arrange (band, link) values as the (n_channels², band) data of a container."""
    matrices = link_matrices(links)
    return matrices.reshape(len(matrices), -1).T


@verbose
def compute_phase_connectivity(
    epochs: mne.BaseEpochs,
    freqs: ArrayLike | None = None,
    *,
    method: str | Sequence[str] = "wpli",
    n_cycles: ArrayLike | None = None,
    picks: Picks = None,
    bands: Bands | None = None,
    decim: int = 1,
    tmin: float | None = None,
    tmax: float | None = None,
    baseline: Interval | None = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> "SpectroTemporalConnectivity | list[SpectroTemporalConnectivity]":
    """Compute phase connectivity across trials, at each frequency and time.

    The values equal those of mne-connectivity's ``spectral_connectivity_epochs``
    with ``mode="cwt_morlet"``, except that a channel and its copy have no lag, and
    that cropping comes after the convolution.

    Parameters
    ----------
    epochs : mne.Epochs
        At least two trials. All are pooled, so pass one condition. For source space,
        see :func:`make_label_epochs`.
    freqs : array, shape (n_freqs,) | None
        The Morlet wavelets' frequencies in Hz. None covers each of ``bands`` in steps
        of 1 Hz.
    method : "wpli" | "pli" | "wpli2_debiased" | "plv" | "ppc" | list of these
        Several methods share one transform. Debiased wPLI and the pairwise phase
        consistency (PPC) scatter around 0 without coupling, so they can be negative.
    n_cycles : float | array, shape (n_freqs,) | None
        None is ``min(freqs / 2, 7)``, which fits an epoch of 0.8 s.
    picks : str | list | slice | None
        Channels by name, type or index. None takes the good EEG and MEG channels, or
        the ``misc`` channels of Epochs that have no others.
    bands : dict | list of str | None
        Average the frequencies' values in each band, edges included: a dict of
        ``(low, high)`` in Hz, or names from delta (2-5), theta (5-8), alpha (8-14),
        beta (14-30) and gamma (30-45). Frequencies in no band are not computed.
    decim : int
        Compute only every ``decim``-th time.
    tmin, tmax : float | None
        The times to compute, in seconds. The whole epoch is convolved.
    baseline : tuple of (float | None) | None
        Subtract each link's mean over all samples of this interval, in seconds.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    mne_connectivity.SpectroTemporalConnectivity | list of these
        Symmetric with a zero diagonal; a list if ``method`` is one. With ``bands``,
        each of its frequencies is the mean of a band's.

    Notes
    -----
    Without any coupling wPLI, PLI and PLV fall as the number of trials grows, and the
    others' spread does. So compare conditions only at equal counts, as
    :func:`compute_group_network` does.

    References
    ----------
    Vinck, Oostenveld, van Wingerden, Battaglia & Pennartz (2011), NeuroImage 55:1548.
    Vinck, van Wingerden, Womelsdorf, Fries & Pennartz (2010), NeuroImage 51:112.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(0, 40, channels=19, rng=0).epochs
    >>> con = gm.compute_phase_connectivity(epochs, bands=["theta", "alpha"])
    >>> con.get_data("dense").shape  # channels, channels, bands, times
    (19, 19, 2, 129)
    """
    from mne_connectivity import SpectroTemporalConnectivity

    methods: list[Any] = [method]
    if isinstance(method, list | tuple) and len(method) > 0:
        methods = list(method)
    for name in methods:
        check_option("method", name, METHODS)
    check_number("decim", decim, 1, whole=True)
    refuse_bare_trials(epochs)
    check_type("epochs", epochs, mne.BaseEpochs)
    names = pick_names(epochs.info, node_picks(epochs.info, picks), minimum=2)
    times = epochs.times
    sfreq = epochs.info["sfreq"]
    edges = None if bands is None else resolve_bands(bands, NAMED_BANDS, sfreq)
    if freqs is None:
        if edges is None:
            raise InputError("Give freqs in Hz, or bands such as bands=['theta'].")
        freqs = band_frequencies(edges)
    bank = make_bank(freqs, n_cycles, edges, sfreq, len(times))
    all_samples = np.arange(len(times))
    samples = all_samples[time_window(times, tmin, tmax)][::decim]
    baseline_samples = None
    if baseline is not None:
        baseline_samples = all_samples[baseline_window(times, baseline)]
    trials = load_trials(epochs, names)
    warn_degenerate(trials)

    # One (n_channels², band, time) array for each method.
    outputs = phase_connectivity(
        trials.data,
        bank,
        samples,
        methods,
        square=True,
        n_jobs=n_jobs,
        progress=progress("Connectivity"),
    )
    if baseline_samples is not None:
        # Computed apart, since tmin and decim may leave out the baseline's samples.
        baselines = phase_connectivity(
            trials.data, bank, baseline_samples, methods, square=False, n_jobs=n_jobs
        )
        for out, baseline_links in zip(outputs, baselines, strict=True):
            levels = baseline_links.mean(axis=-1).T  # (band, link)
            out -= _as_raveled_matrices(levels)[..., None]

    attributes = make_attributes(
        epochs.info,
        names,
        edges,
        freqs=bank.freqs,
        n_cycles=n_cycles,
        baseline=baseline,
    )
    cons = [
        SpectroTemporalConnectivity(
            out,
            freqs=bank.centres,
            times=times[samples],
            n_nodes=len(names),
            names=list(names),
            indices="all",
            method=name,
            spec_method="cwt_morlet",
            n_epochs_used=len(trials.data),
            **attributes,
        )
        for name, out in zip(methods, outputs, strict=True)
    ]
    return cons[0] if isinstance(method, str) else cons


@verbose
def average_connectivity(
    con: "SpectroTemporalConnectivity",
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    verbose: bool | str | int | None = None,
) -> "SpectralConnectivity":
    """Average time-resolved connectivity over a window.

    Parameters
    ----------
    con : mne_connectivity.SpectroTemporalConnectivity
        From this package or from mne-connectivity.
    tmin, tmax : float | None
        The window in seconds. None is the first or last time.
    %(verbose)s

    Returns
    -------
    mne_connectivity.SpectralConnectivity
        Symmetric with a zero diagonal, or of the same pairs if ``con`` lists some.
    """
    from mne_connectivity import SpectralConnectivity, SpectroTemporalConnectivity

    check_type("con", con, SpectroTemporalConnectivity)
    window = time_window(np.asarray(con.times), tmin, tmax)
    indices: Any
    if isinstance(con.indices, tuple):  # other pairs are unknown, not 0
        data = con.get_data("raveled")[..., window].mean(axis=-1)
        indices = con.indices
    else:
        links = connectivity_links(con)  # (band, time, link)
        data = _as_raveled_matrices(links[:, window].mean(axis=1))
        indices = "all"
    kept = ("bands", "head_positions", "settings")
    return SpectralConnectivity(
        data,
        freqs=list(con.freqs),
        n_nodes=con.n_nodes,
        names=node_names(con),
        indices=indices,
        method=con.method,
        spec_method=con.attrs.get("spec_method"),
        n_epochs_used=trial_count(con),
        **{name: con.attrs[name] for name in kept if name in con.attrs},
    )
