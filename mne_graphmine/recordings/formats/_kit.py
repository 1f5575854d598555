"""KIT, Yokogawa and Ricoh MEG, whose triggers are eight analogue lines."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..runs import Run
from ._errors import Unreadable, explained

_TRIGGERS = "STI 014"  # which MNE makes of the lines


def open_kit(path: Path, options: dict[str, Any]) -> Run:
    """Read continuous data, taking the lines' resting state as off."""
    if "events" in options:
        with explained(path, "mne.read_epochs_kit"):
            return Run(mne.read_epochs_kit(path, **options))
    with explained(path, "mne.io.read_raw_kit"):
        try:
            raw = mne.io.read_raw_kit(path, **options)
        except TypeError as error:
            if "contains epochs" not in str(error):
                raise
            raise Unreadable(
                f"'{path}' holds epochs, and mne.read_epochs_kit needs their events. "
                "Name an MNE events file with --reader-option events=FILE."
            ) from None
        if "slope" in options or _TRIGGERS not in raw.ch_names:
            return Run(raw)
        # MNE takes a low line as on. Where most lines rest low, a high one is.
        codes = raw.get_data([_TRIGGERS], stop=min(raw.n_times, 30_000))[0]
        n_lines_on = np.bitwise_count(codes.astype(int))
        if np.median(n_lines_on) <= 4:
            return Run(raw)
        raw = mne.io.read_raw_kit(path, slope="+", **options)
    return Run(raw, notes=["KIT's trigger lines rest low, so a high line is on."])
