"""Make one recording of a subject's runs."""

import hashlib
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..._inputs import describe_timing, is_flat, pick_names, same_times
from ..._runtime import InputError, check_memory, name_list, warn

_FEWEST_TO_COMPARE = 8  # trials of a run
_MOST_COMPARED = 24
_ALIKE = 0.4  # the correlation of a trial with its filtered or cleaned copy, at least


def align_runs(instances: Sequence[Any], names: Sequence[str]) -> list[str]:
    """Give epochs or averages the same channels and bad channels, in place."""
    first = instances[0]
    common = list(first.ch_names)
    for inst, name in zip(instances, names, strict=True):
        if not same_times(inst.times, first.times):
            raise InputError(
                f"'{name}' has {describe_timing(inst)}, but '{names[0]}' has "
                f"{describe_timing(first)}. Resample and cut one subject's runs alike."
            )
        common = [channel for channel in common if channel in inst.ch_names]
        if len(common) < len(first.ch_names) / 2:
            raise InputError(
                f"'{name}' has only {len(common)} of the channels of '{names[0]}', so "
                "they are not runs of one recording. Pass one of them."
            )
        _warn_if_unlike(inst.info, first.info, name, names[0])

    notes = []
    if absent := sorted({c for inst in instances for c in inst.ch_names} - set(common)):
        notes.append(f"Left out, as absent from some run: {name_list(absent)}.")
    bad_sets = [set(inst.info["bads"]) & set(common) for inst in instances]
    bads = [channel for channel in common if channel in set.union(*bad_sets)]
    if sometimes := sorted(set(bads) - set.intersection(*bad_sets)):
        notes.append(f"Bad in some run, and so in all: {name_list(sometimes)}.")
    for inst in instances:
        inst.reorder_channels(common)
        inst.info["bads"] = list(bads)
    return notes


def _warn_if_unlike(
    info: mne.Info, first: mne.Info, name: str, first_name: str
) -> None:
    differences = []
    if not np.allclose(
        [info["highpass"], info["lowpass"]], [first["highpass"], first["lowpass"]]
    ):
        differences.append("filter")
    if bool(info["custom_ref_applied"]) != bool(first["custom_ref_applied"]):
        differences.append("reference")
    heads = [each["dev_head_t"] for each in (info, first)]
    if all(head is not None for head in heads):
        shift = heads[0]["trans"][:3, 3] - heads[1]["trans"][:3, 3]
        if np.linalg.norm(shift) > 0.005:
            differences.append(f"head position ({np.linalg.norm(shift) * 1e3:.0f} mm)")
    if differences:
        warn(
            f"'{name}' and '{first_name}' are joined, but differ in "
            f"{' and '.join(differences)}. Prepare one subject's runs alike."
        )


def refuse_copies(trials_by_run: Sequence[np.ndarray], names: Sequence[str]) -> None:
    """Refuse runs of ``(n_trials, n_channels, n_times)`` that hold the same trials."""
    run_of: dict[bytes, int] = {}
    for run, trials in enumerate(trials_by_run):
        for trial in trials[~is_flat(trials).all(axis=1)]:
            digest = hashlib.sha256(trial.astype(np.float32).tobytes()).digest()
            earlier = run_of.setdefault(digest, run)
            if earlier != run:
                raise InputError(
                    f"'{names[run]}' repeats data of '{names[earlier]}', so they are "
                    "not two runs. Pass one of them."
                )


def _trial_patterns(epochs: mne.BaseEpochs, names: list[str]) -> np.ndarray:
    """Return a unit vector of what is each trial's own, whatever the reference."""
    data = np.nan_to_num(epochs.get_data(picks=names).real).astype(np.float32)
    data -= data.mean(axis=2, keepdims=True)
    for code in np.unique(epochs.events[:, 2]):
        data[epochs.events[:, 2] == code] -= data[epochs.events[:, 2] == code].mean(0)
    if len(names) > 2:
        data -= data.mean(axis=1, keepdims=True)
    vectors = data.reshape(len(data), -1)
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-30)


def _refuse_processed_copies(runs: list[mne.BaseEpochs], names: list[str]) -> None:
    """Refuse a run in which most trials have one clear twin in another run."""
    good = pick_names(runs[0].info, None, minimum=0)
    codes = [set(epochs.events[:, 2]) for epochs in runs]
    probes: dict[int, np.ndarray] = {}  # by run: a few of its trials
    for run, epochs in enumerate(runs):
        if not good or len(epochs) < _FEWEST_TO_COMPARE:
            continue
        patterns = _trial_patterns(epochs, good)
        for earlier, probe in probes.items():
            second, best = np.sort(probe @ patterns.T, axis=1)[:, -2:].T
            has_twin = best > np.maximum(_ALIKE, 2 * second)
            if has_twin.mean() > 0.5 and codes[run] & codes[earlier]:
                raise InputError(
                    f"'{names[run]}' holds the trials of '{names[earlier]}' at another "
                    "stage of processing, so they are not two runs. Pass one of them."
                )
        probes[run] = patterns[:: len(patterns) // _MOST_COMPARED + 1].copy()


def join_epochs(
    runs: list[mne.BaseEpochs], names: list[str], event_id: dict[str, int]
) -> tuple[mne.BaseEpochs, list[str]]:
    """Put runs with one ``event_id`` end to end, with their logs and metadata.

    MNE's concatenation refuses runs with projectors of their own, and leaves
    ``selection`` pointing at the first run's part of ``drop_log``.
    """
    notes = align_runs(runs, names)
    trials_by_run = [epochs.get_data(copy=False) for epochs in runs]
    refuse_copies(trials_by_run, names)
    check_memory(
        2.0 * sum(trials.nbytes for trials in trials_by_run),
        f"Joining {len(runs)} runs",
        "Shorten the epoch, or choose fewer conditions.",
    )
    _refuse_processed_copies(runs, names)
    events, selection, tables = [], [], []
    drop_log: tuple = ()
    next_sample = 0
    for epochs in runs:
        shifted = epochs.events.copy()
        shifted[:, 0] += next_sample
        next_sample = shifted[:, 0].max() + 2 * len(epochs.times)
        events.append(shifted)
        selection.append(epochs.selection + len(drop_log))
        drop_log += epochs.drop_log
        has_table = epochs.metadata is not None
        tables.append(
            epochs.metadata if has_table else pd.DataFrame(index=range(len(epochs)))
        )
    metadata = pd.concat(tables, ignore_index=True)
    first = runs[0]
    joined = mne.EpochsArray(
        np.concatenate(trials_by_run),
        first.info,
        np.concatenate(events),
        first.tmin,
        event_id,
        proj=False,
        on_missing="ignore",
        metadata=metadata if len(metadata.columns) else None,
        selection=np.concatenate(selection),
        drop_log=drop_log,
        verbose="error",
    )
    if all(epochs.baseline == first.baseline for epochs in runs):
        joined.baseline = first.baseline
    else:
        warn("The runs differ in baseline correction. Give all one with --baseline.")
    return joined, notes
