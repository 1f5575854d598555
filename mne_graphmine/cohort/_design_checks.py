"""Refuse a design that its subjects cannot support."""

import numpy as np

from .._runtime import InputError, name_list
from ._terms import AppliedDesign, Levels

_COLLINEAR = 1e-6  # of a covariate's spread, left once the other columns are removed
_ALONE = 1 - 1e-6  # the leverage of a subject who alone sets a coefficient


def level_words(levels: Levels) -> str:
    """Write levels as ``group 'old' and sex 'f'``."""
    return " and ".join(f"{factor} '{level}'" for factor, level in levels.items())


def check_design(design: AppliedDesign, fewest: int) -> None:
    """Check that every term can be tested, with ``fewest`` subjects in each group."""
    _check_groups(design, fewest)
    n_subjects, n_columns = design.matrix.shape
    n_needed = n_columns + fewest - 1
    if n_subjects < n_needed:
        raise InputError(
            f"{n_subjects} subjects are too few for this design, which needs at least "
            f"{n_needed}. Pass more subjects, or fewer covariates."
        )
    _check_covariates(design)


def _check_groups(design: AppliedDesign, fewest: int) -> None:
    for factor, groups in design.between.items():
        if len(groups) < 2:
            raise InputError(
                f"All subjects have the {factor} {name_list(groups)}, so that factor "
                "compares nothing. Leave it out of between."
            )
    if not design.between:
        return
    for levels in design.combinations(design.between):
        members = design.table.index[design.members(levels)]
        if len(members) < fewest:
            found = f"has only {name_list(members)}" if len(members) else "is empty"
            raise InputError(
                f"The cell of {level_words(levels)} {found}, and needs at least "
                f"{fewest} subjects. Check the participants table, merge groups, or "
                "list a column of numbers under covariates."
            )


def _check_covariates(design: AppliedDesign) -> None:
    n_groups = design.in_groups.shape[1]
    for index, name in enumerate(design.covariates):
        values = design.table[name]
        if np.ptp(values) <= 1e-12 * values.abs().max():
            raise InputError(
                f"The covariate '{name}' is constant: it is {values.iloc[0]:g} in "
                "every subject. Leave it out."
            )
        # The triangle's last entry is what the earlier columns leave of this one.
        columns = design.matrix[:, : n_groups + index + 1]
        basis, triangle = np.linalg.qr(columns / np.linalg.norm(columns, axis=0))
        if abs(triangle[-1, -1]) < _COLLINEAR:
            earlier = name_list([*design.between, *design.covariates[:index]])
            raise InputError(
                f"The covariate '{name}' is collinear with {earlier}: their effects "
                "cannot be told apart. Leave one out."
            )
        if (alone := np.sum(basis**2, axis=1) > _ALONE).any():
            raise InputError(
                f"The slope on the covariate '{name}' rests on subject "
                f"{name_list(design.table.index[alone])} alone. Check that value, or "
                "leave the covariate out."
            )
