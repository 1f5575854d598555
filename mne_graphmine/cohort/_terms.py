"""A design as it applies to some subjects: its terms, means and comparisons."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from .._runtime import InputError, name_list
from ..stats import LinearModel, level_contrasts

INTERCEPT = "intercept"  # the term of the mean of everything, against zero
REGION = "region"  # the within factor that sets of channels make
Levels: TypeAlias = dict[str, str]  # one level for each of some factors


def _subsets(names: Iterable[str]) -> list[tuple[str, ...]]:
    """Return every subset, the smallest first."""
    names = list(names)
    sizes = range(len(names) + 1)
    return [each for size in sizes for each in itertools.combinations(names, size)]


def term_names(
    within: Iterable[str], between: Iterable[str], covariates: Iterable[str]
) -> list[str]:
    """Name all terms, in the order of an ANOVA table; covariates cross no group."""
    of_subjects = _subsets(between) + [(name,) for name in covariates]
    names = [":".join(b + w) for w in _subsets(within) for b in of_subjects]
    return names[1:] or [INTERCEPT]


def _crossed(matrices: Iterable[np.ndarray]) -> np.ndarray:
    """Return the Kronecker product, in which the last factor changes fastest."""
    return reduce(np.kron, matrices, np.ones((1, 1)))


@dataclass(frozen=True, eq=False)
class Term:
    """Contrasts of each subject's cells, and the model that is fitted to them."""

    name: str
    weights: np.ndarray  # (n_contrasts, n_cells)
    model: LinearModel
    # (n_estimates, n_combinations): the estimates if one combination of the term's
    # levels were higher than all others by 1.
    patterns: np.ndarray
    factors: tuple[str, ...] = ()
    covariate: str | None = None

    @property
    def df(self) -> int:
        """The number of estimates, which is the term's degrees of freedom."""
        return len(self.weights) * len(self.model.contrast)

    def contrasts(self, data: np.ndarray) -> np.ndarray:
        """Take ``(n_subjects, n_cells, ...)`` to ``(n_subjects, n_contrasts, ...)``."""
        weights = self.weights.astype(np.result_type(data, np.float32))
        values = weights @ data.reshape(*data.shape[:2], -1)
        return values.reshape(len(data), len(self.weights), *data.shape[2:])

    def effect(self, data: np.ndarray) -> np.ndarray:
        """Return the estimate at each point of ``(n_subjects, n_cells, ...)`` data.

        Several estimates give their root mean square, which for one factor is that of
        the differences between its levels.
        """
        influence = self.model.influence.astype(np.result_type(data, np.float32))
        estimates = np.concatenate(self.contrasts(np.tensordot(influence, data, 1)))
        return estimates[0] if self.df == 1 else np.sqrt(np.mean(estimates**2, axis=0))


@dataclass(frozen=True, eq=False)
class AppliedDesign:
    """The factors of a study, with each subject's groups and covariates."""

    within: dict[str, list[str]]  # each factor's levels
    cells: list[str]  # one for each combination of those; the last changes fastest
    between: dict[str, list[str]]
    table: pd.DataFrame  # by subject: a column for each between factor and covariate

    @classmethod
    def of_conditions(
        cls, conditions: Sequence[str], subjects: Sequence[str], **columns: Sequence
    ) -> Self:
        """Make conditions the one factor; columns of text are groups."""
        table = pd.DataFrame(columns, index=pd.Index(subjects, dtype=object))
        labels = table.select_dtypes(exclude="number")
        return cls(
            within={"condition": list(conditions)} if len(conditions) > 1 else {},
            cells=list(conditions),
            between={name: sorted(set(column)) for name, column in labels.items()},
            table=table,
        )

    @property
    def subjects(self) -> list[str]:
        """The subjects' names."""
        return list(self.table.index)

    @property
    def covariates(self) -> list[str]:
        """The covariates' names."""
        return [name for name in self.table if name not in self.between]

    @property
    def levels(self) -> dict[str, list[str]]:
        """The levels of every factor."""
        return self.between | self.within

    def select(self, subjects: Sequence[str]) -> Self:
        """Return the design of some subjects, with all levels still in it."""
        return replace(self, table=self.table.loc[list(subjects)])

    def with_regions(self, regions: list[str]) -> Self:
        """Divide every cell among sets of channels."""
        cells = [f"{cell}/{region}" for cell in self.cells for region in regions]
        return replace(self, within=self.within | {REGION: regions}, cells=cells)

    def combinations(self, factors: Iterable[str]) -> list[Levels]:
        """Return each combination of the factors' levels; the last changes fastest."""
        factors = list(factors)
        combined = itertools.product(*(self.levels[name] for name in factors))
        return [dict(zip(factors, each, strict=True)) for each in combined]

    def members(self, levels: Levels) -> np.ndarray:
        """Mark the subjects who are at these levels of the between factors."""
        groups = {name: levels[name] for name in self.between if name in levels}
        return (self.table[list(groups)].to_numpy() == list(groups.values())).all(1)

    @cached_property
    def in_groups(self) -> np.ndarray:
        """The ``(n_subjects, n_groups)`` marks of each combination's members."""
        combinations = self.combinations(self.between)
        return np.column_stack([self.members(levels) for levels in combinations])

    @cached_property
    def matrix(self) -> np.ndarray:
        """The design matrix: a column for each group, then the centred covariates."""
        covariates = self.table[self.covariates].to_numpy(dtype=float)
        return np.hstack([self.in_groups, covariates - covariates.mean(axis=0)])

    def contrast(
        self, weights: Mapping[str, np.ndarray], covariate: str | None = None
    ) -> Term:
        """Weight some factors' levels by ``(n_rows, n_levels)``; average the others.

        With a covariate, the estimate is the slope of that contrast on it.
        """

        def crossed(factors: dict[str, list[str]]) -> np.ndarray:
            return _crossed(
                weights.get(name, np.full((1, len(levels)), 1 / len(levels)))
                for name, levels in factors.items()
            )

        # Weights of the groups' means are the type III contrasts of sum-coded factors.
        contrast = np.pad(crossed(self.between), [(0, 0), (0, len(self.covariates))])
        size_name = "d" if set(weights) & set(self.between) else "dz"
        if covariate is not None:
            column = self.in_groups.shape[1] + self.covariates.index(covariate)
            contrast, size_name = np.eye(self.matrix.shape[1])[[column]], "r"
        degrees = "satterthwaite" if self.between else "residual"
        model = LinearModel(
            self.matrix,
            contrast,
            cells=self.in_groups.argmax(axis=1),
            degrees="bell-mccaffrey" if self.covariates else degrees,
            effect_size_name=size_name,
        )
        factors = tuple(name for name in self.levels if name in weights)
        name = ":".join(factors if covariate is None else (covariate, *factors))
        patterns = _crossed(weights[factor] for factor in factors)
        return Term(
            name or INTERCEPT, crossed(self.within), model, patterns, factors, covariate
        )

    @property
    def term_names(self) -> list[str]:
        """The names of all terms."""
        return term_names(self.within, self.between, self.covariates)

    def term(self, name: str) -> Term:
        """Return a term by its name, whose parts may be in any order."""
        parts = [part.strip() for part in str(name).split(":")]
        known = [sorted(each.split(":")) for each in (*self.term_names, INTERCEPT)]
        if sorted(parts) not in known:
            raise InputError(
                f"The design has no term '{name}'. Choose from "
                f"{name_list(self.term_names, 30)}."
            )
        factors = [part for part in parts if part in self.levels]
        covariate = next((part for part in parts if part in self.covariates), None)
        weights = {each: level_contrasts(len(self.levels[each])) for each in factors}
        return self.contrast(weights, covariate)

    def words(self, term: Term) -> str:
        """Say what a term is, such as ``face minus car, in old minus young``."""
        levels = self.levels
        within_first = sorted(term.factors, key=lambda name: name in self.between)
        parts = [" minus ".join(levels[name]) for name in within_first]
        words = ", in ".join(parts) or "the mean of all cells"
        if term.df > 1:
            words = f"{term.df} degrees of freedom"
        return f"{words}, per unit of {term.covariate}" if term.covariate else words

    def _marks(self, levels: Levels) -> dict[str, np.ndarray]:
        """Return the weights that pick one level of each of some factors."""
        return {
            factor: np.equal([self.levels[factor]], level).astype(float)
            for factor, level in levels.items()
        }

    def mean_at(self, levels: Levels, covariate: str | None = None) -> Term:
        """Return the mean, or the slope on a covariate, at some factors' levels.

        The other factors' levels weigh equally, and covariates are at their means.
        """
        return self.contrast(self._marks(levels), covariate)

    def pairs(self, term: Term) -> Iterator[tuple[Levels, str, str, str, Term]]:
        """Compare two levels of each of a term's factors, at each level of its others.

        Each item has those other levels, the factor, its two levels, and the contrast.
        """
        for factor in term.factors:
            others = [name for name in term.factors if name != factor]
            for at, (first, second) in itertools.product(
                self.combinations(others),
                itertools.combinations(self.levels[factor], 2),
            ):
                one, other = (self._marks({factor: x})[factor] for x in (first, second))
                weights = self._marks(at) | {factor: one - other}
                yield at, factor, first, second, self.contrast(weights, term.covariate)

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add the levels of each row's ``subject`` and ``condition`` to a table."""
        added = [self.table.loc[table.subject]]
        if self.within and "condition" in table:
            levels = pd.DataFrame(self.combinations(self.within), index=self.cells)
            added.append(levels.loc[table.condition])
        labels = pd.concat([each.set_axis(table.index) for each in added], axis=1)
        # A factor may be named as one of the table's own columns.
        labels = labels.rename(columns={name: f"{name}_level" for name in table})
        return pd.concat(
            [table[["subject"]], labels, table.drop(columns="subject")], axis=1
        )

    def cell_weights(self, name: str) -> np.ndarray:
        """Return the weights of a cell, or of the mean at levels such as ``a/b``."""
        marks = np.equal(self.cells, name)
        if not marks.any() and REGION in self.within:  # a condition, in all regions
            n_regions = len(self.within[REGION])
            first_region = self.cells[::n_regions]
            marks = np.equal(first_region, f"{name}/{self.within[REGION][0]}").repeat(
                n_regions
            )
        if not marks.any():
            tags = set(name.split("/"))
            combinations = self.combinations(self.within)
            marks = np.array([tags <= set(each.values()) for each in combinations])
            if any(
                sum(tag in each for each in self.within.values()) > 1 for tag in tags
            ):
                marks[:] = False
        if not marks.any():
            raise InputError(
                f"'{name}' is no condition, nor a level of just one factor. Choose "
                f"from {name_list(self.cells)}."
            )
        return marks / marks.sum()
