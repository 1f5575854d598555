"""Net Station's files: simple binary, and continuous, segmented or averaged MFF."""

from pathlib import Path
from typing import Any

import mne

from ..._inputs import names_of_type
from ..runs import BREAK, MARKED, Markers, Run, annotate
from ._errors import Unreadable, explained


def open_egi(path: Path, options: dict[str, Any]) -> Run:
    """Read averages as such, and anything else as continuous data with markers."""
    if path.is_file():
        with path.open("rb") as stream:
            version = int.from_bytes(stream.read(4), "big")
        if version in (3, 5, 7):
            raise Unreadable(
                f"'{path}' is Net Station's segmented simple binary, which MNE has no "
                "reader for. Export it as MFF, or unsegmented."
            )
    with explained(path, "mne.io.read_raw_egi"):
        categories = _read_categories(path)
        if categories and all(len(each) == 1 for each in categories.values()):
            return _read_averages(path, categories, options)
        raw = mne.io.read_raw_egi(path, **options)
    if options.get("events_as_annotations", True):
        # Each event code has a channel too, which only repeats its annotations.
        raw.drop_channels(names_of_type(raw.info, ["stim"]))
    run = Run(raw)
    if categories:
        _add_segments(run, categories)
    return run


def _read_averages(
    path: Path, categories: dict[str, list[dict]], options: dict[str, Any]
) -> Run:
    """Time each average from its event, which MNE does only if there is a history."""
    evokeds = mne.read_evokeds_mff(path, list(categories), **options)
    for evoked, (segment,) in zip(evokeds, categories.values(), strict=True):
        tmin = (segment["beginTime"] - segment["evtBegin"]) / 1e6
        evoked.shift_time(tmin, relative=False)
    return Run(evokeds)


def _read_categories(path: Path) -> dict[str, list[dict]]:
    if not (path / "categories.xml").is_file():
        return {}
    import mffpy

    categories = mffpy.XML.from_file(str(path / "categories.xml")).categories
    return {name: segments for name, segments in categories.items() if segments}


def _add_segments(run: Run, categories: dict[str, list[dict]]) -> None:
    """Mark each segment's limits, event and status; the file's times are in µs."""
    raw = run.instances[0]
    source = Markers("categories", "Net Station's categories", [], [])
    for name, segments in categories.items():
        for segment in segments:
            limits = [segment["beginTime"] / 1e6, segment["endTime"] / 1e6]
            annotate(raw, limits, 0.0, BREAK)
            sample = round(segment["evtBegin"] / 1e6 * raw.info["sfreq"])
            source.positions.append(sample)
            source.labels.append(name)
            if segment["status"] == "bad":
                run.marked[sample] = MARKED
    run.sources.append(source)
