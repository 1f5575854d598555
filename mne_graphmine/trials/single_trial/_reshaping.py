"""New trials from old: differences, realignment and low-rank denoising."""

from collections.abc import Sequence

import mne
import numpy as np
from mne.utils import logger, verbose
from numpy.typing import ArrayLike

from ..._inputs import (
    Picks,
    brain_channels,
    condition_indices,
    load_trials,
    loaded_copy,
    split_conditions,
    with_data,
)
from ..._runtime import check_number, check_option, warn
from ..selection import MIN_TRIALS
from ._latency_models import shift_trials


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
        raise ValueError(f"'{deviant}' and '{standard}' share trials. Choose others.")
    samples = epochs.events[:, 0]
    standards = standards[np.argsort(samples[standards], kind="stable")]
    n_before = np.searchsorted(samples[standards], samples[deviants])
    enough = n_before >= n_preceding
    if not enough.any():
        raise ValueError(
            f"No trial of '{deviant}' has {n_preceding} of '{standard}' before it. "
            "Lower n_preceding, and keep the trials' order of recording."
        )
    preceding = standards[n_before[enough, None] - np.arange(1, n_preceding + 1)]
    names, data = brain_channels(epochs)
    with np.errstate(invalid="ignore"):  # bad channels may hold inf
        differences = data[deviants[enough]] - data[preceding].mean(axis=1)
    out = epochs[deviants].drop(~enough, reason="NO_STANDARD", verbose=False)
    logger.info(
        f"{len(out)} difference trials; {(~enough).sum()} deviants lacked standards, "
        f"and {preceding.size - len(np.unique(preceding))} standards were used again."
    )
    return with_data(out, names, differences)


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
            raise ValueError(
                f"The metadata have no column '{latencies}'. Run "
                "estimate_single_trials first, or pass the values."
            )
        latencies = epochs.metadata[latencies]
    values = np.asarray(latencies, dtype=float)
    if values.shape != (len(epochs),):
        raise ValueError(
            f"latencies has the shape {values.shape}. Give one value for each of the "
            f"{len(epochs)} trials."
        )
    known = np.isfinite(values)
    if not known.any():
        raise ValueError("Every latency is NaN, so there is nothing to align on.")
    if not known.all():
        warn(f"{(~known).sum()} trial(s) have no latency and are dropped.")
    epochs.drop(~known, reason="NO_LATENCY", verbose=False)
    samples = values[known] * epochs.info["sfreq"]
    lags = np.zeros(len(samples), dtype=int)
    for members in split_conditions(epochs).values():
        centre = np.quantile(samples[members], 0.5, method="lower")
        lags[members] = np.rint(samples[members] - centre)
    if np.abs(lags).max() >= len(epochs.times):
        raise ValueError(
            f"The latency of trial {np.flatnonzero(known)[np.abs(lags).argmax()]} "
            "would shift it out of the epoch. Give latencies in seconds."
        )
    names, data = brain_channels(epochs)
    return with_data(epochs, names, shift_trials(data, lags))


@verbose
def denoise_trials(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    method: str = "pca",
    variance: float = 0.95,
    components: Sequence[int] = (0, 1),
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs:
    """Keep the main components of each channel's trials, within each event type.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    picks : str | list | slice | None
        The channels to denoise. None takes the good EEG and MEG channels.
    method : "pca" | "svd"
        PCA decomposes the trials around their average, which it leaves as it is.
        SVD decomposes the trials themselves.
    variance : float
        For PCA, the share of the variance to keep.
    components : list of int
        For SVD, the components to keep, counted from 0.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        A copy. Its trials are no longer independent, so their SNR is inflated.
    """
    check_option("method", method, ("pca", "svd"))
    check_number("variance", variance, 1e-9, 1)
    chosen = np.unique(components)
    if not len(chosen) or chosen.dtype.kind != "i" or chosen[0] < 0:
        raise ValueError(
            f"components must be indices such as (0, 1), got {components}."
        )
    trials = load_trials(loaded_copy(epochs), picks, min_trials=MIN_TRIALS)
    data = trials.data.copy()
    for name, members in split_conditions(trials.epochs).items():
        if len(members) < MIN_TRIALS:
            warn(f"Condition '{name}' has under {MIN_TRIALS} trials and is unchanged.")
            continue
        rank = min(len(members), len(trials.times))
        if method == "svd" and chosen[-1] >= rank:
            raise ValueError(
                f"Condition '{name}' has components 0 to {rank - 1}, not {chosen[-1]}. "
                "Choose from those."
            )
        for row in range(data.shape[1]):
            own = data[members, row]
            mean = own.mean(axis=0) if method == "pca" else 0.0
            left, values, right = np.linalg.svd(own - mean, full_matrices=False)
            explained = np.cumsum(values**2)
            n_needed = np.searchsorted(explained, variance * explained[-1]) + 1
            kept = slice(n_needed) if method == "pca" else chosen
            data[members, row] = mean + left[:, kept] * values[kept] @ right[kept]
    return with_data(trials.epochs, trials.ch_names, data)
