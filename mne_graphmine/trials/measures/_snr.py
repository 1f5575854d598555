"""Signal-to-noise ratio of each channel."""

import mne
import numpy as np
from mne import verbose

from ..._inputs import Picks, load_trials
from ..._runtime import name_list, warn
from ...stats import signal_to_noise


@verbose
def compute_snr(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    of: str = "average",
    tmin: float | None = None,
    tmax: float | None = None,
    verbose: bool | str | int | None = None,
) -> np.ndarray:
    """Estimate the signal-to-noise ratio of each channel.

    Parameters
    ----------
    epochs : mne.Epochs
        At least two trials. All of them are pooled, so pass one condition.
    picks : str | list | slice | None
        Channels by name, type or index. None takes the good EEG and MEG channels.
    of : "average" | "trial"
        The SNR of the average is the number of trials times that of one trial.
    tmin, tmax : float | None
        The window in seconds. None is the edge of the epoch.
    %(verbose)s

    Returns
    -------
    array, shape (n_picks,)
        Signal power over noise power, not in dB. The estimate is unbiased, so it
        scatters around 0, negative values included, where there is no response.

    References
    ----------
    Laskaris, Fotopoulos & Ioannides (2004), IEEE Signal Processing Magazine 21(3):66.
    """
    trials = load_trials(epochs, picks, tmin, tmax)
    snr = signal_to_noise(trials.data, of=of)
    undefined = np.array(trials.ch_names)[snr == 0]
    if len(undefined):
        warn(
            f"Channel {name_list(undefined)} is flat or the "
            "same in every trial, so its SNR is meaningless and is given as 0."
        )
    return snr
