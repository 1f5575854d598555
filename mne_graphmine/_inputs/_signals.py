"""Take checked arrays out of Epochs and Evoked, leaving the objects unchanged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import mne
import numpy as np

from .._runtime import InputError, InputTypeError, check_memory, name_list, warn
from ._channels import (
    Picks,
    channel_indices,
    channel_types,
    names_of_type,
    pick_names,
    type_scales,
)
from ._times import time_window

Instance = TypeVar("Instance", mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked)

_FLAT = 1e-10  # the range of a constant signal, as a share of its size


@dataclass(frozen=True)
class Trials:
    """Finite single trials of the picked channels and window."""

    epochs: mne.BaseEpochs  # loaded; may be the caller's own object
    data: np.ndarray  # (n_trials, n_channels, n_times); may be a read-only view
    ch_names: list[str]
    ch_types: list[str]
    times: np.ndarray

    def scaled(self) -> np.ndarray:
        """Return the data with each channel type at unit variance."""
        return self.data / type_scales(self.data, self.ch_types)


def check_type(name: str, value: object, *types: type) -> None:
    """Refuse an object of the wrong MNE class."""
    if not isinstance(value, types):
        wanted = " or ".join(kind.__name__.removeprefix("Base") for kind in types)
        raise InputTypeError(f"{name} must be {wanted}, got {type(value).__name__}.")


def loaded(epochs: mne.BaseEpochs) -> mne.BaseEpochs:
    """Return preloaded epochs; loading drops trials, so it happens on a copy."""
    check_type("epochs", epochs, mne.BaseEpochs)
    if epochs.preload:
        return epochs
    check_memory(
        8.0 * len(epochs.events) * len(epochs.ch_names) * len(epochs.times),
        f"Loading {len(epochs.events)} trials",
        "Cut the epochs with fewer picks or a larger decim.",
    )
    return epochs.copy().load_data()


def loaded_copy(epochs: mne.BaseEpochs) -> mne.BaseEpochs:
    """Return preloaded epochs that may be changed."""
    preloaded = loaded(epochs)
    return epochs.copy() if preloaded is epochs else preloaded


def editable_copy(inst: Instance) -> Instance:
    """Return a loaded copy of a Raw, Epochs or Evoked."""
    if isinstance(inst, mne.BaseEpochs):
        return loaded_copy(inst)
    if isinstance(inst, mne.Evoked):
        return inst.copy()
    return inst.copy().load_data()


def check_finite(data: np.ndarray, ch_names: Sequence[str]) -> None:
    """Name the first NaN or inf in ``([n_trials,] n_channels, n_times)`` data."""
    # One NaN or inf spoils its signal's sum, which spares a mask as large as the data.
    with np.errstate(invalid="ignore", over="ignore"):
        finite = np.isfinite(data.sum(axis=-1))
    if finite.all():
        return
    first = np.argwhere(~finite)[0]
    channel = ch_names[first[-1]]
    if data.ndim == 2:
        raise InputError(
            f"The data have NaN or inf in channel '{channel}'. "
            "Add the channel to info['bads']."
        )
    raise InputError(
        f"The data have NaN or inf in trial {first[0]}, channel '{channel}'. "
        "Drop that trial, or add the channel to info['bads']."
    )


def load_trials(
    epochs: mne.BaseEpochs,
    picks: Picks,
    tmin: float | None = None,
    tmax: float | None = None,
    *,
    min_trials: int = 2,
    min_times: int = 1,
) -> Trials:
    """Load, pick, crop and check single trials."""
    check_type("epochs", epochs, mne.BaseEpochs)
    names = pick_names(epochs.info, picks)
    window = time_window(epochs.times, tmin, tmax, minimum=min_times)
    epochs = loaded(epochs)
    if len(epochs) < min_trials:
        raise InputError(
            f"At least {min_trials} trial(s) are needed, got {len(epochs)}. Pass more "
            "trials, or see epochs.drop_log for those that were rejected."
        )
    data = epochs.get_data(copy=False, verbose=False)[..., window]
    if names != epochs.ch_names:
        data = data[:, channel_indices(epochs.info, names)]
    data = _as_real(data)
    check_finite(data, names)
    types = channel_types(epochs.info, names)
    return Trials(epochs, data, names, types, epochs.times[window].copy())


def load_average(evoked: mne.Evoked, names: Sequence[str]) -> np.ndarray:
    """Return the finite ``(n_channels, n_times)`` data of the named channels."""
    data = _as_real(evoked.data[channel_indices(evoked.info, names)])
    check_finite(data, names)
    return data


def _as_real(data: np.ndarray) -> np.ndarray:
    """Return float64 data as a read-only view, since they may be the caller's."""
    if np.iscomplexobj(data):
        raise InputTypeError("The data are complex. Pass them before apply_hilbert.")
    view = np.asarray(data, dtype=float).view()
    view.flags.writeable = False
    return view


def is_flat(data: np.ndarray) -> np.ndarray:
    """Tell which signals (last axis) are constant, to rounding."""
    high = data.max(axis=-1)
    low = data.min(axis=-1)
    size = np.maximum(np.abs(high), np.abs(low))
    return high - low <= _FLAT * size


def warn_flat_channels(trials: Trials, consequence: str) -> np.ndarray:
    """Warn of channels that are flat in every trial, and return their mask."""
    # The first trial clears nearly all channels, which spares reading the others.
    flat = np.asarray(is_flat(trials.data[0]))
    flat[flat] = is_flat(trials.data[:, flat]).all(axis=0)
    if flat.any():
        warn(
            f"Channel {name_list(np.array(trials.ch_names)[flat])} is flat, so "
            f"{consequence}. Add it to info['bads']."
        )
    return flat


def warn_copied_trials(trials: Trials, consequence: str) -> None:
    """Warn of trials that are exact copies of others, and not flat."""
    # Some 16 samples of each channel are enough to tell trials apart.
    step = max(trials.data.shape[-1] // 16, 1)
    excerpts = np.ascontiguousarray(trials.data[..., ::step])
    is_varied = ~is_flat(excerpts).all(axis=1)
    varied = [excerpt.tobytes() for excerpt in excerpts[is_varied]]
    n_copies = len(varied) - len(set(varied))
    if n_copies:
        warn(f"{n_copies} trial(s) are duplicated, {consequence}. Check the events.")


def split_conditions(epochs: mne.BaseEpochs) -> dict[str, np.ndarray]:
    """Return the trial indices of each event type that has trials."""
    # Of two names for one code the first counts. A code with none is its own name.
    trial_codes = epochs.events[:, 2]
    name_by_code: dict[int, str] = {}
    for name, code in epochs.event_id.items():
        name_by_code.setdefault(code, str(name))
    for code in trial_codes:
        name_by_code.setdefault(code, str(code))
    return {
        name: np.flatnonzero(trial_codes == code)
        for code, name in name_by_code.items()
        if code in trial_codes
    }


def has_tags(name: str, condition: str) -> bool:
    """Tell whether a name has all of a condition's ``/``-separated tags."""
    return set(condition.split("/")) <= set(name.split("/"))


def condition_indices(epochs: mne.BaseEpochs, condition: str) -> np.ndarray:
    """Find a condition's trials by its name or by ``/``-separated tags.

    Unlike ``epochs[condition]``, this never reads a name as a metadata query.
    """
    if not isinstance(condition, str):
        raise TypeError(f"A condition must be an event name, got {condition!r}.")
    codes = [
        code for name, code in epochs.event_id.items() if has_tags(name, condition)
    ]
    indices = np.flatnonzero(np.isin(epochs.events[:, 2], codes))
    if not len(indices):
        raise InputError(
            f"There is no trial of condition '{condition}'. "
            f"Choose from {name_list(split_conditions(epochs))}."
        )
    return indices


def brain_channels(
    epochs: mne.BaseEpochs, also: Sequence[str] = ()
) -> tuple[list[str], np.ndarray]:
    """Return the names and a copy of all EEG and MEG, bad channels included."""
    names = list(dict.fromkeys([*names_of_type(epochs.info), *also]))
    data = epochs.get_data(picks=channel_indices(epochs.info, names), verbose=False)
    return names, data


def with_data(inst: Instance, names: Sequence[str], data: np.ndarray) -> Instance:
    """Replace the named channels' data in a loaded object, in place."""
    picks = channel_indices(inst.info, names)
    return inst.apply_function(
        lambda _: data, picks=picks, channel_wise=False, verbose=False
    )
