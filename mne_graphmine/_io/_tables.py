"""Write tables that spreadsheets open as plain text and numbers."""

import os

import pandas as pd

from ._atomic import atomic_path

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _as_text(value: object) -> object:
    is_formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def write_csv(
    table: pd.DataFrame, fname: str | os.PathLike, *, overwrite: bool
) -> None:
    """Write UTF-8 with the mark that Excel needs, and no cell that is a formula."""
    safe = table.map(_as_text).rename(columns=_as_text)
    with atomic_path(fname, overwrite) as temporary:
        safe.to_csv(temporary, index=False, encoding="utf-8-sig")
