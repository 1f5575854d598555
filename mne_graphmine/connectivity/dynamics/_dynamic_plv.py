"""The phase-locking value over trials and a sliding window."""

from typing import TYPE_CHECKING

import mne
import numpy as np
from mne import verbose
from scipy import signal

from ..._inputs import Picks, check_band, check_type, load_trials, pick_one_type
from ..._runtime import InputError, check_number, hertz, number
from ..phase import (
    make_attributes,
    node_picks,
    refuse_bare_trials,
    sliding_plv,
    warn_degenerate,
)

if TYPE_CHECKING:
    from mne_connectivity import TemporalConnectivity

_FEWEST_CYCLES = 2


def analytic_filter(
    band: tuple[float, float], sfreq: float, n_times: int
) -> np.ndarray:
    """Return a zero-phase FIR band-pass and its Hilbert transform, as complex taps.

    It lasts 3 cycles of the low edge or more, as far as the epoch allows.
    """
    low, high = band
    if low == high:
        raise InputError(f"l_freq and h_freq are both {low:g} Hz. Give a band.")
    if low * n_times / sfreq < _FEWEST_CYCLES:
        raise InputError(
            f"An epoch of {number(n_times / sfreq)} s is too short to filter at "
            f"{low:g} Hz. The lowest usable frequency is "
            f"{_FEWEST_CYCLES * sfreq / n_times:.2f} Hz."
        )
    # A Hamming filter's transition is 3.3 / duration wide; keep it within the band.
    duration = max(3 / low, 3.3 / (high - low))
    reach = min(round(duration * sfreq / 2), (n_times - 1) // 2)
    tap_times = np.arange(-reach, reach + 1) / sfreq

    # A low-pass, moved up to the band's centre, passes only positive frequencies.
    low_pass = signal.firwin(len(tap_times), (high - low) / 2, fs=sfreq)
    centre = (low + high) / 2
    return low_pass * np.exp(2j * np.pi * centre * tap_times)


@verbose
def compute_dynamic_plv(
    epochs: mne.BaseEpochs,
    l_freq: float,
    h_freq: float,
    *,
    half_width: float = 0.025,
    picks: Picks = None,
    decim: int = 1,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> "TemporalConnectivity":
    """Compute the PLV of band-passed trials at every time.

    The unit phasors of the Hilbert phase differences are averaged over trials and
    over a window around each time; the PLV is the modulus of that mean.

    Parameters
    ----------
    epochs : mne.Epochs
        At least two trials, all pooled. Each loses its mean and is padded with zeros.
    l_freq, h_freq : float
        The band in Hz.
    half_width : float
        The window reaches this many seconds to each side, within the epoch.
    picks : str | list | slice | None
        Channels of one type. None is as in :func:`compute_phase_connectivity`.
    decim : int
        Keep only every ``decim``-th time.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    mne_connectivity.TemporalConnectivity
        Symmetric with a zero diagonal. Unlike wPLI, PLV counts volume conduction and
        a common reference as coupling.

    References
    ----------
    Lachaux, Rodriguez, Martinerie & Varela (1999), Human Brain Mapping 8:194.
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, section 3.3.
    """
    refuse_bare_trials(epochs)
    check_type("epochs", epochs, mne.BaseEpochs)
    check_number("decim", decim, 1, whole=True)
    check_number("half_width, in seconds,", half_width, 0, np.ptp(epochs.times))
    names = pick_one_type(epochs.info, node_picks(epochs.info, picks), minimum=2)
    sfreq = epochs.info["sfreq"]
    band = check_band("l_freq to h_freq", (l_freq, h_freq), sfreq)
    taps = analytic_filter(band, sfreq, len(epochs.times))
    trials = load_trials(epochs, names)
    warn_degenerate(trials)
    reach = round(half_width * sfreq)
    plv = sliding_plv(trials.data, taps, reach, decim, n_jobs)
    bands = {hertz(*band): band}
    from mne_connectivity import TemporalConnectivity

    return TemporalConnectivity(
        plv,
        times=trials.times[::decim],
        n_nodes=len(names),
        names=list(names),
        indices="all",
        method="plv",
        n_epochs_used=len(trials.data),
        **make_attributes(epochs.info, names, bands, half_width=half_width),
    )
