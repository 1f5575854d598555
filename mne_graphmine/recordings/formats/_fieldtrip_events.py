"""FieldTrip's events and artefacts, which count the samples of the original file."""

from typing import Any

import mne
import numpy as np

from ..._runtime import warn
from ..runs import MARKED, annotate, as_label
from ._matlab import Struct, as_numbers, field, history, struct_columns

# ft_rejectvisual lists whole trials, under the name of its method.
_WHOLE_TRIALS = ("summary", "channel", "trial")


def _number(value: Any) -> float:
    return float(as_numbers([value])[0])


def _artefacts(struct: Struct) -> dict[str, np.ndarray]:
    """Return each kind's ``(n, 2)`` first and last samples, counted from 1."""
    kinds = field(struct, "cfg", "artfctdef")
    return {
        name: np.atleast_2d(kind["artifact"])[:, :2]
        for name, kind in (kinds.items() if isinstance(kinds, dict) else ())
        if np.size(field(kind, "artifact", default=[]))
    }


def marked_trials(struct: Struct, n_trials: int) -> np.ndarray:
    """Tell which of a structure's trials its ``cfg.artfctdef`` marks."""
    is_marked = np.zeros(n_trials, dtype=bool)
    artefacts = _artefacts(struct)
    # With a critical window, ft_rejectartifact has kept trials that it saw overlap.
    if not artefacts or np.size(
        field(struct, "cfg", "artfctdef", "crittoilim", default=[])
    ):
        return is_marked
    trials = np.atleast_2d(struct.get("sampleinfo", []))
    if trials.shape != (n_trials, 2):
        warn(
            "The trials have no sampleinfo, so the artefacts in cfg.artfctdef cannot "
            "be placed. Remove them with ft_rejectartifact before resampling."
        )
        return is_marked
    first, last = trials[:, :1], trials[:, 1:]
    for kind, spans in artefacts.items():
        if kind in _WHOLE_TRIALS:  # a removed trial may overlap its good neighbours
            hits = (first == spans[:, 0]) & (last == spans[:, 1])  # (trial, span)
        else:
            hits = (first <= spans[:, 1]) & (last >= spans[:, 0])
        is_marked |= hits.any(axis=1)
    return is_marked


def _original_clock(struct: Struct, sfreq: float, tmin: float) -> tuple[float, float]:
    """Return the original file's rate, and its sample at which these data start."""
    steps = history(struct)[::-1]  # the earliest first
    rates = [*(step.get("origfs") for step in steps), field(struct, "hdr", "Fs"), sfreq]
    rate = next(rate for rate in map(_number, rates) if rate > 0)
    # Resampling drops sampleinfo, and later steps make one up at the new rate.
    if np.isclose(rate, sfreq, rtol=1e-5):
        rate = sfreq
        if np.size(struct.get("sampleinfo", [])):
            return rate, as_numbers(struct["sampleinfo"])[0]
    for step in steps:
        trl = np.asarray(step.get("trl", []))
        if trl.ndim == 1 and len(trl) >= 3 and trl.dtype.kind in "iuf":
            first, _, offset = trl[:3].astype(float)
            return rate, first - offset + tmin * rate
    if abs(tmin) > 1 / sfreq:
        warn(
            f"The data have no valid sampleinfo. Their events are placed as if they "
            f"began {tmin:g} s into the original file; check an average."
        )
    return rate, 1 + tmin * rate


def add_events(
    raw: mne.io.BaseRaw, struct: Struct, variables: Struct, tmin: float
) -> list[str]:
    """Annotate what ft_read_event gave, and the artefacts; return notes."""
    sfreq = raw.info["sfreq"]
    notes: list[str] = []
    holders = [variables, struct, *history(struct)]
    tables = (struct_columns(holder.get("event"), "sample") for holder in holders)
    events = next((table for table in tables if {"type", "value"} <= table.keys()), {})
    spans = np.concatenate([np.zeros((0, 2)), *_artefacts(struct).values()])
    if not events and not len(spans):
        return notes
    rate, first_sample = _original_clock(struct, sfreq, tmin)

    if events:
        samples = as_numbers(events["sample"])
        onsets = (samples - first_sample) / rate
        lengths = as_numbers(events.get("duration", np.zeros(len(samples))))
        pairs = zip(events["type"], events["value"], strict=True)
        names = np.array([f"{as_label(a)}/{as_label(b)}".strip("/") for a, b in pairs])
        inside = (onsets * sfreq > -0.5) & (onsets * sfreq < raw.n_times - 0.5)
        durations = np.nan_to_num(lengths).clip(min=0) / rate
        annotate(raw, onsets[inside], durations[inside], names[inside])
        if not inside.all():
            warn(f"Left out {np.sum(~inside)} event(s) that lie outside the data.")
        if rate != sfreq:
            notes.append(
                f"The data were resampled to {sfreq:g} Hz; the events' samples are "
                f"counted at the original {rate:g} Hz."
            )
        if rate > sfreq and np.nanmax(samples, initial=0) <= raw.n_times:
            warn(
                f"The events are taken to count samples at the original {rate:g} Hz, "
                f"but would also fit {sfreq:g} Hz. If they were converted, save the "
                "original events."
            )

    # Artefacts were marked in the last step, on the sampleinfo that it saw.
    if np.size(struct.get("sampleinfo", [])):
        rate, first_sample = sfreq, as_numbers(struct["sampleinfo"])[0]
    durations = (spans[:, 1] - spans[:, 0] + 1) / rate
    annotate(raw, (spans[:, 0] - first_sample) / rate, durations, MARKED)
    return notes
