"""The types, positions and units of FieldTrip's channels."""

import re
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from ..._inputs import standard_montage
from ..._runtime import name_list, warn
from ..runs import as_label
from ._matlab import Struct, as_list, field, set_positions

_X_TO_NOSE = r"ctf|eeglab|4d|bti|als|yokogawa|ricoh|kit"
# FieldTrip's names of types. Any other, such as "unknown", states nothing.
_TYPES = {
    "mag": r"meg(mag|grad|axial)?",
    "grad": r"megplanar",
    "stim": r"((analog|digital|other) )?trigger|stim|status",
    "seeg": r"seeg|ieeg|lfp",
    "misc": r"meg.*|ref.*|clock|headloc.*|adc|dac|misc|aux|other|gsr|eda|resp.*"
    r"|temp.*|audio|eyetrack.*|chpi|ias|syst|reserved",
    **{name: name for name in ("eeg", "eog", "ecg", "emg", "ecog", "dbs")},
}
# The labels that MEG systems give their sensors, and recorders their triggers.
_SYSTEM_LABELS = {
    "mag": r"M[LRZ][CFOPT]\d\d|MEG ?\d{3}1",
    "grad": r"MEG ?\d{3}[23]",
    "stim": r"(?i:status|trig(ger)?|sti|stim|uppt|utrg)[ _]?\d*",
}
_ELECTRODES = ("eeg", "seeg", "ecog", "dbs")
_ELECTRIC = (*_ELECTRODES, "eog", "ecg", "emg")
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_LENGTHS = {"m": 1.0, "dm": 0.1, "cm": 1e-2, "mm": 1e-3}
# A typical standard deviation lies within these, in SI units.
_PLAUSIBLE_VOLTS, _LARGEST_TESLA = (1e-8, 1e-2), 1e-6


def _by_label(holder: Any, name: str) -> dict[str, str]:
    """Return a field that has a text for each of a structure's labels."""
    labels, cells = (as_list(field(holder, key, default=[])) for key in ("label", name))
    if len(labels) != len(cells):
        return {}
    return {as_label(x): as_label(cell) for x, cell in zip(labels, cells, strict=True)}


def _first_match(patterns: dict[str, str], text: str) -> str | None:
    return next((key for key, x in patterns.items() if re.fullmatch(x, text)), None)


def _types(struct: Struct, labels: list[str], notes: list[str]) -> list[str]:
    stated: dict[str, str] = {}
    for holder in (struct, *(struct.get(key) for key in ("grad", "hdr", "elec"))):
        for label, name in _by_label(holder, "chantype").items():
            if kind := _first_match(_TYPES, name.lower()):
                stated.setdefault(label, kind)
    sensors = _by_label(struct.get("grad"), "label")
    electrodes = _by_label(struct.get("elec"), "label")
    for label in labels:
        kind = _first_match(_SYSTEM_LABELS, label)
        if label in sensors and not kind:  # 4D's and KIT's sensors, or references
            kind = "mag" if re.fullmatch(r"(A|AG|MEG ?)\d+", label) else "misc"
        if label in electrodes and kind != "stim":
            stated.setdefault(label, "eeg")
        elif kind and stated.get(label, "eeg") == "eeg":
            stated[label] = kind

    unstated = [label for label in labels if label not in stated]
    if unstated and (sensors or {"mag", "grad"} & set(stated.values())):
        # Beside MEG lie clocks, coils and converters, so EEG must be named as such.
        known = {name.lower() for name in standard_montage().ch_names}
        others = [
            label
            for label in unstated
            if label.lower() not in known and not re.match("EEG|EOG|ECG|EMG", label)
        ]
        stated |= dict.fromkeys(others, "misc")
        if others:
            notes.append(f"Left out, as neither MEG nor EEG: {name_list(others, 30)}.")
    return [stated.get(label, "eeg") for label in labels]


def _places(sensors: Any, *names: str) -> tuple[list[str], np.ndarray] | None:
    """Return the labels, and the first of the fields that has a row for each."""
    labels = [as_label(x) for x in as_list(field(sensors, "label", default=[]))]
    for name in names:
        xyz = np.atleast_2d(field(sensors, name, default=[]))
        if labels and xyz.shape == (len(labels), 3):
            return labels, xyz.astype(float)
    return None


def _has_x_to_nose(sensors: Struct) -> bool:
    """Tell the axes from the coordinate system, or else from the recording system."""
    system = as_label(sensors.get("coordsys")).lower()
    if system in ("", "unknown"):
        system = as_label(sensors.get("type")).lower()
    return re.match(_X_TO_NOSE, system) is not None


def _place_meg(info: mne.Info, sensors: Any) -> None:
    """Set the sensors' positions and directions, which FieldTrip has on the head."""
    found = _places(sensors, "chanpos")
    if found is None:
        return
    labels, xyz = found
    _, normals = _places(sensors, "chanori") or found
    unit = as_label(sensors.get("unit"))
    if unit not in _LENGTHS:  # a helmet's radius is about 0.1 m
        radius = np.nanmedian(np.linalg.norm(xyz, axis=1))
        unit = "m" if radius < 2 else "cm" if radius < 30 else "mm"
    axes = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    rotation = axes if _has_x_to_nose(sensors) else np.eye(3)
    rows = {label: row for row, label in enumerate(labels)}
    for channel in info["chs"]:
        row = rows.get(channel["ch_name"])
        if row is None or channel["kind"] != FIFF.FIFFV_MEG_CH:
            continue
        channel["loc"][:3] = xyz[row] @ rotation * _LENGTHS[unit]
        if np.isfinite(normals[row]).all() and normals[row].any():
            normal = normals[row] @ rotation / np.linalg.norm(normals[row])
            channel["loc"][3:9] = np.linalg.svd(normal[None])[2][1:].ravel()
            channel["loc"][9:] = normal
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")


def make_info(
    struct: Struct, labels: list[str], sfreq: float, notes: list[str]
) -> mne.Info:
    """Describe the channels as ``grad``, ``elec`` and ``hdr`` do."""
    types = _types(struct, labels, notes)
    info = mne.create_info(labels, sfreq, types, verbose="error")
    if found := _places(struct.get("elec"), "chanpos", "elecpos", "pnt"):
        set_positions(info, *found, x_to_nose=_has_x_to_nose(struct["elec"]))
    _place_meg(info, struct.get("grad"))
    return info


def _factor(unit: str, base: str) -> float:
    """Return the size in SI of a unit such as uV or fT/cm, or NaN for any other."""
    unit = re.sub("[µμ]|micro", "u", unit)
    unit = re.sub(r"(?i)v(olts?)?$", "V", unit)
    parts = re.fullmatch(rf"([munpf]?){base}(?:/([dcm]?m))?", unit)
    return _PREFIXES[parts[1]] / _LENGTHS[parts[2] or "m"] if parts else np.nan


def _typical(spreads: np.ndarray) -> float:
    usable = spreads[spreads > 0]
    return float(np.median(usable)) if usable.size else np.nan


def convert_to_si(
    data: np.ndarray, struct: Struct, info: mne.Info, notes: list[str]
) -> None:
    """Scale ``(n_trials, n_channels, n_times)`` in place, by the header's units."""
    units = _by_label(struct.get("hdr"), "chanunit") | _by_label(struct, "chanunit")
    types, labels = np.array(info.get_channel_types()), info["ch_names"]
    # (trial, channel); a stretch may be blanked with NaN
    spreads = np.array([np.ma.masked_invalid(x).std(axis=1).filled(0) for x in data])
    factors = np.ones(len(labels))

    # The unit in grad is that of its lengths, and tells of the data only by a prefix.
    of_sensors = _by_label(struct.get("grad"), "chanunit")
    is_meg = np.isin(types, ["mag", "grad"])
    for index in np.flatnonzero(is_meg):
        own = of_sensors.get(labels[index], "")
        unit = units.get(labels[index], "" if own.startswith("T") else own)
        factors[index] = np.nan_to_num(_factor(unit, "T"), nan=1.0)
    size = _typical((spreads * factors)[:, is_meg])
    if size > _LARGEST_TESLA or size < 1e-19:
        warn("The MEG's size cannot be tesla. State its unit in hdr.chanunit.")

    is_electric, is_brain = np.isin(types, _ELECTRIC), np.isin(types, _ELECTRODES)
    stated = np.array([_factor(units.get(label, ""), "V") for label in labels])
    low, high = _PLAUSIBLE_VOLTS
    judged = is_brain if is_brain.any() else is_electric
    size = _typical((spreads * stated)[:, judged])
    is_stale = size < low or size > high
    is_guessed = is_electric & (np.isnan(stated) | is_stale)
    factors[is_electric] = stated[is_electric]
    if is_guessed.any():
        judged = judged & is_guessed if (judged & is_guessed).any() else is_guessed
        in_microvolts = _typical(spreads[:, judged]) > high
        factors[is_guessed] = 1e-6 if in_microvolts else 1.0
        guess = f"by its size, the EEG is in {'µV' if in_microvolts else 'volts'}"
        if is_stale:
            warn(f"The unit in hdr.chanunit cannot be right; {guess}. Correct it.")
        else:
            notes.append(f"The file states no unit; {guess}.")
    elif is_electric.any():
        notes.append("Amplitudes are in the units that the file's header states.")
    data *= factors[:, None]
