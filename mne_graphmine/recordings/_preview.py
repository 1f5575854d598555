"""A first look at a subject's recording, before any of it is filtered or cut."""

from dataclasses import dataclass
from typing import Any

import mne

from ._corrections import Reading
from ._opening import open_runs
from ._reading import label_channels
from .channels import apply_projectors
from .events import find_events
from .options import ReadingOptions
from .runs import Markers


@dataclass(frozen=True)
class Preview:
    """The channels and events that a subject would have if they were read alone."""

    infos: list[mne.Info]  # of each run
    source: Markers | None  # of the events; None for averages
    sources: list[str]  # the keys of all that have events


def preview_subject(source: Any, options: ReadingOptions) -> Preview:
    """Open a subject's runs; of continuous data, only the triggers are loaded."""
    runs = open_runs(source, options)
    firsts = [run.instances[0] for run in runs]
    for inst in firsts:
        label_channels(inst, options, Reading())
        apply_projectors(inst)  # which may change the reference
    infos = [inst.info for inst in firsts]
    if isinstance(runs[0].content, list):
        return Preview(infos, None, [])
    chosen = find_events(runs, options).source
    keys = {each.key for run in runs for each in run.sources if each.labels}
    return Preview(infos, chosen, sorted(keys))
