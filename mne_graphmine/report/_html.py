"""Put plain text, tables and figures into a report, escaped."""

import base64
import html
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import mne
import pandas as pd

from ._tables import readable_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_ROWS = 100
_LONG_CELL = 30  # characters; longer ones may wrap
# Text stays text, for editing; and the same figure gives the same file.
_VECTOR_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mne-graphmine",
    "pdf.fonttype": 42,
}
# A folded entry has its own heading, which takes the place of the report's.
_FOLDED_STYLE = """
.accordion-item:has(> * > * > .graphmine-folded) > .accordion-header { display: none }
.accordion-body:has(> .graphmine-folded) { padding: 0.2rem 1rem 0 }
"""
_METADATA = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


def paragraphs(texts: Iterable[str], style: str = "mb-2") -> str:
    """Return HTML paragraphs of plain text."""
    return "".join(f'<p class="{style}">{html.escape(text)}</p>' for text in texts)


def bullets(texts: Iterable[str]) -> str:
    """Return an HTML list of plain text."""
    items = "".join(f"<li>{html.escape(text)}</li>" for text in texts)
    return f'<ul class="mb-2">{items}</ul>'


def folded(summary: str, body: str, *, is_open: bool = False) -> str:
    """Return HTML that opens when its plain-text summary is clicked."""
    return (
        f'<details class="mb-2"{" open" if is_open else ""}>'
        f"<summary>{html.escape(summary)}</summary>{body}</details>"
    )


def table_html(table: pd.DataFrame) -> str:
    """Return an HTML table of cells that are text already."""

    def cell(tag: str, value: object) -> str:
        style = "text-wrap" if len(str(value)) > _LONG_CELL else "pe-2"
        return f'<{tag} class="{style}">{html.escape(str(value))}</{tag}>'

    def row(tag: str, values: Iterable) -> str:
        return f"<tr>{''.join(cell(tag, value) for value in values)}</tr>"

    body = "".join(row("td", cells) for cells in table.itertuples(index=False))
    return (
        '<div style="overflow: auto; max-height: 30em">'
        '<table class="table table-sm table-striped small">'
        f"<thead>{row('th', table.columns)}</thead>"
        f'<tbody class="text-nowrap">{body}</tbody></table></div>'
    )


def _render(figure: "Figure", kinds: list[str], dpi: int) -> dict[str, bytes]:
    """Draw a figure in some formats, and close it."""
    import matplotlib.pyplot as plt

    images = {kind: io.BytesIO() for kind in kinds}
    try:
        # Laying it out here spares savefig a whole trial drawing.
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
            figure.set_layout_engine(None)
        with plt.rc_context(_VECTOR_STYLE):
            for kind, image in images.items():
                figure.savefig(
                    image, format=kind, dpi=dpi, metadata=_METADATA.get(kind)
                )
    finally:
        plt.close(figure)
    return {kind: image.getvalue() for kind, image in images.items()}


@dataclass
class FigureFolder:
    """Keeps a report's figures as files, each under a safe name of its own."""

    path: Path
    _names: set[str] = field(default_factory=set)

    def keep(self, title: str, files: dict[str, bytes]) -> None:
        """Write one figure's files, by their endings."""
        stem = re.sub(r"[^a-z0-9-]+", "_", title.lower()).strip("_-")[:80] or "figure"
        name, count = stem, 1
        while name in self._names:
            count += 1
            name = f"{stem}_{count}"
        self._names.add(name)
        self.path.mkdir(exist_ok=True)
        for ending, content in files.items():
            (self.path / f"{name}.{ending}").write_bytes(content)


@dataclass(frozen=True)
class Section:
    """One titled part of a report. With ``figures`` they are SVG, and kept there."""

    report: "mne.Report"
    title: str
    tags: Sequence[str] = ("graphmine",)
    figures: FigureFolder | None = None
    held: dict[str, list[str]] | None = None  # by section, what ``folding`` collects

    @contextmanager
    def folding(self) -> Iterator[Self]:
        """Yield a section whose followers become entries of this one, each folded."""
        held: dict[str, list[str]] = defaultdict(list)
        yield replace(self, held=held)
        if held and _FOLDED_STYLE not in self.report.include:
            self.report.add_custom_css(_FOLDED_STYLE)
        for title, parts in held.items():
            body = folded(title, "".join(parts))
            self.add_html(title, f'<div class="graphmine-folded">{body}</div>')

    def next(self, title: str) -> Self:
        """Return another section of the same report."""
        return replace(self, title=title)

    def add_html(self, title: str, body: str) -> None:
        """Add HTML whose text is escaped already."""
        if self.held is not None:
            headings = [] if title == self.title else [title]
            self.held[self.title].append(
                paragraphs(headings, "fw-bold mt-3 mb-1") + body
            )
            return
        tags = [self.tags] if isinstance(self.tags, str) else self.tags
        safe = tuple(re.sub(r"[^\w-]+", "-", tag) or "-" for tag in tags)
        self.report.add_html(body, title, section=self.title, tags=safe)

    def add_text(self, title: str, texts: Iterable[str]) -> None:
        """Add paragraphs of plain text."""
        self.add_html(title, paragraphs(texts))

    def add_table(
        self,
        title: str,
        table: pd.DataFrame,
        note: str = "",
        *,
        ch_type: str | None = None,
        amplitudes: Sequence[str] = (),
        max_rows: int | None = _MAX_ROWS,
    ) -> None:
        """Add a table in display units and words, or the first rows of a long one."""
        if table.empty:
            self.add_text(title, ["The table is empty."])
            return
        if max_rows is not None and len(table) > max_rows:
            note += f" These are the first {max_rows} of {len(table)} rows."
        shown = readable_table(table[:max_rows], ch_type, amplitudes)
        self.add_html(title, table_html(shown) + paragraphs([note], "text-muted mt-2"))

    def figure_html(
        self,
        title: str,
        figure: "Figure",
        caption: str = "",
        *,
        for_print: bool = False,
    ) -> str:
        """Return a figure as HTML and close it; one for print is kept as PDF too."""
        kind = "png" if self.figures is None else "svg"
        kinds = [kind, "pdf"] if for_print and self.figures else [kind]
        files = _render(figure, kinds, 300 if for_print else 100)
        image = files[kind]
        if self.figures is not None and for_print:
            self.figures.keep(title, files | {"txt": f"{caption}\n".encode()})
        elif self.figures is not None:
            self.figures.keep(f"{self.title} {title}", files)
        media = "image/png" if kind == "png" else "image/svg+xml"
        width = ' style="width: 100%; max-width: 56em"' if for_print else ""
        return (
            '<figure class="figure mx-auto d-block mb-1">'
            f'<img class="img-fluid mx-auto d-block"{width} alt="{html.escape(title)}" '
            f'src="data:{media};base64,{base64.b64encode(image).decode()}">'
            '<figcaption class="figure-caption text-center">'
            f"{html.escape(caption)}</figcaption></figure>"
        )

    def add_figure(self, title: str, figure: "Figure", caption: str = "") -> None:
        """Add a figure and close it."""
        self.add_html(title, self.figure_html(title, figure, caption))
