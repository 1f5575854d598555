"""Cut continuous data at its events."""

import re
from collections.abc import Sequence

import mne
import numpy as np

from .._runtime import check_memory

_AN_EVENT = "(?i)(?!bad|edge|boundary|new segment)"


def _find_events(raw: mne.io.BaseRaw) -> tuple[np.ndarray, dict[str, int]]:
    """Use the trigger channel or the annotations, whichever has more events."""
    events, event_id = np.empty((0, 3), dtype=int), {}
    if any(re.match(_AN_EVENT, text) for text in raw.annotations.description):
        events, event_id = mne.events_from_annotations(
            raw, event_id=None, regexp=_AN_EVENT, verbose=False
        )
    if "stim" in raw.get_channel_types():
        triggers = mne.find_events(raw, shortest_event=1, verbose="error")
        if len(triggers) > len(events):
            return triggers, {
                str(code): int(code) for code in np.unique(triggers[:, 2])
            }
    return events, {str(name): int(code) for name, code in event_id.items()}


def cut_epochs(
    raw: mne.io.BaseRaw, span: tuple[float, float], conditions: Sequence[str] | None
) -> tuple[mne.BaseEpochs, str]:
    """Cut epochs with a pre-stimulus baseline, and say what was done."""
    tmin, tmax = span
    if not tmin < tmax:
        raise ValueError(f"The epoch {tmin:g} to {tmax:g} s is empty. Swap its limits.")
    events, event_id = _find_events(raw)
    if not len(events):
        raise ValueError(
            "The recording is continuous and has no events to cut it at. Add "
            "annotations or a trigger channel, or pass an epochs file."
        )
    # Unwanted events must not displace a wanted one at the same sample.
    wanted = {
        name: code
        for name, code in event_id.items()
        if any(set(c.split("/")) <= set(name.split("/")) for c in conditions or ())
    }
    event_id = wanted or event_id
    events = events[np.isin(events[:, 2], list(event_id.values()))]
    check_memory(
        16.0 * len(events) * len(raw.ch_names) * (tmax - tmin) * raw.info["sfreq"],
        f"Cutting {len(events)} epochs of {tmax - tmin:g} s",
        "Shorten the epoch (it is in seconds), or choose fewer conditions.",
    )
    baseline = (None, 0.0) if tmin < 0 <= tmax else None
    epochs = mne.Epochs(
        raw,
        events,
        event_id,
        tmin,
        tmax,
        baseline=baseline,
        preload=True,
        event_repeated="drop",
        on_missing="ignore",
        verbose="error",
    )
    corrected = "with" if baseline else "without"
    return epochs, (
        f"Cut {len(epochs)} epochs at {len(events)} events, {tmin:g} to {tmax:g} s, "
        f"{corrected} baseline correction and without filtering."
    )
