"""What a search is asked: a contrast of conditions, and groups or a covariate."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._runtime import InputError, check_number
from ..cohort import Groups, in_subject_order, read_groups, two_groups
from ..stats import AgainstZero, LinearModel, Slope, TwoGroups

Conditions: TypeAlias = str | Sequence[str] | Mapping[str, float]

FEWEST = 3  # subjects in a group: two must remain when one is left out


def contrast_weights(conditions: Conditions) -> dict[str, float]:
    """Turn one name, two names or a dict of weights into a checked dict."""
    if isinstance(conditions, Mapping):
        for name, weight in conditions.items():
            check_number(f"The weight of '{name}'", weight)
        if not any(conditions.values()):
            raise InputError("All weights are zero. Give some, such as 1 and -1.")
        return {name: float(weight) for name, weight in conditions.items()}
    names = [conditions] if isinstance(conditions, str) else list(conditions)
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError(
            "conditions must be one name, two different names, or a dict of weights "
            f"such as {{'a': 1, 'b': -0.5, 'c': -0.5}}; got {conditions!r}."
        )
    return dict(zip(names, (1.0, -1.0), strict=False))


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


def predictor_model(
    n_subjects: int, predictor: np.ndarray | None, group_names: list[str]
) -> LinearModel:
    """Return the model of what ``read_predictor`` gave."""
    if predictor is None:
        return AgainstZero(np.ones(n_subjects))
    return TwoGroups(predictor) if group_names else Slope(predictor)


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
