"""ERPLAB's averages."""

import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..runs import Markers, Run, as_label
from ._errors import Unreadable
from ._matlab import as_list, as_numbers, set_positions, struct_columns

# A formula of pop_binoperator, such as "b3 = b1 - b2 label Rare minus frequent".
_DIFFERENCE = re.compile(r"(?i)'\s*b(?:in)?(\d+)\s*=\s*b(?:in)?\d+\s*-\s*b(?:in)?\d+")


def read_erplab(path: Path, erp: Any) -> Run:
    """Make an Evoked of each bin of an ``ERP`` structure."""
    if not isinstance(erp, dict) or not {"bindata", "srate"} <= erp.keys():
        raise Unreadable(f"'{path}' is not one ERPLAB ERPset. Save each on its own.")
    if (datatype := as_label(erp.get("datatype")) or "ERP").upper() != "ERP":
        raise Unreadable(
            f"'{path}' holds ERPLAB's {datatype} data, not voltages. Pass the ERPset "
            "that they were made from."
        )
    channels = struct_columns(erp.get("chanlocs"), "labels")
    labels = [as_label(label) for label in channels.get("labels", [])]
    labels = labels or [f"EEG {index:03d}" for index in range(int(erp["nchan"]))]
    info = mne.create_info(labels, float(erp["srate"]), "eeg", verbose="error")
    if {"X", "Y", "Z"} <= channels.keys():
        xyz = np.column_stack([as_numbers(channels[axis]) for axis in "XYZ"])
        set_positions(info, labels, xyz, x_to_nose=True)

    descriptions = [as_label(text) for text in as_list(erp["bindescr"])]
    # (channel, time, bin) in µV; MATLAB drops an axis of length 1
    microvolts = np.reshape(erp["bindata"], (len(labels), -1, len(descriptions)))
    tmin = erp["times"][0] / 1e3 if "times" in erp else erp["xmin"]
    counts = np.ones(len(descriptions))
    if isinstance(erp.get("ntrials"), dict):
        accepted = as_numbers(erp["ntrials"].get("accepted", []))
        if len(accepted) == len(counts):
            counts = np.fmax(accepted, 1)  # a bin made by a formula counts none

    evokeds: list[mne.Evoked] = []
    bins = Markers("bins", "ERPLAB's bins", [], [])
    for index, description in enumerate(descriptions):
        comment = description or f"B{index + 1}"
        data = microvolts[..., index].astype(float) * 1e-6
        bins.positions += [len(evokeds)] * 2
        bins.labels += [str(index + 1), f"B{index + 1}"]
        nave = int(counts[index])
        evokeds.append(
            mne.EvokedArray(data, info, tmin, comment, nave, verbose="error")
        )
    commands = "\n".join(x for x in as_list(erp.get("history")) if isinstance(x, str))
    subtracted = {int(number) - 1 for number in _DIFFERENCE.findall(commands)}
    return Run(
        evokeds,
        sources=[bins],
        notes=["Read ERPLAB's bins as averages, in µV."],
        grand_average=_grand_average(erp, commands),
        differences=[e.comment for i, e in enumerate(evokeds) if i in subtracted],
    )


def _grand_average(erp: dict[str, Any], commands: str) -> str:
    """Say how an ERPset shows that it averages others; it may average several sets."""
    sources = [as_label(name).lower() for name in as_list(erp.get("workfiles"))]
    erpsets = {name for name in sources if name.endswith(".erp")}
    if "pop_gaverager" in commands:
        return "its history has pop_gaverager"
    # Appending joins ERPsets too, but as further bins.
    if len(erpsets) > 1 and "pop_appenderp" not in commands:
        return f"it was made of {len(erpsets)} ERPsets"
    return ""
