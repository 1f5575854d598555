"""Mark as bad the channels that would otherwise stop the analysis of a group."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np

from ..._inputs import channel_indices, is_empty_average, pick_names
from ..._runtime import InputError, name_list, warn
from ._channel_types import retype


def _add_bads(inst: Any, names: Sequence[str]) -> None:
    inst.info["bads"] = list(dict.fromkeys([*inst.info["bads"], *names]))


def mark_unlike_types(inst: Any, types: Mapping[str, str]) -> None:
    """Give channels the type that they have in most subjects, and mark them as bad."""
    types = {name: kind for name, kind in types.items() if name in inst.ch_names}
    if types:
        retype(inst, types)
        _add_bads(inst, list(types))
        warn(
            f"Channel {name_list(types)} has no position or another type than in most "
            "subjects, and is treated as bad."
        )


def mark_missing_values(inst: Any) -> None:
    """Mark the good channels of epochs or an average that have NaN or inf."""
    is_average = isinstance(inst, mne.Evoked)
    if is_average and is_empty_average(inst):
        return
    data = inst.data if is_average else inst.get_data(copy=False)
    with np.errstate(invalid="ignore", over="ignore"):
        sums = data.sum(axis=-1).reshape(-1, len(inst.ch_names))  # (trial, channel)
    is_spoilt = ~np.isfinite(sums).all(axis=0)
    if not is_spoilt.any():
        return
    good = pick_names(inst.info, None, minimum=0)
    spoilt = np.array(good)[is_spoilt[channel_indices(inst.info, good)]].tolist()
    if len(spoilt) > len(good) / 2:
        raise InputError(
            f"{len(spoilt)} of {len(good)} channels have NaN or inf. Drop the trials "
            "or crop the times that hold them."
        )
    if spoilt:
        _add_bads(inst, spoilt)
        warn(f"Channel {name_list(spoilt)} has NaN or inf, and is treated as bad.")
    if inst.info["bads"] and not all(each["active"] for each in inst.info["projs"]):
        # A projector would spread them to every channel, even with a weight of 0.
        bads = channel_indices(inst.info, inst.info["bads"])
        data[..., bads, :] = np.nan_to_num(data[..., bads, :], posinf=0, neginf=0)


def share_bad_channels(evokeds: Sequence[mne.Evoked]) -> None:
    """Make a channel bad in all conditions if it is in one, for one reference."""
    bads = [name for evoked in evokeds for name in evoked.info["bads"]]
    for evoked in evokeds:
        _add_bads(evoked, [name for name in bads if name in evoked.ch_names])
