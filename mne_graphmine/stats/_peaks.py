"""The extreme of a waveform."""

import numpy as np

from .._runtime import check_option


def peak_index(waveforms: np.ndarray, polarity: str = "abs") -> np.ndarray:
    """Find the sample at which each waveform is most extreme.

    Parameters
    ----------
    waveforms : array, shape (..., n_times)
        Already cut to the window.
    polarity : "abs" | "pos" | "neg"
        The largest size, the highest value or the lowest value.

    Returns
    -------
    array of int, shape (...)
        Indices along the last axis.
    """
    check_option("polarity", polarity, ("abs", "pos", "neg"))
    if polarity == "abs":
        return np.abs(waveforms).argmax(axis=-1)
    if polarity == "pos":
        return waveforms.argmax(axis=-1)
    return waveforms.argmin(axis=-1)
