"""A study's settings, with the channels that they name checked on a typical subject."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeAlias

import mne

from ..._inputs import channel_types, pick_names, pick_one, response_start, time_window
from ..._runtime import InputError, InputTypeError, about_subject, recorded_warnings
from ...cohort import Design, with_cells
from ...effects import Components, measure_erps, read_components
from ...recordings import GroupFit, Reading, find_channel, read_subject
from ...recordings.options import ReadingOptions, reference_channels
from ...report import PeakSite, decide_reference, group_warnings, strongest_channel
from ...trials import Averaging
from ..planning import Decisions

# Each component's channels, or each of its regions', with its window and polarity
NamedComponents: TypeAlias = dict[str, tuple[Any, float, float, str]]

_MIDLINE = ("Cz", "Pz", "Fz", "CPz", "FCz")


@dataclass(frozen=True, kw_only=True)
class SubjectSettings:
    """Everything but the recording that a subject's stored results depend on."""

    reading: ReadingOptions
    averaging: Averaging
    site: PeakSite | None  # None if the group's results are to say where
    seed: int
    validates: bool = True  # whether the averaging is checked on held-out trials
    # These are decided once the subjects have been opened.
    reference: str = ""  # applied after reading
    ch_type: str = ""  # of the channels that the group's steps use
    fit: GroupFit = field(default_factory=GroupFit)

    def of_subject(self, name: str, decisions: Decisions) -> "SubjectSettings":
        """Add what it takes for one subject to be read as the others are."""
        events = decisions.events.get(name, self.reading.events)
        reading = replace(self.reading, events=events)
        return replace(self, reading=reading, fit=decisions.fits[name])

    @property
    def changes_reference(self) -> bool:
        """Whether the EEG is given another reference than it was recorded with."""
        is_named = bool(reference_channels(self.reading.reference))
        return self.ch_type == "eeg" and (is_named or self.reference != "recorded")

    def check_measured(self, reading: Reading, channels: Sequence[str]) -> None:
        """Refuse channels that are not prepared as the EEG is."""
        is_prepared = self.reference != "recorded" or self.reading.filter is not None
        reading.check_measured(
            channels, is_prepared=is_prepared or bool(reading.reference)
        )


@dataclass(frozen=True, kw_only=True)
class GroupSettings:
    """The settings that only the group's analyses depend on."""

    polarity: str
    design: Design | None
    analyses: tuple[str, ...]
    analyses_were_named: bool
    signals: dict[str, dict[str, Any]]  # the settings of each spectral analysis
    components: NamedComponents
    bands: dict[str, tuple[float, float]]
    windows: float | Sequence[float] | str
    alpha: float
    templates: str
    task: str | None
    session: str | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All of a study's settings, with names as the recordings spell them."""

    subject: SubjectSettings
    group: GroupSettings
    conditions: list[str]
    notes: list[str]  # on what was decided, the reference first

    @property
    def ch_type(self) -> str:
        """The type of the channels that the group's steps use."""
        return self.subject.ch_type

    def as_params(self, site: PeakSite) -> dict[str, Any]:
        """Return the flat dict that a study keeps."""
        reading = self.subject.reading
        return {
            "conditions": self.conditions,
            "ch_type": self.ch_type,
            **asdict(site),
            **asdict(self.subject.averaging),
            **asdict(self.group),
            "polarity": site.polarity,
            "site_was_named": self.subject.site is not None,
            "reference": self.subject.reference,
            "reference_note": self.notes[0],
            "seed": self.subject.seed,
            "reading": asdict(reading),
            "montage": reading.montage,
            "epoch": reading.epoch,
            # Implied by the others, and kept for programs that read them.
            "decoding": str(self.group.windows) == "decoding",
            "trial_limit": None,
            "span": None,
        }


def channels_of(channels: list[str] | dict[str, list[str]]) -> list[str]:
    """Return a component's channels, of all its regions."""
    if isinstance(channels, dict):
        return [name for region in channels.values() for name in region]
    return channels


def _default_channel(inst: Any, site: PeakSite, selects: bool) -> tuple[str, str]:
    """Return a channel for peaks, and why it was chosen."""
    good = pick_names(inst.info, None)
    # One subject's bad electrode must not move everyone's test. A selection needs it.
    allowed = good if selects else inst.ch_names
    for label in _MIDLINE:
        if (name := find_channel(inst.info, label)) in allowed:
            return name, "by default"
    if isinstance(inst, mne.Evoked):
        return good[0], "as the first channel"
    tmin = response_start(inst.times, site.tmin)
    return strongest_channel(inst, tmin, site.tmax), "for its SNR in the first subject"


def _resolve_site(
    site: PeakSite, reading: Reading, selects: bool
) -> tuple[PeakSite, list[str]]:
    """Check the window, and find the channel that was named, or choose one."""
    inst = reading.instances[0]
    time_window(inst.times, response_start(inst.times, site.tmin), site.tmax, minimum=3)
    if site.channel:
        channel = pick_one(inst.info, reading.channel(site.channel))
        return replace(site, channel=channel), []
    channel, why = _default_channel(inst, site, selects)
    note = f"Peaks are measured at {channel}, chosen {why}."
    return replace(site, channel=channel), [note]


def _named_components(
    components: Components | None,
    site: PeakSite | None,
    reading: Reading,
    name: str,
) -> NamedComponents:
    """Resolve the components' channels. A window alone names a component too."""
    described: dict[str, Any] = {}
    if site is not None and (site.tmin, site.tmax) != (None, None):
        start, stop = site.window(reading.instances[0].times)
        start = start if site.tmin is None else site.tmin
        stop = stop if site.tmax is None else site.tmax
        described["Named window"] = ([site.channel], start, stop, site.polarity)
    for request in read_components(components) if components else ():
        picks: Any = (
            [request.picks] if isinstance(request.picks, str) else request.picks
        )
        if isinstance(picks, list | tuple):
            picks = [reading.channel(x) if isinstance(x, str) else x for x in picks]
        if request.region is not None:
            picks = described.get(request.name, [{}])[0] | {request.region: picks}
        described[request.name] = (picks, request.tmin, request.tmax, request.polarity)
    if not described:
        return {}
    # Measuring one subject refuses a wrong channel or window before the long work.
    measured = measure_erps(
        {name: reading.recording}, reading.conditions, described, verbose="error"
    )
    return {
        label: (
            found.get("regions", found["channels"]),
            found["tmin"],
            found["tmax"],
            found["polarity"],
        )
        for label, found in measured.components.items()
    }


def _resolve_on_subject(
    name: str,
    source: Any,
    subject: SubjectSettings,
    group: GroupSettings,
    components: Components | None,
    decisions: Decisions,
) -> Settings:
    own = subject.of_subject(name, decisions)
    reading = read_subject(source, own.reading, fit=own.fit)
    info = reading.instances[0].info
    reference, note = decisions.reference
    if reading.reference:  # named channels, which reading has applied
        _, note = decide_reference(info, reading.reference)
    subject = replace(subject, reference=reference)
    site, notes = subject.site, [note]
    if site is not None:
        site, choice = _resolve_site(site, reading, subject.averaging.selects)
        notes += choice
    named = _named_components(components, site, reading, name)
    measured = [
        name for channels, *_ in named.values() for name in channels_of(channels)
    ]
    subject.check_measured(reading, [*measured, *([site.channel] if site else [])])
    # The group's steps use the named channel's type, or else EEG, or magnetometers.
    good = pick_names(info, None, minimum=int(site is None))
    types = channel_types(info, good)
    if site is not None:
        (ch_type,) = channel_types(info, [site.channel])
    else:
        ch_type = next((kind for kind in ("eeg", "mag") if kind in types), types[0])
    if {"eeg", "mag"} <= set(types):
        used = "EEG" if ch_type == "eeg" else "MEG"
        notes.append(
            f"The group's steps use the {used} alone. To choose, name a channel of the "
            "type that you want (--channel)."
        )
    # A cell such as "target=11,12" is called by its name from here on.
    design = group.design and with_cells(group.design, reading.conditions)
    return Settings(
        subject=replace(subject, site=site, ch_type=ch_type),
        group=replace(group, components=named, design=design),
        conditions=reading.conditions,
        notes=notes,
    )


def nobody_left(errors: Iterable[str]) -> InputError:
    """Return the error of a study that no subject passes, with the commonest causes."""
    # A damaged first file must not hide what is wrong for all the others.
    kinds = sorted(group_warnings(errors), key=lambda kind: -len(kind.messages))
    causes = " ".join(kind.messages[0] for kind in kinds[:2])
    return InputError(f"No subject can be analysed. {causes}")


def resolve_settings(
    sources: dict[str, Any],
    subject: SubjectSettings,
    group: GroupSettings,
    components: Components | None,
    decisions: Decisions,
) -> Settings:
    """Resolve channel names on the first typical subject that can be read."""
    errors = list(decisions.failures.values())
    for name in decisions.typical:
        try:
            with recorded_warnings(silent=True), about_subject(name):
                return _resolve_on_subject(
                    name, sources[name], subject, group, components, decisions
                )
        except (InputError, InputTypeError, OSError) as error:
            errors.append(str(error))
    raise nobody_left(errors)
