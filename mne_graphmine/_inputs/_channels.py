"""Picks, channel types and their units."""

from collections.abc import Sequence
from typing import TypeAlias

import mne
import numpy as np

from .._runtime import InputError, name_list

Picks: TypeAlias = str | int | slice | Sequence[str] | Sequence[int] | np.ndarray | None

_DATA_TYPES = ("eeg", "mag", "grad", "csd", "seeg", "ecog", "dbs")
_TYPE_GROUPS = {"data": _DATA_TYPES, "meg": ("mag", "grad")}


def channel_indices(info: mne.Info, names: Sequence[str]) -> list[int]:
    """Find channels by name."""
    index = {name: position for position, name in enumerate(info["ch_names"])}
    missing = [name for name in names if name not in index]
    if missing:
        raise InputError(
            f"The data have no channel {name_list(missing)}. "
            f"Choose from {name_list(info['ch_names'], 40)}."
        )
    return [index[name] for name in names]


def _all_types(info: mne.Info) -> list[str]:
    """Return every channel's type; ``get_channel_types`` spends most on its picks."""
    return [mne.channel_type(info, index) for index in range(len(info["chs"]))]


def channel_types(info: mne.Info, names: Sequence[str]) -> list[str]:
    """Return the type of each named channel."""
    types = _all_types(info)
    return [types[index] for index in channel_indices(info, names)]


def pick_names(info: mne.Info, picks: Picks, *, minimum: int = 1) -> list[str]:
    """Resolve picks as MNE does: types leave out bad channels, names do not."""
    names = _resolve(info, "data" if picks is None else picks)
    if len(set(names)) < len(names):
        repeated = sorted({name for name in names if names.count(name) > 1})
        raise InputError(f"picks has {name_list(repeated)} twice. Name each once.")
    if len(names) < minimum:
        raise InputError(
            f"At least {minimum} good EEG or MEG channel(s) are needed, but "
            f"picks={picks!r} leaves {len(names)}. Check picks, the channel types "
            "and info['bads']."
        )
    return names


def _resolve(info: mne.Info, picks: Picks) -> list[str]:
    """Return the names that a slice, indices, types or names stand for."""
    ch_names = info["ch_names"]
    if isinstance(picks, slice):
        return ch_names[picks]
    # As objects, so that a mixture of indices and names is not turned into text.
    wanted = np.atleast_1d(np.asarray(picks, dtype=object)).tolist()
    if all(isinstance(item, int | np.integer) for item in wanted):
        return _names_at(ch_names, wanted)
    if not all(isinstance(item, str) for item in wanted):
        raise TypeError(f"picks must be names, types or indices, got {picks!r}.")

    # The words are types only if all of them are, and none is a channel's name too.
    types = _all_types(info)
    types_by_word: dict[str, Sequence[str]] = {
        **{kind: [kind] for kind in (*_DATA_TYPES, *types)},
        **_TYPE_GROUPS,
        "all": types,
    }
    if all(word in types_by_word and word not in ch_names for word in wanted):
        wanted_types = {kind for word in wanted for kind in types_by_word[word]}
        return [
            name
            for name, kind in zip(ch_names, types, strict=True)
            if kind in wanted_types and name not in info["bads"]
        ]
    return [ch_names[index] for index in channel_indices(info, wanted)]


def _names_at(ch_names: list[str], indices: list[int]) -> list[str]:
    """Return the names at checked indices, which may count from the end."""
    if any(isinstance(index, bool) for index in indices):
        raise TypeError("picks cannot be a boolean mask. Use np.flatnonzero(mask).")
    for index in indices:
        if not -len(ch_names) <= index < len(ch_names):
            raise InputError(
                f"picks has the index {index}, but there are only "
                f"{len(ch_names)} channels. Pick by name or by a smaller index."
            )
    return [ch_names[index] for index in indices]


def pick_one(info: mne.Info, pick: Picks) -> str:
    """Resolve a pick that must mean exactly one channel."""
    names = pick_names(info, pick)
    if len(names) > 1:
        raise InputError(
            f"pick must be one channel, but {pick!r} means {len(names)}. "
            f"Name one, such as '{names[0]}'."
        )
    return names[0]


def pick_one_type(info: mne.Info, picks: Picks, *, minimum: int = 1) -> list[str]:
    """Resolve picks for a graph over sensors, which takes one type at a time."""
    names = pick_names(info, picks, minimum=minimum)
    kinds = sorted(set(channel_types(info, names)))
    if len(kinds) > 1:
        raise InputError(
            "A graph over sensors takes one channel type at a time, but these data "
            f"have {name_list(kinds)}. Choose one, such as picks='{kinds[0]}'."
        )
    return names


def names_of_type(info: mne.Info, ch_types: Sequence[str] = _DATA_TYPES) -> list[str]:
    """Return the channels of some types, by default EEG and MEG, bad ones included."""
    kinds = zip(info["ch_names"], _all_types(info), strict=True)
    return [name for name, kind in kinds if kind in ch_types]


def type_scales(data: np.ndarray, ch_types: Sequence[str]) -> np.ndarray:
    """Return ``(n_channels, 1)`` divisors that give each type unit variance."""
    # (channel,): the variance over time, averaged over trials. A trial at a time
    # needs no copy of all the data.
    variances = np.mean([trial.var(axis=-1) for trial in data], axis=0)
    scales = np.ones(len(ch_types))
    for kind in set(ch_types):
        of_kind = np.array(ch_types) == kind
        deviation = np.sqrt(variances[of_kind].mean())
        if deviation != 0:  # a flat type is left as it is
            scales[of_kind] = deviation
    return scales[:, None]
