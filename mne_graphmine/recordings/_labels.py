"""Make a recording's channel labels, types and positions usable."""

import re
from pathlib import Path

import mne
import numpy as np

from .._inputs import has_position, pick_names, standard_montage
from .._runtime import name_list

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^eeg[\s_:-]+|[\s_:-]+(ref|le|ar|avg?|car)$|[.\s]+$")
_ENOUGH = 1 / 3  # of the channels typed EEG; clinical files type everything so
_OTHER_TYPES = {"eog": "eog", "ecg": "ecg", "ekg": "ecg", "emg": "emg"}


def plain_label(label: str) -> str:
    """Reduce ``Fc5.``, ``FP1``, ``EEG Fp1-Ref`` or ``T3`` to a comparable form."""
    bare = _DECORATION.sub("", label.strip().lower())
    return _OLD_NAMES.get(bare, bare)


def find_channel(info: mne.Info, label: str) -> str:
    """Return the channel that a typed label means, or the label if none does."""
    same = [
        name for name in info["ch_names"] if plain_label(name) == plain_label(label)
    ]
    return same[0] if len(same) == 1 else label


def _read_montage(montage: str) -> mne.channels.DigMontage:
    known = mne.channels.get_builtin_montages()
    for name in (montage, montage.replace("standard_", "colin27_")):
        if name in known:
            return mne.channels.make_standard_montage(name)
    if not Path(montage).is_file():
        raise ValueError(
            f"The montage '{montage}' is neither a file nor one of MNE's: "
            f"{name_list(known, 50)}."
        )
    if montage.endswith(".fif"):
        return mne.channels.read_dig_fif(montage, verbose="error")
    return mne.channels.read_custom_montage(montage)


def _retype(inst: mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked, types: dict) -> None:
    inst.set_channel_types(types, on_unit_change="ignore", verbose=False)


def prepare_channels(
    inst: mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked, montage: str | None
) -> list[str]:
    """Give EEG channels types and positions in place, and say what was done."""
    notes = []
    eeg = [
        name
        for name, kind in zip(inst.ch_names, inst.get_channel_types(), strict=True)
        if kind == "eeg"
    ]
    others = {
        name: kind
        for name in eeg
        for word, kind in _OTHER_TYPES.items()
        if word in name.lower()
    }
    if others:
        _retype(inst, others)
        notes.append(f"Not treated as EEG, by their labels: {name_list(others)}.")
    eeg = [name for name in eeg if name not in others]
    if not eeg:
        return notes
    if montage is not None or has_position(inst.info, eeg).mean() < 0.5:
        notes.append(_match_montage(inst, eeg, montage))
    good = pick_names(inst.info, "eeg", minimum=0)
    placed = has_position(inst.info, good) if good else np.zeros(1, dtype=bool)
    if _ENOUGH <= placed.mean() < 1:
        lost = np.array(good)[~placed].tolist()
        _retype(inst, dict.fromkeys(lost, "misc"))
        notes.append(f"Left out, for want of a position: {name_list(lost, 30)}.")
    return notes


def _match_montage(
    inst: mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked,
    eeg: list[str],
    montage: str | None,
) -> str:
    template = standard_montage() if montage is None else _read_montage(montage)
    title = "the standard 10-05 montage" if montage is None else f"'{montage}'"
    by_label = {
        plain_label(name): name
        for name in sorted(template.ch_names, key=lambda n: n.lower() not in _OLD_NAMES)
    }
    matched: dict[str, str] = {}
    for name in eeg:
        target = by_label.get(plain_label(name))
        if target and (
            target == name or target not in (*inst.ch_names, *matched.values())
        ):
            matched[name] = target
    # Caps numbered A1..D32 share a few names with the 10-05 system by accident.
    if len(matched) < _ENOUGH * len(eeg) or not any(map(str.isalpha, matched.values())):
        if montage is None:
            return (
                "The EEG has no positions, and its labels are not those of the 10-05 "
                "system. Name the cap with --montage."
            )
        if len(matched) < _ENOUGH * len(eeg):
            raise ValueError(
                f"Only {len(matched)} of {len(eeg)} EEG labels are in {title}, not "
                f"{name_list(n for n in eeg if n not in matched)}. Choose another."
            )
    renamed = {name: target for name, target in matched.items() if name != target}
    inst.rename_channels(renamed, verbose=False)
    inst.set_montage(template, on_missing="ignore", verbose=False)
    example = next((f", such as '{a}' to '{b}'" for a, b in renamed.items()), "")
    return (
        f"Matched {len(matched)} of {len(eeg)} EEG labels to {title}, and renamed "
        f"{len(renamed)}{example}."
    )
