"""The settings that decide a subject's results."""

from dataclasses import dataclass, replace
from typing import Any

import mne

from .._inputs import pick_names, pick_one, response_start, time_window
from .._runtime import about_subject, recorded_warnings
from ..recordings import Reading, ReadingOptions, find_channel, read_person
from ..report import decide_reference, strongest_channel

_MIDLINE = ("Cz", "Pz", "Fz", "CPz", "FCz")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything but the recording that a subject's stored results depend on."""

    reading: ReadingOptions
    conditions: list[str]  # their names, known once a subject is read
    channel: str
    tmin: float | None
    tmax: float | None
    polarity: str
    reference: str  # applied after reading
    method: str
    min_degree: int | str
    bands: dict[str, tuple[float, float]]
    decoding: bool
    seed: int
    # Set for the links that groups are compared on, which all subjects must share.
    trial_limit: int | None = None
    span: tuple[float, float] | None = None

    @property
    def window(self) -> dict[str, Any]:
        """The arguments that place a peak."""
        return {"tmin": self.tmin, "tmax": self.tmax, "polarity": self.polarity}

    def read(self, source: Any) -> Reading:
        """Return a subject's two conditions, and what was done to get them."""
        return read_person(source, self.reading)


def _settled_on(
    settings: Settings, source: Any
) -> tuple[Settings, mne.Info, list[str]]:
    reading = settings.read(source)
    inst = reading.instances[0]
    reference, note = decide_reference(
        inst.info, reading.reference or settings.reference
    )
    if not isinstance(reference, str):  # named channels, which reading has applied
        reference = "recorded"
    settings = replace(settings, conditions=reading.conditions, reference=reference)
    notes, tmin = [note], response_start(inst.times, settings.tmin)
    time_window(inst.times, tmin, settings.tmax, minimum=3)
    if settings.channel:
        channel = pick_one(inst.info, reading.channel(settings.channel))
        return replace(settings, channel=channel), inst.info, notes
    good = pick_names(inst.info, None)
    midline = [
        name for name in (find_channel(inst.info, m) for m in _MIDLINE) if name in good
    ]
    if midline:
        channel, why = midline[0], "by default"
    elif isinstance(inst, mne.Evoked):
        channel, why = good[0], "as the first channel"
    else:
        channel, why = (
            strongest_channel(inst, tmin, settings.tmax),
            "for its SNR in the first subject",
        )
    notes.append(f"Peaks are measured at {channel}, chosen {why}.")
    return replace(settings, channel=channel), inst.info, notes


def settle(
    settings: Settings, subjects: dict[str, Any]
) -> tuple[Settings, mne.Info, list[str]]:
    """Fix the channel and reference for everyone, on the first subject that works."""
    errors = []
    for name, source in subjects.items():
        try:
            with recorded_warnings(silent=True), about_subject(name):
                return _settled_on(settings, source)
        except (ValueError, TypeError, OSError) as error:
            errors.append(str(error))
    raise ValueError(f"No subject can be analysed. {errors[0]}")
