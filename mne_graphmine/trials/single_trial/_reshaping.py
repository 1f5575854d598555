"""Difference trials, and trials realigned by their latencies."""

import mne
import numpy as np
from mne import verbose
from numpy.typing import ArrayLike

from ..._inputs import (
    brain_channels,
    condition_indices,
    load_trials,
    loaded_copy,
    split_conditions,
    with_data,
)
from ..._runtime import InputError, check_number, logger, warn
from ._peaks import shift_trials


@verbose
def difference_trials(
    epochs: mne.BaseEpochs,
    deviant: str,
    standard: str,
    *,
    n_preceding: int = 2,
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs:
    """Subtract from each deviant the mean of the standards just before it.

    Parameters
    ----------
    epochs : mne.Epochs
        Both conditions, with the event samples of the recording.
    deviant, standard : str
        Event names or tags.
    n_preceding : int
        How many of the most recent standards to average.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        The deviants' trials, with differences in the EEG and MEG channels. Deviants
        with too few standards before them are dropped as ``NO_STANDARD``.

    Notes
    -----
    Deviants close together share standards, and with them some noise, which
    inflates the SNR of the differences. The log says how many do.
    """
    check_number("n_preceding", n_preceding, 1, whole=True)
    epochs = load_trials(epochs, None).epochs
    deviants = condition_indices(epochs, deviant)
    standards = condition_indices(epochs, standard)
    if len(np.intersect1d(deviants, standards)):
        raise InputError(f"'{deviant}' and '{standard}' share trials. Choose others.")

    # Count the standards recorded before each deviant.
    samples = epochs.events[:, 0]
    standards = standards[np.argsort(samples[standards], kind="stable")]
    n_before = np.searchsorted(samples[standards], samples[deviants])
    has_standards = n_before >= n_preceding
    if not has_standards.any():
        raise InputError(
            f"No trial of '{deviant}' has {n_preceding} of '{standard}' before it. "
            "Lower n_preceding, and keep the trials' order of recording."
        )
    # (deviant, n_preceding): the trial indices of its most recent standards
    steps_back = np.arange(1, n_preceding + 1)
    preceding = standards[n_before[has_standards, None] - steps_back]

    names, data = brain_channels(epochs)
    with np.errstate(invalid="ignore"):  # bad channels may hold inf
        differences = data[deviants[has_standards]] - data[preceding].mean(axis=1)
    kept = epochs[deviants].drop(~has_standards, reason="NO_STANDARD", verbose=False)
    n_reused = preceding.size - len(np.unique(preceding))
    logger.info(
        f"{len(kept)} difference trials; {(~has_standards).sum()} deviants lacked "
        f"standards, and {n_reused} standards were used again."
    )
    return with_data(kept, names, differences)


@verbose
def align_trials(
    epochs: mne.BaseEpochs,
    latencies: ArrayLike | str,
    *,
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs:
    """Shift each trial so that its latency falls on its event type's median.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    latencies : array, shape (n_trials,) | str
        In seconds, or the name of the metadata column that holds them.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        A copy with its EEG and MEG channels shifted by whole samples, and the edge
        value repeated where a trial runs out. Trials with a NaN latency are dropped
        as ``NO_LATENCY``.

    Notes
    -----
    Aligning on latencies estimated from the same trials also aligns their noise, so
    the peak of the aligned average is too large, and its SNR is no evidence.
    """
    epochs = load_trials(loaded_copy(epochs), None, min_trials=1).epochs
    if isinstance(latencies, str):
        if epochs.metadata is None or latencies not in epochs.metadata:
            raise InputError(
                f"The metadata have no column '{latencies}'. Run "
                "estimate_single_trials first, or pass the values."
            )
        latencies = epochs.metadata[latencies]
    values = np.asarray(latencies, dtype=float)
    if values.shape != (len(epochs),):
        raise InputError(
            f"latencies has the shape {values.shape}. Give one value for each of the "
            f"{len(epochs)} trials."
        )
    known = np.isfinite(values)
    if not known.any():
        raise InputError("Every latency is NaN, so there is nothing to align on.")
    if not known.all():
        warn(f"{(~known).sum()} trial(s) have no latency and are dropped.")
    epochs.drop(~known, reason="NO_LATENCY", verbose=False)

    # The lower median is one trial's own latency, so that trial does not move.
    samples = values[known] * epochs.info["sfreq"]
    lags = np.zeros(len(samples), dtype=int)
    for members in split_conditions(epochs).values():
        centre = np.quantile(samples[members], 0.5, method="lower")
        lags[members] = np.rint(samples[members] - centre)
    if np.abs(lags).max() >= len(epochs.times):
        farthest = np.flatnonzero(known)[np.abs(lags).argmax()]
        raise InputError(
            f"The latency of trial {farthest} would shift it out of the epoch. Give "
            "latencies in seconds."
        )
    names, data = brain_channels(epochs)
    return with_data(epochs, names, shift_trials(data, lags))
