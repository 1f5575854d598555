"""All that one subject needs, done in one worker and stored at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._inputs import (
    channel_types,
    load_trials,
    pick_names,
    response_start,
    split_conditions,
    time_window,
)
from .._io import write_file
from .._runtime import (
    about_subject,
    recorded_warnings,
    single_threaded_blas,
    subject_rng,
    warn,
)
from ..connectivity import LinkEstimator, decoding_times, draw_trials, subject_accuracy
from ..recordings import describe_kept_reference, refuse_bipolar
from ..reference import apply_reference
from ..report import analyze_recording, decide_reference
from ..trials import measure_averages, measure_peak, measure_subject
from ._reading import ReadingFacts
from ._settings import Settings
from ._store import fingerprint, stored_record

_LINK_RATE = 60.0  # Hz, at least; connectivity changes far more slowly
_HEAVY = ("selection", "links")  # stay on disk until a group step streams them


@contextmanager
def optional(step: str) -> Iterator[None]:
    """Turn the refusal of a step that others do not need into a warning."""
    try:
        yield
    except ValueError as error:
        warn(f"No {step}. {error}")


def _peers(info: mne.Info, channel: str) -> list[str]:
    """Return the good channels of the study channel's type."""
    kind = channel_types(info, [channel])[0] if channel in info["ch_names"] else None
    return pick_names(info, kind)


def _references(info: mne.Info, channel: str) -> tuple[str, ...]:
    eeg = pick_names(info, "eeg", minimum=0)
    if channel in eeg and decide_reference(info, "auto")[0] == "rest":
        return "rest", "average"
    return ("recorded",)


def _has_channel(info: mne.Info, channel: str) -> bool:
    usable = channel in info["ch_names"] and channel not in info["bads"]
    if not usable:
        warn(f"Channel '{channel}' is bad or absent, so there are no peaks.")
    return usable


def _stored_averages(averages: list[mne.Evoked], channel: str) -> dict[str, Any]:
    names = _peers(averages[0].info, channel)
    picked = [evoked.copy().pick(names) for evoked in averages]
    return {
        "info": picked[0].info,
        "data": np.array([evoked.data for evoked in picked]),
        "first_time": float(picked[0].times[0]),
        "nave": [int(evoked.nave) for evoked in picked],
    }


def _links(epochs: mne.BaseEpochs, name: str, settings: Settings) -> dict[str, Any]:
    trials = load_trials(epochs, _peers(epochs.info, settings.channel))
    limit = settings.trial_limit or min(map(len, split_conditions(epochs).values()))
    members = draw_trials(epochs, settings.conditions, limit, settings.seed, name)
    times = trials.times[time_window(trials.times, *(settings.span or (None, None)))]
    times = times[:: max(int(epochs.info["sfreq"] // _LINK_RATE), 1)]
    courses = [
        LinkEstimator(settings.bands, span=settings.span).courses(
            trials, own, times, None
        )
        for own in members
    ]
    layout = {
        "ch_names": trials.ch_names,
        "times": times,
        "n_trials": limit,
        "span": trials.times[[0, -1]],
        "accuracy": None,
    }
    if settings.decoding:
        centres = decoding_times(times)
        layout["accuracy"] = np.array(
            [centres, subject_accuracy(trials, members, centres)]
        )
    values, erps = zip(*courses, strict=True)
    links = {"values": np.array(values, dtype=np.float32), "erps": np.array(erps)}
    return {"link_layout": layout, "links": links}


def _from_trials(
    epochs: mne.BaseEpochs, name: str, settings: Settings
) -> dict[str, Any]:
    record: dict[str, Any] = {}
    channel = settings.channel
    referenced = kept = apply_reference(epochs, settings.reference)
    if settings.trial_limit is not None:
        return _links(referenced, name, settings)
    if _has_channel(epochs.info, channel):
        options: dict[str, Any] = settings.window | {
            "method": settings.method,
            "min_degree": settings.min_degree,
        }
        rng = subject_rng(settings.seed, name)
        analysis = analyze_recording(
            referenced, [channel], reference="recorded", rng=rng, **options
        )
        references = _references(epochs.info, channel)
        record = {
            "peaks": analysis.table,
            "selection": analysis.selection,
            "validation": analysis.validation,
            "measures": measure_subject(
                epochs, [channel], references=references, **options
            ),
        }
        kept = analysis.selected
    with optional("averages for BNA"):
        # Equal counts, or the classifier could tell the conditions by their noise.
        limit = min(map(len, split_conditions(kept).values()))
        members = draw_trials(kept, settings.conditions, limit, settings.seed, name)
        record["averages"] = _stored_averages(
            [kept[own].average() for own in members], channel
        )
    with optional("connectivity"):
        record |= _links(referenced, name, settings)
    return record


def _from_averages(
    averages: dict[str, mne.Evoked], settings: Settings
) -> dict[str, Any]:
    referenced = [apply_reference(e, settings.reference) for e in averages.values()]
    info, channel = referenced[0].info, settings.channel
    record: dict[str, Any] = {"averages": _stored_averages(referenced, channel)}
    if _has_channel(info, channel):
        window: dict[str, Any] = settings.window | {
            "tmin": response_start(referenced[0].times, settings.tmin)
        }
        peaks = [
            measure_peak(evoked, [channel], **window)
            .to_data_frame()
            .assign(condition=condition, n_trials=evoked.nave)
            for condition, evoked in zip(averages, referenced, strict=True)
        ]
        record["peaks"] = pd.concat(peaks, ignore_index=True)
        references = _references(info, channel)
        record["measures"] = measure_averages(
            averages, channel, references=references, **window
        )
    return record


def _compute(name: str, source: Any, settings: Settings) -> dict[str, Any]:
    with recorded_warnings(silent=True) as warnings, single_threaded_blas():
        reading = settings.read(source)
        recording, info = reading.recording, reading.instances[0].info
        if settings.reference != "recorded":
            refuse_bipolar(info)
        if isinstance(recording, list):
            averages = dict(zip(settings.conditions, recording, strict=True))
            record = _from_averages(averages, settings) | {"input": "averages"}
        else:
            record = _from_trials(recording, name, settings) | {"input": "trials"}
    facts = ReadingFacts(
        n_runs=reading.n_runs,
        was_continuous=reading.was_continuous,
        was_projected=reading.was_projected,
        lacks_baseline=reading.lacks_baseline,
        kept_reference=describe_kept_reference(info),
        left_out=reading.losses.totals(),
    )
    return record | {
        "notes": reading.notes,
        "reading": asdict(facts),
        "warnings": warnings,
    }


def process_subject(
    name: str, source: Any, settings: Settings, path: Path, log_level: int
) -> dict[str, Any]:
    """Return the light part of a subject's results, or the cause of their failure."""
    try:
        with mne.use_log_level(log_level), about_subject(name):
            expected = fingerprint(source, settings)
            record = stored_record(path, expected)
            reused = record is not None
            if record is None:
                record = _compute(name, source, settings) | {"fingerprint": expected}
                write_file(path, record, overwrite=True)
    except Exception as error:  # whatever it is, the other subjects must finish
        cause = " ".join(str(error).split())
        if not cause.startswith("Subject '"):
            cause = f"Subject '{name}': {type(error).__name__}: {cause}"
        return {"failure": cause}
    light = {key: value for key, value in record.items() if key not in _HEAVY}
    return light | {"reused": reused, "path": path}
