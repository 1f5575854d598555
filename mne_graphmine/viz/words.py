"""Names of columns, measures and STEPs in words, for figures and reports."""

import math
import re

import pandas as pd

from .._runtime import milliseconds, number, p_number, p_phrase  # noqa: F401 (released from here)
from ..trials import METHOD_WORDS

_STEP_NAME = re.compile(r"(?:(?P<band>.+?)_)??(?P<peak>[PNF]-?\d+)_(?P<channel>.+)")
_TERMS = {
    "cv": "CV",
    "df": "df",
    "auc": "AUC",
    "icc": "ICC",
    "gfp": "field power",
    "sd": "SD",
    "sme": "SME",
    "snr": "SNR",
    "rest": "REST",
    "ww": "Wald-Wolfowitz",
    "ci": "interval,",
}
_NAMES = {name: words.removeprefix("the ") for name, words in METHOD_WORDS.items()} | {
    "filtered": "filtered amplitude",
    "inverse_cv": "mean / SD",
    "n_kept": "trials kept",
    "nave": "trials",
    "p_holm": "p, corrected (Holm)",
    "p_value": "p",
    "p_robust": "p, robust",
    "p_uncorrected": "p, uncorrected",
    "low_within": "low, within subjects",
    "high_within": "high, within subjects",
}


def in_words(name: str) -> str:
    """Spell out one of this package's names for a column, a measure or a method."""
    if name in _NAMES:
        return _NAMES[name]
    parts = name.removeprefix("n_").split("_")
    return " ".join(_TERMS.get(part, part) for part in parts)


def step_words(name: str) -> str:
    """Turn ``delta_P234_Cz`` into ``P234 at Cz (delta)``; ``~`` joins two STEPs."""
    steps = []
    for step in name.split("~"):
        if parts := _STEP_NAME.fullmatch(step):
            band = f" ({parts['band']})" if parts["band"] else ""
            step = f"{parts['peak']} at {parts['channel']}{band}"
        steps.append(step)
    return " to ".join(steps)


def peak_words(row: pd.Series) -> str:
    """Name the peak of a row of effects, such as ``CP4, 12 Hz, 725 ms``."""
    if "frequency" not in row:
        return step_words(row["name"])
    place = "-".join(row[end] for end in ("channel", "channel_2") if end in row)
    band = row.band if row["name"].startswith(row.band) else f"{row.frequency:.3g} Hz"
    time = [] if math.isnan(row.latency) else [milliseconds(row.latency)]
    return ", ".join([place, band, *time])
