"""EDF and BioSemi's BDF, with the pauses that MNE's readers pass over."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..._runtime import warn
from ..runs import BREAK, Run, annotate
from ._errors import Unreadable, damaged, explained
from ._letter_case import lower_case_alias

_RESTART_BIT = 1 << 16  # BioSemi raises it when saving starts again
_JUMP = 5.0  # times the usual change from one sample to the next


@dataclass(frozen=True)
class _Header:
    """Where the records of a file lie."""

    is_bdf: bool
    has_gaps: bool  # "EDF+D": records need not follow on each other
    size: int  # in bytes, like the next two
    record_size: int
    annotation_offset: int | None  # within a record
    n_records: int  # -1 if the recorder never closed the file
    record_duration: float


def _read_header(path: Path) -> _Header:
    with path.open("rb") as stream:
        fixed = stream.read(256)
        n_signals = int(fixed[252:256].strip(b"\0"))
        signals = stream.read(256 * max(n_signals, 0))
    is_bdf = fixed[0] == 255
    labels = [signals[16 * index : 16 * (index + 1)] for index in range(n_signals)]
    counts = signals[216 * n_signals : 224 * n_signals]
    n_samples = [
        int(counts[8 * i : 8 * (i + 1)].strip(b"\0")) for i in range(n_signals)
    ]
    offsets = np.cumsum([0, *n_samples]) * (3 if is_bdf else 2)
    annotated = [i for i, label in enumerate(labels) if b"DF Annotations" in label]
    return _Header(
        is_bdf=is_bdf,
        has_gaps=fixed[195:197] == b"+D",
        size=256 * (n_signals + 1),
        record_size=int(offsets[-1]),
        annotation_offset=int(offsets[annotated[0]]) if annotated else None,
        n_records=int(fixed[236:244].strip(b"\0")),
        record_duration=float(fixed[244:252].strip(b"\0")),
    )


def open_edf(path: Path, options: dict[str, Any]) -> Run:
    """Read continuous data, and mark where the recording paused."""
    try:
        header = _read_header(path)
        n_present = (path.stat().st_size - header.size) // header.record_size
    except (ValueError, ZeroDivisionError) as error:
        raise damaged(path, "it has no EDF or BDF header") from error
    if n_present < 1:
        raise damaged(path, "it has no data after its header")
    if n_present < header.n_records:
        warn(
            f"'{path}' has only {n_present} of its {header.n_records} records, so "
            "trials may be missing. Copy it again."
        )
    is_bdf = path.suffix.lower() == ".bdf"
    if header.is_bdf and not is_bdf:
        raise Unreadable(f"'{path}' is a BDF file. Rename it to end in .bdf.")
    reader = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
    options = {"encoding": "utf8"} | options
    with explained(path, f"mne.io.{reader.__name__}"):
        try:
            raw = reader(path, **options)
        except Exception as error:
            if not isinstance(error.__cause__, UnicodeDecodeError):
                raise
            options["encoding"] = "latin1"
            raw = reader(path, **options)
        run = Run(raw)
        if header.has_gaps and header.annotation_offset is not None:
            starts = _record_starts(path, header, n_present)
            _close_gaps(run, path, starts, header.record_duration, options["encoding"])
        if is_bdf and "Status" in raw.ch_names:
            _mark_pauses(raw)
    return run


def _record_starts(path: Path, header: _Header, n_records: int) -> np.ndarray:
    """Return each record's clock time, with which its annotations begin."""
    starts = []
    with path.open("rb") as stream:
        for record in range(n_records):
            offset = record * header.record_size + (header.annotation_offset or 0)
            stream.seek(header.size + offset)
            starts.append(float(re.split(rb"[\x14\x15]", stream.read(40))[0]))
    return np.array(starts) - starts[0]


def _close_gaps(
    run: Run, path: Path, starts: np.ndarray, duration: float, encoding: str
) -> None:
    """Move annotations from the clock to the data, which MNE lays end to end."""
    raw = run.instances[0]
    after_gap = np.flatnonzero(np.diff(starts) > duration + 0.5 / raw.info["sfreq"]) + 1
    if not len(after_gap):
        return
    with lower_case_alias([path]) as alias:
        on_clock = mne.read_annotations(alias, encoding=encoding)
    records = np.maximum(np.searchsorted(starts, on_clock.onset + 1e-7) - 1, 0)
    into_record = on_clock.onset - starts[records]
    recorded = into_record < duration
    onsets = records * duration + into_record
    raw.set_annotations(None)
    annotate(
        raw,
        onsets[recorded],
        on_clock.duration[recorded],
        on_clock.description[recorded],
    )
    annotate(raw, after_gap * duration, 0.0, BREAK)
    run.notes.append(
        f"The file has {len(after_gap)} gap(s); its annotations were moved to match, "
        f"and {np.sum(~recorded)} that fall in a gap were left out."
    )


def _mark_pauses(raw: mne.io.BaseRaw) -> None:
    """Mark a break where BioSemi's restart bit rises and the signals jump."""
    status = raw.get_data(picks=[raw.ch_names.index("Status")])[0].astype(np.int64)
    is_set = status & _RESTART_BIT > 0
    if "eeg" not in raw.get_channel_types():
        return
    for sample in np.flatnonzero(is_set[1:] & ~is_set[:-1])[:200] + 1:
        start = max(sample - 50, 0)
        around = raw.get_data("eeg", start, min(sample + 50, raw.n_times))
        changes = np.abs(np.diff(around, axis=1))  # (channel, sample)
        jumps = changes[:, sample - start - 1] > _JUMP * np.median(changes, axis=1)
        if jumps.mean() > 0.25:
            annotate(raw, sample / raw.info["sfreq"], 0.0, BREAK)
