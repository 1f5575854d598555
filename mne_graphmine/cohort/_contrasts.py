"""One contrast of conditions, as weights and in words."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from .._runtime import InputError, check_number

Conditions: TypeAlias = str | Sequence[str] | Mapping[str, float]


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
            "conditions must be one name, two different names, a dict of weights such "
            f"as {{'a': 1, 'b': -0.5, 'c': -0.5}}, or a Design; got {conditions!r}."
        )
    return dict(zip(names, (1.0, -1.0), strict=False))


def contrast_words(weights: dict[str, float]) -> str:
    """Put a contrast of conditions in words, such as ``faces minus cars``."""
    if len(weights) > 1 and set(weights.values()) == {1 / len(weights)}:
        return f"the mean of {' and '.join(weights)}"
    parts = []
    for condition, weight in weights.items():
        factor = "" if abs(weight) == 1 else f"{abs(weight):g} × "
        parts.append(f"{'minus' if weight < 0 else 'plus'} {factor}{condition}")
    return " ".join(parts).removeprefix("plus ")
