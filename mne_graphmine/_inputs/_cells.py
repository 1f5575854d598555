"""The words and numbers in a table's cells, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

_MISSING = ("", "n/a", "na", "nan", "<na>", "#n/a", "null", "-", "?")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in some scripts
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d{1,3})?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be about 1, or 1000
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")


def printed(cell: str) -> str:
    """Drop padding, and the characters that do not show."""
    if not cell.isprintable():
        cell = "".join(
            " " if c.isspace() else c
            for c in _COLOUR_CODE.sub("", cell)
            if c.isspace()
            or c in _JOINERS
            or unicodedata.category(c) not in ("Cf", "Cc")
        )
    return unicodedata.normalize("NFC", cell).strip(f" {_JOINERS}")


def visible(cell: object) -> str:
    """Drop also quotation marks, repeated spaces and special forms of letters."""
    text = unicodedata.normalize("NFKC", printed(str(cell)))
    return " ".join(text.split()).strip("'\"")


def column_key(cell: object) -> str:
    """Reduce a column's name or a keyword to its letters and digits, in lower case."""
    text = re.sub(r"[(\[](s|sec|seconds)[)\]]$", "", visible(cell).casefold())
    return re.sub(r"[\W_]+", "", text)


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or says that its value is unknown."""
    return visible(cell).casefold() in _MISSING


def _has_decimal_comma(text: str) -> bool:
    if grouped := _GROUPED.fullmatch(text):
        return (grouped[3] or "").startswith(",")
    return _DECIMAL_COMMA.fullmatch(text) is not None


def parse_numbers(cells: Sequence[str]) -> list[float | None]:
    """Read cells that share one decimal mark.

    A missing value is NaN. None stands for a cell that is no number, or whose
    meaning the other cells do not settle.
    """
    texts = [visible(cell).replace("\N{MINUS SIGN}", "-") for cell in cells]
    has_commas = any(map(_has_decimal_comma, texts))
    has_points = any("." in text and not _has_decimal_comma(text) for text in texts)
    numbers: list[float | None] = []
    for text in texts:
        if is_missing(text) or text == "None":
            numbers.append(math.nan)
            continue
        if _EITHER.fullmatch(text):
            is_decimal = has_commas and not has_points
            if not (is_decimal if "," in text else not has_commas):
                numbers.append(None)
                continue
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        is_number = _PLAIN.fullmatch(text) and math.isfinite(float(text))
        numbers.append(float(text) if is_number else None)
    return numbers
