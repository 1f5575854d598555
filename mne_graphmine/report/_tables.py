"""Format a result's table for reading: in µV and ms, with headings in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._runtime import display_unit, number, p_number
from ..viz.words import in_words, step_words

_TIMES = {"latency", "onset", "offset", "start", "stop", "time", "lag", "jitter"}
_AMPLITUDES = {"amplitude", "gfp", "sme", "filtered"}
# Where rows hold different quantities, one column names them and these hold values.
_QUANTITY_COLUMNS = ("measure", "kind")
_VALUE_COLUMNS = {"value", "reference", "mean", "sd", "first", "second", "difference"}
_VALUE_COLUMNS |= {"low", "high"}
_NAMING_COLUMNS = {"measure", "kind", "method", "reference", "statistic"}
_STEP_COLUMNS = {"name", "step", "effect", "first", "second"}


def _unit(quantity: str, ch_type: str | None) -> tuple[float, str]:
    """Return the factor and unit that a name such as ``peak_latency`` calls for."""
    words = set(quantity.split("_"))
    if words & _TIMES and "share" not in words:
        return 1e3, "ms"
    is_signal = quantity == "size" or words & {*_AMPLITUDES, "power"}
    if ch_type is None or not is_signal:
        return 1.0, ""
    factor, unit = display_unit(ch_type)
    if "power" in words:
        return factor**2, f"({unit})²" if "/" in unit else f"{unit}²"
    return factor, unit


def _with_units(values: pd.Series, units: list[tuple[float, str]]) -> tuple[list, str]:
    """Write the numbers, and return the unit for the heading if all share it."""
    names = {unit for _, unit in units}
    shared = names.pop() if len(names) == 1 else ""
    cells = []
    for value, (factor, unit) in zip(values, units, strict=True):
        scaled = value * factor
        is_whole = unit == "ms" and np.isfinite(scaled) and abs(scaled) >= 10
        cell = f"{scaled:.0f}" if is_whole else number(scaled)
        cells.append(cell if shared or np.isnan(value) else f"{cell} {unit}".strip())
    return cells, shared


def _words(column: str, values: pd.Series) -> list[str]:
    """Write a column that holds no measurements."""
    if values.dtype == bool:
        return ["yes" if value else "no" for value in values]
    if column == "polarity":
        return [{1: "positive", -1: "negative"}.get(value, value) for value in values]
    cells = ["–" if pd.isna(value) else str(value) for value in values]
    if column in _NAMING_COLUMNS:
        return [in_words(cell) for cell in cells]
    if column in _STEP_COLUMNS:
        return [step_words(cell) for cell in cells]
    return cells


def readable_table(
    table: pd.DataFrame, ch_type: str | None, amplitudes: Sequence[str] = ()
) -> pd.DataFrame:
    """Return every cell as text; ``amplitudes`` names further columns of voltages.

    A column ``ch_type`` gives each row's channel type, and is not shown.
    """
    ch_types = list(table.get("ch_type", [ch_type] * len(table)))
    hidden = ["ch_type", "estimate"]
    if {"step", "kind"} <= set(table):  # a feature's name only repeats them
        hidden.append("name")
    # An ICC or AUC has no unit, whatever it is of.
    named_by = [c for c in _QUANTITY_COLUMNS if c in table and "statistic" not in table]

    columns = []
    for column, values in table.drop(columns=hidden, errors="ignore").items():
        heading = in_words(column) if column.isidentifier() else column
        if values.dtype.kind != "f":
            cells = _words(column, values)
        elif not column.isidentifier():  # already a heading, with its unit
            cells = [number(value) for value in values]
        elif column.startswith("p_"):
            cells = [p_number(value) for value in values]
        else:
            quantities = ["amplitude" if column in amplitudes else column] * len(table)
            if named_by and column in _VALUE_COLUMNS:
                quantities = list(table[named_by[0]])
            units = [_unit(*pair) for pair in zip(quantities, ch_types, strict=True)]
            cells, unit = _with_units(values, units)
            heading += f" ({unit})" if unit else ""
        columns.append(pd.Series(cells, name=heading))
    return pd.concat(columns, axis=1)
