"""Apply the types and the status in ``channels.tsv``, by the channels' names."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ..._inputs import Table, column_key, is_missing, visible
from ..._runtime import InputError, name_list, warn
from ..channels import retype
from ..runs import Run

_MISC = """
    misc other ref audio pd ppg adc dac sysclock hlu fiterr eyegaze pupil accel angaccel
    gyro magn megother megmag meggrad meggradaxial meggradplanar megrefmag
    megrefgradaxial megrefgradplanar
"""
_TYPES = {
    **{name: name for name in ("eeg", "eog", "ecg", "emg", "resp", "gsr")},
    **{name: name for name in ("seeg", "ecog", "dbs")},
    **{"heog": "eog", "veog": "eog", "trig": "stim", "temp": "temperature"},
    **dict.fromkeys(_MISC.split(), "misc"),
}
# The types that a reader gives to a channel of which the file says little or nothing.
_CORRECTABLE = {*_TYPES.values(), "bio"}


def _name_key(name: str) -> str:
    return re.sub(r"\s|(?<!\d)0+(?=\d)", "", visible(name).casefold())


def match_channels(listed: Sequence[str], ch_names: Sequence[str]) -> list[str | None]:
    """Return the channel that each listed name means, or None.

    Letter case, spaces and zero padding may differ, if that leaves no doubt.
    """
    present, named = set(ch_names), set(listed)
    channels_of, spellings_of = defaultdict(list), defaultdict(list)
    for name in present - named:
        channels_of[_name_key(name)].append(name)
    for name in named - present:
        spellings_of[_name_key(name)].append(name)
    matched = {name: name for name in named & present}
    for key, spellings in spellings_of.items():
        if len(spellings) == len(channels_of[key]) == 1:
            matched[spellings[0]] = channels_of[key][0]
    return [matched.get(name) for name in listed]


def _keywords(table: Table, column: str) -> list[str]:
    return ["" if is_missing(x) else column_key(x) for x in table.column(column)]


def apply_channel_table(run: Run, table: Table) -> None:
    """Set types and bad channels, and name whatever the table and data do not share."""
    first = run.instances[0]
    present = dict(zip(first.ch_names, first.get_channel_types(), strict=True))
    names, statuses = table.column("name"), _keywords(table, "status")
    stated: dict[str, tuple[str, str]] = {}  # channel: its type and status
    absent = {}  # name: its status
    for name, channel, kind, status in zip(
        names,
        match_channels(names, first.ch_names),
        _keywords(table, "type"),
        statuses,
        strict=True,
    ):
        if channel is None:
            absent[name] = status
        elif stated.setdefault(channel, (kind, status)) != (kind, status):
            raise InputError(
                f"'{table.path}' has rows for the channel '{name}' that disagree. "
                "Keep one."
            )
    unlisted = [x for x in present if x not in stated and present[x] != "stim"]
    _report_leftovers(run, table, unlisted, absent)

    types = {
        channel: _TYPES.get(kind, "misc")
        for channel, (kind, _) in stated.items()
        if kind and present[channel] in _CORRECTABLE
    }
    if unknown := [channel for channel in types if stated[channel][0] not in _TYPES]:
        warn(
            f"'{table.path.name}' gives {name_list(unknown)} a type that BIDS does not "
            "have, so they are not analysed. Write EEG, EOG, MISC or the like."
        )
    if unclear := [x for x in stated if stated[x][1] not in ("good", "bad", "")]:
        warn(
            f"In '{table.path.name}', the status of {name_list(unclear)} is neither "
            "'good' nor 'bad', and they are kept. Write one of those."
        )
    bads = {channel for channel, (_, status) in stated.items() if status == "bad"}
    for inst in run.instances:
        retype(inst, {x: kind for x, kind in types.items() if kind != present[x]})
        marked = bads | set(inst.info["bads"])
        inst.info["bads"] = [name for name in inst.ch_names if name in marked]


def _report_leftovers(
    run: Run, table: Table, unlisted: list[str], absent: dict[str, str]
) -> None:
    if unlisted:
        rows = f", and its rows {name_list(absent)} name no channel" if absent else ""
        warn(
            f"'{table.path.name}' has no row for {name_list(unlisted)}{rows}. Types "
            "and bad channels may be missed. Name the channels as the data file does."
        )
    if bads := [name for name, status in absent.items() if status == "bad"]:
        warn(f"channels.tsv marks {name_list(bads)} as bad, which the data lack.")
    elif absent and not unlisted:
        run.notes.append(f"channels.tsv lists {name_list(absent)}, not in the data.")
