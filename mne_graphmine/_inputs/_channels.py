"""Picks, channel types and their units."""

from collections.abc import Sequence
from typing import TypeAlias

import mne
import numpy as np

from .._runtime import name_list

Picks: TypeAlias = str | int | slice | Sequence[str] | Sequence[int] | np.ndarray | None

_DATA_TYPES = ("eeg", "mag", "grad", "csd", "seeg", "ecog", "dbs")
_TYPE_GROUPS = {"data": _DATA_TYPES, "meg": ("mag", "grad")}
_DISPLAY_UNITS = {
    **dict.fromkeys(("eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs"), (1e6, "µV")),
    "mag": (1e15, "fT"),
    "grad": (1e13, "fT/cm"),
    "csd": (1e3, "mV/m²"),
}


def display_unit(ch_type: str) -> tuple[float, str]:
    """Return the factor from SI units to those shown, and their name."""
    return _DISPLAY_UNITS.get(ch_type, (1.0, "AU"))


def channel_indices(info: mne.Info, names: Sequence[str]) -> list[int]:
    """Find channels by name."""
    index = {name: position for position, name in enumerate(info["ch_names"])}
    if missing := [name for name in names if name not in index]:
        raise ValueError(
            f"The data have no channel {name_list(missing)}. "
            f"Choose from {name_list(info['ch_names'], 40)}."
        )
    return [index[name] for name in names]


def channel_types(info: mne.Info, names: Sequence[str]) -> list[str]:
    """Return the type of each named channel."""
    types = info.get_channel_types()
    return [types[index] for index in channel_indices(info, names)]


def pick_names(info: mne.Info, picks: Picks, *, minimum: int = 1) -> list[str]:
    """Resolve picks as MNE does: types leave out bad channels, names do not."""
    names = _resolve(info, "data" if picks is None else picks)
    if len(set(names)) < len(names):
        repeated = sorted({name for name in names if names.count(name) > 1})
        raise ValueError(f"picks has {name_list(repeated)} twice. Name each once.")
    if len(names) < minimum:
        raise ValueError(
            f"At least {minimum} good EEG or MEG channel(s) are needed, but "
            f"picks={picks!r} leaves {len(names)}. Check picks, the channel types "
            "and info['bads']."
        )
    return names


def _resolve(info: mne.Info, picks: Picks) -> list[str]:
    ch_names = info["ch_names"]
    if isinstance(picks, slice):
        return ch_names[picks]
    wanted = np.atleast_1d(np.asarray(picks, dtype=object)).tolist()
    if all(isinstance(item, int | np.integer) for item in wanted):
        if any(isinstance(item, bool) for item in wanted):
            raise TypeError("picks cannot be a boolean mask. Use np.flatnonzero(mask).")
        if outside := [i for i in wanted if not -len(ch_names) <= i < len(ch_names)]:
            raise ValueError(
                f"picks has the index {outside[0]}, but there are only "
                f"{len(ch_names)} channels. Pick by name or by a smaller index."
            )
        return [ch_names[index] for index in wanted]
    if not all(isinstance(item, str) for item in wanted):
        raise TypeError(f"picks must be names, types or indices, got {picks!r}.")
    types = info.get_channel_types()
    groups = {**{kind: (kind,) for kind in (*_DATA_TYPES, *types)}, **_TYPE_GROUPS}
    groups["all"] = tuple(types)
    if all(item in groups and item not in ch_names for item in wanted):
        kinds = {kind for item in wanted for kind in groups[item]}
        return [
            name
            for name, kind in zip(ch_names, types, strict=True)
            if kind in kinds and name not in info["bads"]
        ]
    return [ch_names[index] for index in channel_indices(info, wanted)]


def pick_one(info: mne.Info, pick: Picks) -> str:
    """Resolve a pick that must mean exactly one channel."""
    names = pick_names(info, pick)
    if len(names) > 1:
        raise ValueError(
            f"pick must be one channel, but {pick!r} means {len(names)}. "
            f"Name one, such as '{names[0]}'."
        )
    return names[0]


def pick_one_type(info: mne.Info, picks: Picks, *, minimum: int = 1) -> list[str]:
    """Resolve picks for a graph over sensors, which takes one type at a time."""
    names = pick_names(info, picks, minimum=minimum)
    kinds = sorted(set(channel_types(info, names)))
    if len(kinds) > 1:
        raise ValueError(
            "A graph over sensors takes one channel type at a time, but these data "
            f"have {name_list(kinds)}. Choose one, such as picks='{kinds[0]}'."
        )
    return names


def brain_names(info: mne.Info) -> list[str]:
    """Return all EEG and MEG channels, bad ones included."""
    kinds = zip(info["ch_names"], info.get_channel_types(), strict=True)
    return [name for name, kind in kinds if kind in _DATA_TYPES]


def type_scales(data: np.ndarray, ch_types: Sequence[str]) -> np.ndarray:
    """Return ``(n_channels, 1)`` divisors that give each type unit variance."""
    scales = np.ones(len(ch_types))
    variances = np.mean([trial.var(axis=-1) for trial in data], axis=0)
    for kind in set(ch_types):
        of_kind = np.array(ch_types) == kind
        scales[of_kind] = np.sqrt(variances[of_kind].mean()) or 1.0
    return scales[:, None]
