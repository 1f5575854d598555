"""Trials rebuilt from a few waveforms: their components, or their average's lobes."""

from collections.abc import Sequence

import mne
import numpy as np
from mne import verbose

from ..._inputs import Picks, load_trials, loaded_copy, split_conditions, with_data
from ..._runtime import (
    InputError,
    check_number,
    check_option,
    single_threaded_blas,
    warn,
)
from ..selection import MIN_TRIALS
from ._regression import fitted_trials

_REGRESSIONS = ("mlr", "mlrd")
_MIN_FITTED_SAMPLES = 5


class _DefaultComponents(tuple):
    """Tells the default ``components`` from the same numbers given by the caller."""


_FIRST_TWO = _DefaultComponents((0, 1))


def _from_components(trials: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Rebuild ``(n_trials, n_times)`` trials from these of their singular vectors."""
    scores, sizes, waveforms = np.linalg.svd(trials, full_matrices=False)
    return (scores[:, kept] * sizes[kept]) @ waveforms[kept]


def _from_principal_components(
    trials: np.ndarray, kept: np.ndarray | None, variance: float
) -> np.ndarray:
    """Keep the average, and chosen components or a share of the variance around it."""
    average = trials.mean(axis=0)
    deviations = trials - average
    if kept is None:
        # The fewest leading components that explain the share
        explained = np.cumsum(np.linalg.svdvals(deviations) ** 2)
        kept = np.arange(np.searchsorted(explained, variance * explained[-1]) + 1)
    return average + _from_components(deviations, kept)


def _existing_components(
    chosen: np.ndarray, n_components: int, method: str, condition: str
) -> np.ndarray:
    """Check the chosen components against the number that a condition has."""
    if chosen[-1] >= n_components:
        problem = (
            f"Condition '{condition}' has components 0 to {n_components - 1}, not "
            f"{chosen[-1]}."
        )
        if method == "svd":
            raise InputError(f"{problem} Choose from those.")
        warn(f"{problem} Of those chosen, only the ones that it has are kept.")
    return chosen[chosen < n_components]


@verbose
def denoise_trials(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    method: str = "pca",
    variance: float = 0.95,
    components: Sequence[int] = _FIRST_TWO,
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs:
    """Rebuild each channel's trials from a few waveforms, within each event type.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    picks : str | list | slice | None
        The channels to denoise. None takes the good EEG and MEG channels.
    method : "pca" | "svd" | "mlr" | "mlrd"
        PCA decomposes the trials around their average, which it leaves as it is.
        SVD decomposes the trials themselves. MLR and MLRd return each trial's fit by
        the regressions of :func:`estimate_single_trials`, on every lobe of the average
        that reaches a fifth of the largest. They fit from the stimulus on; before it,
        a trial is its fitted constant.
    variance : float
        For PCA without ``components``, the share of the variance to keep.
    components : list of int
        For PCA and SVD, the components to keep, counted from 0. If they are not given,
        SVD keeps the first two, and PCA goes by ``variance``.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        A copy. Its trials are no longer independent, so their SNR is inflated, and
        tests across them are invalid.

    References
    ----------
    Dimitriadis, Brindley, Evans, Linden & Singh (2018), Frontiers in
    Neuroinformatics 12:59, figures 10 to 13.
    """
    check_option("method", method, ("pca", "svd", *_REGRESSIONS))
    check_number("variance", variance, 1e-9, 1)
    chosen = np.unique(components)
    if not len(chosen) or chosen.dtype.kind != "i" or chosen[0] < 0:
        raise InputError(
            f"components must be indices such as (0, 1), got {components}."
        )
    components_given = not isinstance(components, _DefaultComponents)
    if components_given and method in _REGRESSIONS:
        raise InputError(
            f"method='{method}' has no components. Leave them out, or use 'pca' or "
            "'svd'."
        )
    trials = load_trials(loaded_copy(epochs), picks, min_trials=MIN_TRIALS)
    sfreq = trials.epochs.info["sfreq"]
    stimulus = int(np.searchsorted(trials.times, 0))
    n_after_stimulus = len(trials.times) - stimulus
    if method in _REGRESSIONS and n_after_stimulus < _MIN_FITTED_SAMPLES:
        raise InputError(
            f"method='{method}' fits from time 0 on, where the epochs have "
            f"{n_after_stimulus} sample(s), and at least {_MIN_FITTED_SAMPLES} are "
            "needed. Cut longer epochs, or move time 0 with shift_time."
        )

    def rebuild(signals: np.ndarray, kept: np.ndarray | None) -> np.ndarray:
        if method == "pca":
            return _from_principal_components(signals, kept, variance)
        if kept is not None:
            return _from_components(signals, kept)
        return fitted_trials(signals, stimulus, sfreq, dispersion=method == "mlrd")

    data = trials.data.copy()
    for name, members in split_conditions(trials.epochs).items():
        if len(members) < MIN_TRIALS:
            warn(f"Condition '{name}' has under {MIN_TRIALS} trials and is unchanged.")
            continue
        kept = None
        if method == "svd" or components_given:
            n_components = min(len(members), len(trials.times))
            kept = _existing_components(chosen, n_components, method, name)
        with single_threaded_blas():  # the matrices are too small to share out
            for channel in range(data.shape[1]):
                data[members, channel] = rebuild(data[members, channel], kept)
    return with_data(trials.epochs, trials.ch_names, data)
