"""Neuroscan's continuous files, and ANT's of the same ending."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..runs import Run
from ._errors import explained

_HEADER_SIZE = 900
_CHANNEL_SIZE = 75
_N_CHANNELS_AT = 370


def _sample_format(path: Path) -> str:
    """Tell 32-bit from 16-bit samples, which the header does not.

    Read as 16-bit words, a 32-bit sample is a large low word and a tiny high one.
    """
    n_channels = int(np.fromfile(path, "<u2", 1, offset=_N_CHANNELS_AT)[0])
    start = _HEADER_SIZE + _CHANNEL_SIZE * n_channels
    n_words = min(2**19, (path.stat().st_size - start) // 4)  # short of the events
    words = np.abs(np.fromfile(path, "<i2", n_words, offset=start).astype(int))
    low, high = np.median(words[0::2]), np.median(words[1::2])
    return "int32" if low > 10 * max(high, 0.5) else "int16"


def open_cnt(path: Path, options: dict[str, Any]) -> Run:
    """Read with the right sample size, and without the header's screen positions."""
    with path.open("rb") as stream:
        is_ant = stream.read(4) in (b"RIFF", b"RF64")
    if is_ant:
        with explained(path, "mne.io.read_raw_ant"):
            return Run(mne.io.read_raw_ant(path, **options))
    notes = []
    with explained(path, "mne.io.read_raw_cnt"):
        if "data_format" not in options:
            options["data_format"] = _sample_format(path)
            notes.append(
                f"Neuroscan's samples look like {options['data_format']}; "
                "--reader-option data_format=... says otherwise."
            )
        # The header's count of samples is often wrong, but only it holds past 2 GB.
        options.setdefault("recompute_n_samples", path.stat().st_size < 2e9)
        with np.errstate(all="ignore"):  # of a header without positions
            raw = mne.io.read_raw_cnt(path, **options)
    raw.set_montage(None)
    return Run(raw, notes=notes)
