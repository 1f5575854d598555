"""The design of a study, as the user states it."""

import html
import itertools
import os
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from .._inputs import check_type
from .._io import Saveable
from .._runtime import InputError, name_list, printable, warn
from ._design_checks import check_design
from ._participants import Participants, match_subjects
from ._subjects import are_numbered
from ._terms import INTERCEPT, AppliedDesign, term_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ID = "participant_id"
# Columns that the results' tables have beside those of the factors.
_TAKEN = (
    INTERCEPT,
    _ID,
    "subject",
    "term",
    "component",
    "effect",
    "mean",
    "low",
    "high",
)


def _names(what: str, names: Any) -> list[str]:
    """Return one name or several as a list of different texts."""
    if isinstance(names, str):
        return [names]
    if isinstance(names, Mapping | set) or not isinstance(names, Iterable):
        raise TypeError(f"{what} must be a list of names, got {names!r}.")
    texts = [str(name) for name in names]
    if twice := [name for name, count in Counter(texts).items() if count > 1]:
        raise InputError(f"{what} has {name_list(twice)} twice. List each once.")
    return texts


def _within_factors(within: Any) -> dict[str, list[str]]:
    if within is not None and not isinstance(within, Mapping):
        raise TypeError(
            "within must be a dict from factors to their levels, such as "
            f"{{'object': ['face', 'car']}}; got {within!r}."
        )
    factors = {
        str(name): _names(f"The factor '{name}'", levels)
        for name, levels in (within or {}).items()
    }
    for name, levels in factors.items():
        if len(levels) < 2:
            raise InputError(
                f"The factor '{name}' needs at least two levels, got {levels}. List "
                "them, or name a single condition with cells."
            )
    return factors


def _cell_names(within: dict[str, list[str]], cells: Any) -> list[str]:
    tags = ["/".join(levels) for levels in itertools.product(*within.values())]
    if cells is not None:
        names = _names("cells", cells)
        if len(names) != len(tags):
            order = f": {name_list(tags)}" if within else ", or give within"
            raise InputError(
                f"cells has {len(names)} names, but the design has {len(tags)}. Name "
                f"one condition for each cell, in order{order}."
            )
        return names
    if not within:
        raise InputError("Give within factors, or name the one condition with cells.")
    counts = Counter(level for levels in within.values() for level in levels)
    if shared := [level for level, count in counts.items() if count > 1]:
        raise InputError(
            f"Several factors have the level {name_list(shared)}, which tags cannot "
            "tell apart. Name each cell's condition with cells."
        )
    return tags


def _read_columns(
    participants: Any, between: list[str], covariates: list[str]
) -> pd.DataFrame | None:
    """Return the subjects' names, and the columns that the design uses."""
    if not between and not covariates:
        return None
    if participants is None:
        raise InputError(
            f"{name_list([*between, *covariates])} must come from a table of the "
            "subjects. Pass it as participants."
        )
    check_type("participants", participants, str, os.PathLike, pd.DataFrame)
    if isinstance(participants, pd.DataFrame):
        table = Participants.from_frame(participants)
    else:
        table = Participants.read(participants)
    columns: dict[str, list] = {name: table.labels(name) for name in between}
    columns |= {name: table.numbers(name) for name in covariates}
    names = [subject.strip() for subject, _ in next(iter(columns.values()))]
    values = {name: [value for _, value in pairs] for name, pairs in columns.items()}
    return pd.DataFrame({_ID: names} | values)


class Design(Saveable):
    """The factors, groups and covariates of a study.

    A design goes in place of ``conditions`` in :func:`find_effects` and
    :func:`measure_erps`. All factors are crossed, and each term is tested given all
    others (type III). Covariates are centred, and have one slope for all groups.

    Parameters
    ----------
    within : dict | None
        The levels of each factor that varies within subjects. A difference is the
        first level minus the second.
    cells : list of str | str | None
        The condition of each combination of levels; the last factor changes fastest.
        None joins the levels as MNE's tags, such as ``"face/intact"``. Without
        ``within``, this names the one condition.
    between : list of str | str
        The columns of ``participants`` that divide the subjects into groups. Groups
        are in alphabetical order, and letter case does not tell them apart.
    covariates : list of str | str
        The columns that hold numbers, such as age.
    participants : path-like | pandas.DataFrame | None
        A table with a row for each subject, named in a column ``participant_id`` or in
        a DataFrame's index. A subject who lacks a value is left out, with a warning.

    Attributes
    ----------
    within, cells, between, covariates : dict or list of str
        As given, with every cell named.
    participants : pandas.DataFrame | None
        The columns that are used. A result's design has only the subjects analysed.
    table_file : str | None
        The file that they were read from.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> design = gm.Design({"object": ["face", "car"], "form": ["whole", "scrambled"]})
    >>> design.cells
    ['face/whole', 'face/scrambled', 'car/whole', 'car/scrambled']
    >>> design.terms
    ['object', 'form', 'object:form']
    """

    def __init__(
        self,
        within: Mapping[str, Sequence[str]] | None = None,
        *,
        cells: Sequence[str] | str | None = None,
        between: Sequence[str] | str = (),
        covariates: Sequence[str] | str = (),
        participants: str | os.PathLike | pd.DataFrame | None = None,
    ) -> None:
        self.within = _within_factors(within)
        self.cells = _cell_names(self.within, cells)
        self.between = _names("between", () if between is None else between)
        self.covariates = _names("covariates", () if covariates is None else covariates)
        for name in _names("The design", [*self.within, *self._columns]):
            if ":" in name or name in _TAKEN or name != name.strip() or not name:
                raise InputError(
                    f"'{name}' cannot name a factor or covariate. Choose a name "
                    f"without a colon or outer spaces, other than {name_list(_TAKEN)}."
                )
        self.participants = _read_columns(participants, self.between, self.covariates)
        # For a study's settings, which name the file in place of its values.
        is_file = isinstance(participants, str | os.PathLike)
        self.table_file = (
            os.path.abspath(os.path.expanduser(str(participants))) if is_file else None
        )

    @property
    def _columns(self) -> list[str]:
        return [*self.between, *self.covariates]

    @property
    def terms(self) -> list[str]:
        """The names of the terms that are tested, such as ``"group:object"``."""
        return term_names(self.within, self.between, self.covariates)

    def _state(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name != "table_file"}

    def values_of(self, subjects: Sequence[str]) -> pd.DataFrame:
        """Return some subjects' groups and covariates.

        Parameters
        ----------
        subjects : list of str
            Their names.

        Returns
        -------
        pandas.DataFrame
            A row for each, whose values are missing if the table lacks them.
        """
        table = pd.DataFrame(index=pd.Index(subjects, dtype=object))
        if self.participants is None:
            return table
        ids = self.participants[_ID]
        if are_numbered(subjects) and set(ids) != set(subjects):
            raise InputError(
                "Subjects in a plain list have no names to find in a table. Pass them "
                "as files, or in a dict keyed as in the participants table."
            )
        for name in self._columns:
            cells = zip(ids, self.participants[name], strict=True)
            pairs = [(who, cell) for who, cell in cells if cell != "" and cell == cell]
            table[name] = pd.Series(match_subjects(pairs, subjects, f"has the {name}"))
            if table[name].isna().all():
                raise InputError(
                    f"None of the subjects ({name_list(subjects, 3)}) has a value of "
                    f"'{name}'; the participants table lists {name_list(ids, 3)}. Name "
                    "them alike, and fill in the column."
                )
        return table

    def _on(self, table: pd.DataFrame) -> AppliedDesign:
        groups = {n: sorted(set(table[n]), key=str.casefold) for n in self.between}
        return AppliedDesign(self.within, self.cells, groups, table)

    def _as_listed(self) -> AppliedDesign:
        """Apply the design to those in its own table who have every value."""
        if self.participants is None:
            return self._on(pd.DataFrame(index=[]))
        rows = self.participants.set_index(_ID)
        return self._on(rows[rows.notna().all(axis=1) & (rows != "").all(axis=1)])

    def summary(self) -> str:
        """Describe the factors, the groups' sizes and the covariates, in one line."""
        table = self._as_listed().table
        within = [f"{name} ({', '.join(lv)})" for name, lv in self.within.items()]
        between = []
        for name, levels in self._as_listed().between.items():
            sizes = [f"{level}: {np.sum(table[name] == level)}" for level in levels]
            between.append(f"{name} ({', '.join(sizes)})")
        parts = {
            "within subjects": " × ".join(within),
            "condition": "" if within else self.cells[0],
            "between subjects": " × ".join(between),
            "covariates": ", ".join(self.covariates),
        }
        return "; ".join(f"{label}: {text}" for label, text in parts.items() if text)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each ``cell``, with its level of each within factor."""
        levels = self._as_listed().combinations(self.within)
        return pd.concat(
            [pd.Series(self.cells, name="cell"), pd.DataFrame(levels)], axis=1
        )

    def __repr__(self) -> str:
        return printable(f"<Design | {self.summary()}>")

    def __str__(self) -> str:
        cells = self.to_data_frame().to_string(index=False)
        return printable(f"{self!r}\n{cells}\nTerms: {', '.join(self.terms)}")

    def _repr_html_(self) -> str:
        cells = self.to_data_frame().to_html(index=False, border=0)
        return (
            f"<p><b>Design</b>: {html.escape(self.summary())}</p>{cells}"
            f"<p>Terms: {html.escape(', '.join(self.terms))}</p>"
        )

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot each within term's weights of the cells, and the subjects' groups.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            One, or two if there are groups or covariates. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ..viz.design import plot_design

        return plot_design(self._as_listed(), axes, show)


def apply_design(design: Design, subjects: Sequence[str], fewest: int) -> AppliedDesign:
    """Find the subjects in the design's table, and check that it can be fitted."""
    table = design.values_of(subjects)
    for name, is_missing in table.isna().items():
        if is_missing.any():
            warn(
                f"Subject {name_list(table.index[is_missing], len(table))} has no "
                f"value of '{name}' in the participants table, and is left out."
            )
    applied = design._on(table.dropna())
    check_design(applied, fewest)
    return applied


def design_to_keep(design: Design, applied: AppliedDesign) -> Design:
    """Return the design as a result keeps it, with only the subjects analysed."""
    rows = applied.table.rename_axis(_ID).reset_index()
    return Design(**design._state() | {"participants": rows})


def kept_design(design: Design, subjects: Sequence[str]) -> AppliedDesign:
    """Apply what ``design_to_keep`` gave to the result's subjects again."""
    if design.participants is None:
        return design._on(design.values_of(subjects))
    return design._on(design.participants.drop(columns=_ID).set_axis(list(subjects)))


def names_in(conditions: Any) -> list[str]:
    """Return the names of a design's cells or of conditions, as files may have them."""
    if isinstance(conditions, Design | str):
        return conditions.cells if isinstance(conditions, Design) else [conditions]
    names = conditions if isinstance(conditions, Collection) else []
    return [name for name in names if isinstance(name, str)]


def with_cells(design: Design, cells: Sequence[str]) -> Design:
    """Return the design with other names for its cells."""
    return Design(**design._state() | {"cells": cast(Any, cells)})


def design_of_groups(conditions: Sequence[str], groups: Mapping[str, str]) -> Design:
    """Return conditions and any groups as the factors ``condition`` and ``group``."""
    table = pd.DataFrame({_ID: list(groups), "group": list(groups.values())})
    return Design(
        {"condition": conditions},
        cells=conditions,
        between=["group"] if groups else [],
        participants=table,
    )
