"""Tell from their labels which channels are not EEG, and which are bipolar."""

import re
from functools import cache
from typing import Any

import mne
from mne.io.constants import FIFF

from ..._inputs import names_of_type, pick_names, standard_montage
from ..._runtime import name_list

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^eeg[\s_:-]+|[\s_:-]+(ref|le|ar|avg?|car)$|[.\s]+$")
_TYPE_BY_LABEL = {
    "eog": r".*eog.*|[vh]eo[udlr]?|[lr]oc",
    "ecg": r".*e[ck]g.*",
    "emg": r".*emg.*",
    "stim": r"(status|trig(gers?)?|sti|stim|markers?|events?|uppt|utrg)[\s_]*\d*",
    "misc": r"(\d-)?(exg|ex|gsr|eda|erg|ana|aux|resp(iration)?|pleth?|ppg|pulse"
    r"|temp(erature)?|s[ap]o2|photo(diode)?|(acc(el)?|gyro)[\s_]*[xyz]?)([\s_-].*|\d*)"
    r"|(sclk|hlc|[hu]adc)\d+(-.*)?",  # CTF's clock, head coils and converters
}


def plain_label(label: str) -> str:
    """Reduce ``Fc5.``, ``FP1``, ``EEG Fp1-Ref`` or ``T3`` to a comparable form."""
    bare = _DECORATION.sub("", label.strip().lower())
    return _OLD_NAMES.get(bare, bare)


def is_old_name(label: str) -> bool:
    """Return whether a label is one of the four that the 10-10 system renamed."""
    return label.lower() in _OLD_NAMES


def find_channel(info: mne.Info, label: str) -> str:
    """Return the channel that a typed label means, or the label if none does."""
    same = [
        name for name in info["ch_names"] if plain_label(name) == plain_label(label)
    ]
    return same[0] if len(same) == 1 else label


def eeg_names(info: mne.Info) -> list[str]:
    """Return the channels typed EEG, bad ones included."""
    return names_of_type(info, ["eeg"])


def is_average_projector(projector: mne.Projection) -> bool:
    """Return whether a projector is that of the average reference."""
    if projector["kind"] == FIFF.FIFFV_PROJ_ITEM_EEG_AVREF:
        return True
    return re.fullmatch(r"Average .* reference", projector["desc"]) is not None


def retype(inst: Any, types: dict[str, str]) -> None:
    """Set channel types in place, which MNE refuses for channels in a projector."""
    projectors = list(inst.info["projs"])
    inst.info["projs"].clear()
    try:
        inst.set_channel_types(types, on_unit_change="ignore", verbose=False)
    finally:
        inst.info["projs"].extend(projectors)


@cache
def standard_template() -> mne.channels.DigMontage:
    """Return the 10-05 montage, read once; it must not be changed."""
    return standard_montage()


@cache
def _electrodes() -> frozenset[str]:
    return frozenset(plain_label(name) for name in standard_template().ch_names)


def electrode_pair(label: str) -> tuple[str, str] | None:
    """Split ``Fp1-F7`` or ``EEG C3:A2`` into its two electrodes."""
    parts = [
        plain_label(part) for part in re.split(r"\s*[-:_–]\s*", plain_label(label))
    ]
    if len(parts) == 3 and parts[2].isdecimal():  # MNE numbers repeated labels
        parts.pop()
    if len(parts) != 2:
        return None
    if all(part in _electrodes() or re.fullmatch(r"e\d+", part) for part in parts):
        return parts[0], parts[1]
    return None


def bipolar_names(info: mne.Info) -> list[str]:
    """Return the EEG channels that do not share one reference with the others."""
    eeg = eeg_names(info)
    pairs = {name: pair for name in eeg if (pair := electrode_pair(name))}
    references = {second for _, second in pairs.values()}
    if len(references) == 1 and len(pairs) > max(len(eeg) / 2, 1):
        return []  # Fp1-A1, Fp2-A1 and so on
    derived = {
        channel["ch_name"]
        for channel in info["chs"]
        if channel["coil_type"] == FIFF.FIFFV_COIL_EEG_BIPOLAR
    }
    return [name for name in eeg if name in pairs or name in derived]


def is_bipolar(info: mne.Info) -> bool:
    """Tell whether most of the good EEG is bipolar."""
    good = set(pick_names(info, "eeg", minimum=0))
    return len(good.intersection(bipolar_names(info))) > len(good) / 2


def set_types_by_label(inst: Any) -> list[str]:
    """Set the types of EEG channels that are labelled as others; return notes."""
    types: dict[str, str] = {}
    for name in eeg_names(inst.info):
        for kind, pattern in _TYPE_BY_LABEL.items():
            if re.fullmatch(pattern, plain_label(name)):
                types.setdefault(name, kind)
    if not types:
        return []
    retype(inst, types)
    return [f"Not treated as EEG, by their labels: {name_list(types, 30)}."]


def set_bipolar_apart(inst: Any) -> list[str]:
    """Set the type misc for a few bipolar channels among referenced ones."""
    bipolar = bipolar_names(inst.info)
    if not bipolar or is_bipolar(inst.info):
        return []
    retype(inst, dict.fromkeys(bipolar, "misc"))
    return [f"Left out, as bipolar among referenced channels: {name_list(bipolar)}."]
