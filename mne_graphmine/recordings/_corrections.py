"""What has been read of one subject, and the last corrections to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import mne

from .._runtime import InputError, name_list
from .channels import (
    describe_reference_channels,
    find_channel,
    retype,
    set_reference_channels,
)
from .options import ReadingOptions
from .preparation import Losses, correct_baseline, lacks_baseline, reject_epochs


@dataclass
class Reading:
    """One subject's data, and every decision that led to them."""

    recording: Any = None  # Epochs, or a list of Evoked
    conditions: list[str] = field(default_factory=list)  # the names of those asked for
    notes: list[str] = field(default_factory=list)
    losses: Losses = field(default_factory=Losses)
    renamed: dict[str, str] = field(default_factory=dict)  # the file's label: ours
    reference: list[str] = field(default_factory=list)  # the channels, if any are named
    unplaced: list[str] = field(default_factory=list)  # no longer EEG for that reason
    event_source: str = ""  # as the events option calls it
    n_runs: int = 1
    was_continuous: bool = False
    was_projected: bool = False
    lacks_baseline: bool = False

    @property
    def instances(self) -> list[Any]:
        """The MNE objects, which are several only for averages."""
        is_list = isinstance(self.recording, list)
        return self.recording if is_list else [self.recording]

    def channel(self, label: str, info: mne.Info | None = None) -> str:
        """Return the channel that a label means, be it ours or the file's."""
        info = info or self.instances[0].info
        found = find_channel(info, label)
        return found if found in info["ch_names"] else self.renamed.get(label, label)

    def check_measured(self, names: Sequence[str], *, is_prepared: bool) -> None:
        """Refuse to measure at a channel that the filter or the reference left out."""
        if is_prepared and (lost := [name for name in names if name in self.unplaced]):
            raise InputError(
                f"Channel {name_list(lost)} has no position, so it is not filtered or "
                "re-referenced with the EEG. Measure at electrodes, give it a position "
                "with --montage, or use --reference recorded and no --filter."
            )


def apply_corrections(
    reading: Reading, options: ReadingOptions, reference_types: dict[str, str]
) -> None:
    """Re-reference, subtract the baseline and reject, in that order."""
    times = reading.instances[0].times
    baseline: Any = options.baseline
    if options.has_default_baseline:
        spans_event = times[0] < 0 <= times[-1]
        baseline = (None, 0.0) if reading.was_continuous and spans_event else None
    was_corrected = reading.instances[0].baseline is not None
    reading.lacks_baseline = (
        lacks_baseline(times) and baseline is None and not was_corrected
    )
    for inst in reading.instances:
        if reading.reference:
            set_reference_channels(inst, reading.reference)
            reading.notes.append(describe_reference_channels(reading.reference))
        elif options.reference == "average":
            set_reference_channels(inst, None)
            reading.notes.append("EEG reference: average.")
        if baseline is not None:
            reading.notes.append(correct_baseline(inst, baseline))
        elif reading.was_continuous:
            reading.notes.append("No baseline was subtracted.")
        retype(inst, reference_types)
    if options.reject is not None:
        note = reject_epochs(reading.recording, options.reject, reading.losses)
        reading.notes.append(note)


def check_trials_remain(reading: Reading) -> None:
    epochs, losses = reading.recording, reading.losses
    remedy = "Check the marks, and --reject and --epoch if given."
    if not len(epochs):
        raise InputError(f"No epoch is left: {losses.explain()}. {remedy}")
    codes = set(epochs.events[:, 2])
    present = {name: code for name, code in epochs.event_id.items() if code in codes}
    for name in reading.conditions:
        if name not in present:
            raise InputError(
                f"No epoch of condition '{name}' is left: {losses.explain(name)}. "
                f"{remedy}"
            )
    epochs.event_id = present
