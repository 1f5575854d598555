"""BrainVision's continuous data, segments and averages."""

import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..._runtime import warn
from ..runs import Run
from ._errors import Unreadable, explained
from ._letter_case import in_any_case


def read_header(path: Path) -> dict[str, str]:
    """Return the header's settings, with their keys in lower case."""
    content = path.read_bytes().partition(b"[Comment]")[0]
    try:
        text = content.decode()
    except UnicodeDecodeError:  # its code page is ANSI
        text = content.decode("cp1252", errors="replace")
    settings = re.findall(r"^(\w+) *= *(.*?)\s*?$", text, re.MULTILINE)
    return {key.lower(): value for key, value in settings}


def named_files(path: Path) -> list[Path]:
    """Return the files of data and markers that a header names."""
    header = read_header(path)
    names = [header.get(key) for key in ("datafile", "markerfile")]
    return [in_any_case(path.parent / name) for name in names if name]


def open_brainvision(path: Path, options: dict[str, Any]) -> Run:
    """Read an average as such, and anything else as continuous data with markers."""
    header = read_header(path)
    if (kind := header.get("datatype", "TIMEDOMAIN")).upper() != "TIMEDOMAIN":
        raise Unreadable(
            f"'{path}' holds BrainVision's {kind} data, not voltages over time. Export "
            "the data that they were made from."
        )
    if name := header.get("markerfile"):
        markers = path.parent / name
        markers = markers.with_suffix(markers.suffix.lower())  # as MNE needs it
        if markers.is_file():
            overrides = {"marker_fname": markers} | (options.get("overrides") or {})
            options = options | {"overrides": overrides}
        elif not path.with_suffix(".vmrk").is_file():
            warn(
                f"The marker file '{name}' is missing, so breaks and bad intervals are "
                f"unknown. Put it beside '{path.name}'."
            )
    with explained(path, "mne.io.read_raw_brainvision"):
        raw = mne.io.read_raw_brainvision(path, **options)
    if header.get("averaged", "").upper() != "YES":
        return Run(raw)
    return _as_average(path, raw, header.get("averagedsegments", ""))


def _as_average(path: Path, raw: mne.io.BaseRaw, n_segments: str) -> Run:
    labels = [str(label).lower() for label in raw.annotations.description]
    zeros = np.unique(raw.annotations.onset[[x.startswith("time 0") for x in labels]])
    if len(zeros) != 1:
        raise Unreadable(
            f"'{path}' is an average with {len(zeros)} 'Time 0' markers, and needs one "
            "to be timed. Export each average on its own, with its markers."
        )
    note = f"Read '{path.name}' as an average, timed from its 'Time 0' marker."
    if not n_segments.isdecimal():
        n_segments, note = "1", f"{note} It states no number of trials."
    evoked = mne.EvokedArray(
        raw.get_data(), raw.info, -zeros[0], path.stem, int(n_segments), verbose="error"
    )
    return Run([evoked], notes=[note])
