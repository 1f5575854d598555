"""Write reports and tables for other programs to open, whole or not at all."""

import os

import mne
import pandas as pd

from ._atomic import atomic_path

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def save_report(
    report: "mne.Report", fname: str | os.PathLike, *, overwrite: bool
) -> None:
    """Save a report without opening a browser."""
    with atomic_path(fname, overwrite) as temporary:
        report.save(temporary, open_browser=False, verbose=False)


def _as_text(value: object) -> object:
    is_formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def write_csv(
    table: pd.DataFrame,
    fname: str | os.PathLike,
    *,
    overwrite: bool,
    for_excel: bool = True,
) -> None:
    """Write UTF-8, and escape formulas. Excel needs a byte-order mark, and R none."""
    safe = table.map(_as_text).rename(columns=_as_text)
    with atomic_path(fname, overwrite) as temporary:
        safe.to_csv(
            temporary, index=False, encoding="utf-8-sig" if for_excel else "utf-8"
        )
