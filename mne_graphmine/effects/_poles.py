"""Effects that are the two poles of one field."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ._result import Effects

_SAME_TIME = 0.03  # seconds; about the smoothing of an evoked response
_STRONG = 0.5  # of two effects' scores across subjects; Cohen's large correlation


def _are_simultaneous(one: Any, other: Any) -> bool:
    """Tell whether two peaks lie close, or each within the other's span."""
    is_inside = all(
        a.onset <= b.latency <= a.offset for a, b in [(one, other), (other, one)]
    )
    at_one_time = is_inside or not abs(one.latency - other.latency) > _SAME_TIME
    if "frequency" not in one:
        return at_one_time
    return at_one_time and one.fmin <= other.fmax and other.fmin <= one.fmax


def _are_poles(effects: "Effects", first: int, second: int) -> bool:
    one, other = (effects.table.iloc[index] for index in (first, second))
    term = effects.term_of(first)
    is_opposite = term is effects.term_of(second) and one.polarity * other.polarity < 0
    if not (is_opposite and _are_simultaneous(one, other)):
        return False
    contrasts = term.contrasts(effects.held_out_scores[:, :, [first, second]])
    a, b = term.model.residuals(contrasts[:, 0]).T
    return bool(-a @ b > _STRONG * np.linalg.norm(a) * np.linalg.norm(b))


def fields_of(effects: "Effects") -> list[list[int]]:
    """Group the table's rows into findings, each with its clearest effect first.

    An effect joins one of the opposite sign at the same time, if the subjects who have
    more of one have more of the other. A pole can have several peaks, as on both sides.
    """
    rows = [row for _, row in effects.table.iterrows()]
    remaining, fields = list(range(len(rows))), []
    while remaining:
        members = [remaining.pop(0)]
        near = [k for k in remaining if _are_simultaneous(rows[members[0]], rows[k])]
        for member in members:  # the list grows, so the poles of poles are found too
            members += [
                k for k in near if k not in members and _are_poles(effects, member, k)
            ]
        remaining = [k for k in remaining if k not in members]
        fields.append(sorted(members))
    return fields
