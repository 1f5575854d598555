"""What a search is asked: one contrast of conditions, or the terms of a design."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from .._runtime import InputError
from ..cohort import (
    AppliedDesign,
    Conditions,
    Design,
    Groups,
    Term,
    apply_design,
    contrast_weights,
    contrast_words,
    design_to_keep,
    in_subject_order,
    kept_design,
    read_groups,
    two_groups,
)
from ..stats import AgainstZero, LinearModel, Slope, TwoGroups

FEWEST = 3  # subjects in a group: two must remain when one is left out


def read_predictor(
    subjects: list[str], groups: Groups | None, covariate: Any
) -> tuple[np.ndarray | None, list[str]]:
    """Return each subject's covariate or group (1 or 0), and the groups' names."""
    if groups is not None and covariate is not None:
        raise InputError("Pass groups or a covariate, not both. Test them one by one.")
    if groups is not None:
        labels = list(read_groups(groups, subjects, required=True).values())
        names = two_groups(labels, minimum=FEWEST)
        return np.equal(labels, names[0]).astype(float), names
    if covariate is not None:
        return _checked_covariate(covariate, subjects), []
    return None, []


def _checked_covariate(covariate: Any, subjects: list[str]) -> np.ndarray:
    values = in_subject_order("covariate", covariate, subjects)
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise InputError(
            "covariate must be a finite number for each subject. For labels, use "
            "groups."
        )
    n_commonest = np.unique(values, return_counts=True)[1].max()
    if len(values) - n_commonest < FEWEST:
        raise InputError(
            f"The covariate has one value in {n_commonest} of {len(values)} subjects, "
            f"and at least {FEWEST} must differ from that. Pass more subjects."
        )
    return values.astype(float)


@dataclass(frozen=True, eq=False)
class Question:
    """The terms to search. It has a ``design``, or else the three fields after that."""

    applied: AppliedDesign
    terms: list[Term]
    design: Design | None = None
    weights: dict[str, float] = field(default_factory=dict)
    predictor: np.ndarray | None = None
    group_names: list[str] = field(default_factory=list)

    @classmethod
    def of_contrast(
        cls,
        subjects: list[str],
        weights: dict[str, float],
        predictor: np.ndarray | None = None,
        group_names: Sequence[str] = (),
    ) -> Self:
        """Ask about one contrast: its mean, or what ``read_predictor`` gave."""
        words = contrast_words(weights)
        model: LinearModel
        columns: dict[str, Any] = {}
        compares_conditions = len(set(weights.values())) > 1
        factors: tuple[str, ...] = ("condition",) if compares_conditions else ()
        covariate = None
        if predictor is None:
            model = AgainstZero(np.ones(len(subjects)))
            words += " against zero" if len(weights) == 1 else ""
        elif group_names:
            model = TwoGroups(predictor)
            words += f", in {' minus '.join(group_names)}"
            columns["group"] = np.where(predictor == 1, *group_names)
            factors = ("group", *factors)
        else:
            model = Slope(predictor)
            words += ", per unit of the covariate"
            columns["covariate"], covariate = predictor, "covariate"
        row = np.array([list(weights.values())])
        term = Term(words, row, model, np.ones((1, 1)), factors, covariate)
        applied = AppliedDesign.of_conditions(list(weights), subjects, **columns)
        return cls(applied, [term], None, weights, predictor, list(group_names))

    @classmethod
    def of_design(
        cls, subjects: list[str], design: Design, terms: Sequence[str] | str | None
    ) -> Self:
        """Ask about some of a design's terms, in the subjects who have its values."""
        applied = apply_design(design, subjects, FEWEST)
        names = [terms] if isinstance(terms, str) else terms
        asked = map(applied.term, design.terms if names is None else names)
        by_name = {term.name: term for term in asked}
        if not by_name:
            raise InputError("terms is empty. Name some, or pass None for all.")
        return cls(applied, list(by_name.values()), design_to_keep(design, applied))

    @classmethod
    def of_kept_design(
        cls, subjects: list[str], design: Design, terms: list[str]
    ) -> Self:
        """Rebuild the question from what a result keeps of it."""
        applied = kept_design(design, subjects)
        return cls(applied, [applied.term(name) for name in terms], design)

    def tests_level(self, term: Term) -> bool:
        """Tell whether a term compares the signal itself with zero."""
        compares_subjects = term.covariate or set(term.factors) & set(
            self.applied.between
        )
        return not compares_subjects and np.abs(term.weights.sum(axis=1)).max() > 1e-9

    def words(self, term: Term) -> str:
        """Say what a term is, such as ``face minus car, in old minus young``."""
        if self.design is None:
            return term.name
        return self.applied.words(term)


def read_question(
    subjects: list[str],
    conditions: Conditions | Design,
    terms: Sequence[str] | str | None,
    groups: Groups | None,
    covariate: Any,
) -> Question:
    """Check the arguments of :func:`find_effects`, before any recording is read."""
    if isinstance(conditions, Design):
        if groups is not None or covariate is not None:
            raise InputError(
                "A Design holds its own groups and covariates. Pass them to it, as "
                "between and covariates."
            )
        return Question.of_design(subjects, conditions, terms)
    if terms is not None:
        raise InputError("terms chooses among the terms of a Design. Pass one.")
    weights = contrast_weights(conditions)
    return Question.of_contrast(
        subjects, weights, *read_predictor(subjects, groups, covariate)
    )
