"""Read a table of separated values, however it was saved, without losing a row.

The ``csv`` module and pandas let one quotation mark in a word swallow the rows that
follow, so the cells are split here.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .._runtime import InputError, warn
from ._cells import column_key, is_missing, printed

_SEPARATORS = "\t;,| "
_MOST_TITLE_LINES = 100
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Spreadsheets double a quotation mark within a cell, and R puts a backslash before it.
_QUOTED = r' *"((?:[^"\\]|""|\\"?)*)"'


@dataclass(frozen=True)
class Table:
    """A table's cells as text. Every row is as long as the header."""

    path: Path
    names: list[str]  # of the columns, as they are written
    rows: list[list[str]]
    lines: list[int]  # each row's line in the file, from 1

    @property
    def keys(self) -> list[str]:
        """The columns' names without case, spaces and punctuation."""
        return [column_key(name) for name in self.names]

    def column(self, name: str) -> list[str]:
        """Return the cells of one column, which are empty if the table lacks it."""
        found = [i for i, key in enumerate(self.keys) if key == column_key(name)]
        if len(found) > 1:
            raise InputError(
                f"'{self.path}' has {len(found)} columns named '{name}'. Keep one."
            )
        return [row[found[0]] if found else "" for row in self.rows]


def _decode(path: Path) -> str:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"'{path}' is a workbook. Save it as CSV or tab-separated text."
        )
    marks = _BYTE_ORDER_MARKS.items()
    encoding = next((name for mark, name in marks if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"'{path}' is not whole {encoding} text. Save it again, as UTF-8."
            ) from None
    text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if not re.sub("µ[VS]|°C", "", text).isascii():  # units leave no doubt
        warn(f"'{path}' is not UTF-8, and was read as Windows-1252. Check its names.")
    return text


def _split(line: str, separator: str) -> list[str]:
    """Split a row. Quotation marks count only where they enclose a whole cell."""
    if separator == " ":
        line, gap = line.strip(" "), " +"
    else:
        gap = f" *{re.escape(separator)}"
    plain = f"([^{re.escape(separator)}\\n]*)"
    # A separator at the end lets every cell be followed by one.
    cells = re.finditer(f"(?:{_QUOTED}|{plain}){gap}", line + separator)
    return [
        cell[2] if cell[1] is None else re.sub(r'["\\]"', '"', cell[1])
        for cell in cells
    ]


def _records(
    lines: list[str], start: int, separator: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and cells, joining a cell's several lines."""
    index = start
    while index < len(lines):
        line, first = lines[index], index
        cells = _split(line, separator)
        if len(cells) < width == line.count(separator) + 1 and separator != " ":
            cells = line.split(separator)  # one cell opens a quotation, another ends it
        elif line.count('"') % 2 and any(cell.lstrip()[:1] == '"' for cell in cells):
            rest = range(index + 1, len(lines))
            last = next((i for i in rest if lines[i].count('"') % 2), index)
            joined = _split("\n".join(lines[index : last + 1]), separator)
            # A cell that takes in other rows has their separators too.
            most = 0 if separator == "\t" else width - 2
            broken = [cell for cell in joined if "\n" in cell]
            is_whole = len(broken) == 1 and broken[0].count("\n") == last - index
            if is_whole and broken[0].count(separator) <= most and len(joined) <= width:
                cells, index = joined, last
        yield first + 1, [printed(cell) for cell in cells]
        index += 1


def _find_header(
    lines: list[str], is_header: Callable[[list[str]], bool]
) -> tuple[int, str] | None:
    """Return the header's index among the lines, and the separator."""
    for separator in _SEPARATORS:
        for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
            if is_header([column_key(cell) for cell in _split(line, separator)]):
                return index, separator
    return None


def read_table(
    path: Path, is_header: Callable[[list[str]], bool], wanted: str
) -> Table:
    """Read the rows below the first line whose column keys pass ``is_header``.

    ``wanted`` completes the words "has no header with", and gives the remedy.
    """
    lines = re.split(r"\r\n|\r|\n", _decode(path))
    lines = ["" if line.startswith("```") else line for line in lines]
    found = _find_header(lines, is_header)
    if found is None:
        raise InputError(f"'{path}' has no header with {wanted}.")
    header, separator = found
    names = [printed(cell) for cell in _split(lines[header], separator)]
    width = len(names)
    above = [_split(line, separator) for line in lines[:header]]
    if separator != " " and any(sum(map(bool, row)) >= max(width, 2) for row in above):
        warn(
            f"'{path}' has rows above its header, in line {header + 1}, which are left "
            "out. Put the header first."
        )

    records = [
        (number, cells)
        for number, cells in _records(lines, header + 1, separator, width)
        if not all(map(is_missing, cells))
    ]
    # R's write.table numbers the rows in quotes, and gives that column no name.
    are_numbered = lines[header].startswith('"') and all(
        len(cells) == width + 1 and re.match(r'"\d+"', lines[number - 1])
        for number, cells in records
    )
    if are_numbered and any(cells[-1] for _, cells in records):
        records = [(number, cells[1:]) for number, cells in records]
    for number, cells in records:
        if any(cells[width:]):
            raise InputError(
                f"Line {number} of '{path}' has {len(cells)} cells, and the header "
                f"{width}. Name every column, and put a cell that holds the separator "
                "in quotation marks."
            )
    rows = [(cells + [""] * width)[:width] for _, cells in records]
    return Table(path, names, rows, [number for number, _ in records])
