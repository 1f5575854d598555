"""The file's projectors, and a reference of named channels."""

from typing import Any

import mne

from ..._inputs import channel_types, pick_names
from ..._runtime import InputError, name_list, warn
from ..options import REFERENCE_WORDS
from ._channel_types import eeg_names, is_average_projector, is_bipolar, retype


def apply_projectors(inst: Any, *, skip_average: bool = False) -> list[str]:
    """Apply pending projectors in place, as MNE's readers do, and say so."""
    notes = []
    eeg = eeg_names(inst.info)
    for index, projector in reversed(list(enumerate(inst.info["projs"]))):
        if not is_average_projector(projector):
            continue
        columns = projector["data"]["col_names"]
        strays = [name for name in columns if name in inst.ch_names and name not in eeg]
        if projector["active"]:
            if strays:
                notes.append(
                    f"The file's average reference included {name_list(strays)}; any "
                    "new --reference removes them from it."
                )
        elif skip_average or strays:
            inst.del_proj(index)
            if eeg and not skip_average:
                inst.set_eeg_reference("average", projection=True, verbose="error")
                notes.append(
                    f"Took {name_list(strays)} out of the file's average reference."
                )
    pending = [each["desc"] for each in inst.info["projs"] if not each["active"]]
    if pending:
        inst.apply_proj(verbose="error")
        notes.append(f"Applied the file's projector(s) {name_list(pending)}.")
    return notes


def describe_kept_reference(info: mne.Info) -> str:
    """Name the reference that the data have, which projectors may have changed."""
    eeg = set(eeg_names(info))
    applied = [
        projector
        for projector in info["projs"]
        if projector["active"] and eeg.intersection(projector["data"]["col_names"])
    ]
    if any(is_average_projector(projector) for projector in applied):
        return "the average, by the recording's projector"
    return "unchanged, but for the recording's projectors" if applied else "as recorded"


def describe_reference_channels(names: list[str]) -> str:
    """Say in a line which channels are the reference."""
    mean = "the mean of " if len(names) > 1 else ""
    return f"EEG reference: {mean}{name_list(names)}."


def refuse_bipolar(info: mne.Info) -> None:
    """Refuse a new reference for channels that have no common one."""
    if is_bipolar(info):
        raise InputError(
            f"The EEG is bipolar ({name_list(eeg_names(info), 2)}), and has no common "
            "reference to change. Use the reference 'recorded'."
        )


def check_reference_channels(info: mne.Info, names: list[str]) -> None:
    """Refuse reference channels that are absent or bad."""
    if absent := [name for name in names if name not in info["ch_names"]]:
        raise InputError(
            f"The reference must be one of {name_list(REFERENCE_WORDS)} or channels, "
            f"and there is no channel {name_list(absent)}. Choose from "
            f"{name_list(info['ch_names'], 300)}."
        )
    if bad := [name for name in names if name in info["bads"]]:
        raise InputError(
            f"The reference channel {name_list(bad)} is marked as bad. Choose another."
        )


def warn_if_referenced_apart(info: mne.Info, names: list[str]) -> None:
    """Warn if an earlier re-referencing left out the new reference channels."""
    was_changed = info["custom_ref_applied"] or any(
        projector["active"] and is_average_projector(projector)
        for projector in info["projs"]
    )
    apart = [n for n in names if n in info["ch_names"] and n not in eeg_names(info)]
    if was_changed and apart:
        warn(
            f"The EEG was re-referenced before, while {name_list(apart)} was not typed "
            "as EEG and may have kept the old reference. Start from the original file."
        )


def set_reference_channels(inst: Any, names: list[str] | None) -> None:
    """Subtract the channels' mean from all EEG, in place; None is all good EEG."""
    refuse_bipolar(inst.info)
    if not eeg_names(inst.info):
        raise InputError("There is no EEG to re-reference. Leave the reference out.")
    if names is None:
        names = pick_names(inst.info, "eeg", minimum=2)
    check_reference_channels(inst.info, names)
    # MNE shifts only good EEG. Bad channels and the reference's own go with it here,
    # so that all share one reference.
    types = dict(zip(names, channel_types(inst.info, names), strict=True))
    others = {name: kind for name, kind in types.items() if kind != "eeg"}
    bads = list(inst.info["bads"])
    retype(inst, dict.fromkeys(others, "eeg"))
    inst.info["bads"] = []
    try:
        inst.set_eeg_reference(names, ch_type="eeg", verbose="error")
    except RuntimeError as error:  # projectors that are not applied yet
        raise InputError(str(error)) from None
    inst.info["bads"] = bads
    retype(inst, others)
