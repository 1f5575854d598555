"""Put plain text, tables and figures into a report, escaped."""

import html
import re
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import pandas as pd
from matplotlib.figure import Figure

_MAX_ROWS = 100


def _cell(value: float) -> str:
    return f"{value:.4g}"


@dataclass(frozen=True)
class Section:
    """One titled part of a report."""

    report: mne.Report
    title: str
    tags: Sequence[str] = ("graphmine",)

    def _placement(self) -> dict:
        tags = [self.tags] if isinstance(self.tags, str) else self.tags
        safe = tuple(re.sub(r"[^\w-]+", "-", tag) or "-" for tag in tags)
        return {"section": self.title, "tags": safe}

    def add_text(self, title: str, paragraphs: Iterable[str]) -> None:
        """Add paragraphs of plain text."""
        body = "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs)
        self.report.add_html(body, title, **self._placement())

    def add_table(self, title: str, table: pd.DataFrame, note: str = "") -> None:
        """Add a table, or the first rows of a long one."""
        if len(table) > _MAX_ROWS:
            note += f" These are the first {_MAX_ROWS} of {len(table)} rows."
        if table.empty:
            self.add_text(title, ["The table is empty."])
            return
        rows = table.head(_MAX_ROWS).to_html(
            index=False,
            border=0,
            justify="left",
            na_rep="–",
            float_format=_cell,
            classes="table table-sm table-striped text-nowrap",
        )
        rows = rows.replace("<td>", '<td class="pe-3">')
        body = (
            f'<div style="overflow: auto; max-height: 30em">{rows}</div>'
            f'<p class="text-muted mt-2">{html.escape(note)}</p>'
        )
        self.report.add_html(body, title, **self._placement())

    def add_figure(
        self, title: str, figure: Figure, caption: str | None = None
    ) -> None:
        """Add a figure and close it."""
        # Report.add_figure shears an image whose width is not a whole pixel count.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "figure.png"
            try:
                figure.savefig(path, dpi=100)
            finally:
                plt.close(figure)
            self.report.add_image(path, title, caption=caption, **self._placement())
