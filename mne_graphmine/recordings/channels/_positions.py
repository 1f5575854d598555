"""Give EEG channels standard names and positions."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..._inputs import has_position, pick_names
from ..._runtime import InputError, name_list
from ._biosemi import guess_cap, match_sockets, socket_numbers
from ._channel_types import (
    bipolar_names,
    eeg_names,
    electrode_pair,
    is_bipolar,
    is_old_name,
    plain_label,
    retype,
    standard_template,
)

_ENOUGH = 1 / 3  # of the channels typed EEG; clinical files type everything so
_LARGEST_ANGLE = 45.0  # degrees between a typical electrode and its label's place


@dataclass
class Placement:
    """What was done to give the channels positions."""

    renamed: dict[str, str] = field(default_factory=dict)  # old name: new name
    notes: list[str] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)  # and so no longer EEG


def place_channels(inst: Any, montage: str | None) -> Placement:
    """Set positions in place, where they are missing or a montage is named."""
    placement = Placement()
    eeg = eeg_names(inst.info)
    if not eeg or is_bipolar(inst.info):
        return placement
    if montage is not None or has_position(inst.info, eeg).mean() < 0.5:
        placement = _match_montage(inst, eeg, montage and os.fspath(montage))
    elif _contradict_labels(inst.info, eeg):
        placement = _match_montage(inst, eeg, None)
        placement.notes.insert(
            0, "The file's positions are far from their labels' places, and unused."
        )
    good = pick_names(inst.info, "eeg", minimum=0)
    placed = has_position(inst.info, good) if good else np.zeros(1, dtype=bool)
    if _ENOUGH <= placed.mean() < 1:
        lost = np.array(good)[~placed].tolist()
        retype(inst, dict.fromkeys(lost, "misc"))
        placement.unplaced = lost
        placement.notes.append(
            f"Left out, as they have no position: {name_list(lost, 30)}."
        )
    return placement


def _read_montage(montage: str) -> mne.channels.DigMontage:
    known = mne.channels.get_builtin_montages()
    for name in (montage, montage.replace("standard_", "colin27_")):
        if name in known:
            return mne.channels.make_standard_montage(name)
    if not Path(montage).is_file():
        raise InputError(
            f"The montage '{montage}' is neither a file nor one of MNE's: "
            f"{name_list(known, 50)}."
        )
    if montage.endswith(".fif"):
        return mne.channels.read_dig_fif(montage, verbose="error")
    return mne.channels.read_custom_montage(montage)


def _match_labels(
    info: mne.Info, eeg: list[str], template: mne.channels.DigMontage
) -> dict[str, str]:
    """Map channels to the template's names, never two to one."""
    # Where a template has both T3 and T7, the newer name comes last, and wins.
    names = sorted(template.ch_names, key=lambda name: not is_old_name(name))
    by_label = {plain_label(name): name for name in names}
    if "E1" in names and "Cz" in names:  # EGI's nets, whose last channel is the vertex
        for alias in (f"e{len(names)}", "vref", "vertex reference"):
            by_label.setdefault(alias, "Cz")
    bipolar = bipolar_names(info)
    matched: dict[str, str] = {}
    for name in eeg:
        pair = None if name in bipolar else electrode_pair(name)
        target = by_label.get(plain_label(name)) or (pair and by_label.get(pair[0]))
        is_taken = target in info["ch_names"] or target in matched.values()
        if target and (target == name or not is_taken):
            matched[name] = target
    return matched


def _are_standard(matched: dict[str, str], eeg: list[str]) -> bool:
    """Return whether the labels are 10-05 names, not numbers that match by chance."""
    has_midline = any(name.isalpha() for name in matched.values())
    return len(matched) >= _ENOUGH * len(eeg) and has_midline


def _contradict_labels(info: mne.Info, eeg: list[str]) -> bool:
    """Return whether positions disagree with labels, as when the axes are swapped."""
    template = standard_template()
    placed = np.array(eeg)[has_position(info, eeg)].tolist()
    matched = _match_labels(info, placed, template)
    if len(matched) < 8 or not _are_standard(matched, eeg):
        return False
    standard_places = template.get_positions()["ch_pos"]
    places = {channel["ch_name"]: channel["loc"][:3] for channel in info["chs"]}
    # (2, channel, xyz): directions from the centre of each set of electrodes
    clouds = np.array(
        [
            [places[name] for name in matched],
            [standard_places[name] for name in matched.values()],
        ]
    )
    clouds -= clouds.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(clouds, axis=2, keepdims=True)
    clouds /= np.maximum(lengths, 1e-12)
    cosines = np.sum(clouds[0] * clouds[1], axis=1)
    return bool(np.median(cosines) < np.cos(np.radians(_LARGEST_ANGLE)))


def _match_montage(inst: Any, eeg: list[str], montage: str | None) -> Placement:
    placement = Placement()
    if montage is None:
        montage = guess_cap(eeg)
        if montage is not None:
            placement.notes.append(
                f"The labels are BioSemi's, so its standard cap '{montage}' is "
                "assumed; --montage names another."
            )
    template = standard_template() if montage is None else _read_montage(montage)
    title = "the standard 10-05 montage" if montage is None else f"'{montage}'"
    sockets = socket_numbers(eeg) if re.fullmatch(r"biosemi\d+", montage or "") else {}
    if sockets:
        matched = match_sockets(eeg, template)
        # They must go, as sockets such as C3 would clash with the cap's names.
        if unused := [name for name in sockets if name not in matched]:
            inst.drop_channels(unused)
            placement.notes.append(f"Left out, as not on {title}: {name_list(unused)}.")
        others = set(inst.ch_names) - set(matched)
        if clashing := sorted(others & set(matched.values())):
            raise InputError(
                f"The cap {title} has an electrode {name_list(clashing)}, and so has "
                "the recording beside the cap's. Rename that channel."
            )
    else:
        matched = _match_labels(inst.info, eeg, template)
        if montage is None and not _are_standard(matched, eeg):
            placement.notes.append(
                "The EEG has no positions, and its labels are not those of the 10-05 "
                "system. Name the cap with --montage."
            )
            return placement
        if len(matched) < _ENOUGH * len(eeg):
            raise InputError(
                f"Only {len(matched)} of {len(eeg)} EEG labels are in {title}, not "
                f"{name_list(n for n in eeg if n not in matched)}. Choose another."
            )
    renamed = {name: target for name, target in matched.items() if name != target}
    rename(inst, renamed)
    inst.set_montage(template, on_missing="ignore", verbose="error")
    example = next((f", such as '{a}' to '{b}'" for a, b in renamed.items()), "")
    placement.renamed = renamed
    placement.notes.append(
        f"Matched {len(matched)} of {len(eeg)} EEG labels to {title}, and renamed "
        f"{len(renamed)}{example}."
    )
    return placement


def rename(inst: Any, renamed: dict[str, str]) -> None:
    """Rename channels in the projectors too, which would otherwise lose them."""
    columns = [list(each["data"]["col_names"]) for each in inst.info["projs"]]
    inst.rename_channels(renamed, verbose=False)
    for projector, names in zip(inst.info["projs"], columns, strict=True):
        projector["data"]["col_names"] = [renamed.get(name, name) for name in names]
