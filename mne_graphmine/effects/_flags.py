"""What else an effect could be: the eyes, and for coupling also power or mixing."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..cohort import Term
from ..signals import Layout, Rivals, SignalData
from ..stats import FTest

_ALPHA = 0.05
_EYE_SHARE = 1 / 3  # of a template's weight
_FOLLOWS = 0.7  # the correlation over subjects of an effect with that in the EOG
_MOSTLY_EVOKED = 0.5  # of the coupling is left without the evoked response


@dataclass(frozen=True, eq=False)
class Found:
    """One effect, as its checks need it."""

    term: Term
    template: np.ndarray  # on the signal's samples
    nodes: list[int]  # at the peak: one, or a link's two ends
    scores: np.ndarray  # (n_subjects, n_conditions), held out
    tests_level: bool  # whether the signal itself is compared with zero


class _Test(NamedTuple):
    size: float
    p_value: float  # NaN without spread


def _test(term: Term, scores: np.ndarray) -> _Test:
    """Test a term in other ``(n_subjects, n_conditions)`` values."""
    test = FTest(term.model, term.contrasts(scores))
    size = term.effect(scores[:, :, None]).item()
    if not test.error_squares:
        return _Test(size, np.nan)
    if term.df == 1:
        return _Test(size, term.model.estimate(test.values[:, 0]).p_value)
    return _Test(size, test.p_value(test.epsilon))


def _node_weights(found: Found, layout: Layout) -> np.ndarray:
    by_place = np.abs(found.template).reshape(len(found.template), -1).sum(axis=1)
    return layout.by_node(by_place)


def _is_near_eyes(found: Found, layout: Layout) -> bool:
    near = layout.nodes.near_eyes
    weights = _node_weights(found, layout)
    # The eyes are noisy, so an effect that is largest there can be clearest elsewhere.
    is_at_eyes = near[[*found.nodes, int(weights.argmax())]].any()
    return bool(is_at_eyes or weights[near].sum() >= _EYE_SHARE)


def _follows_eog(term: Term, scores: np.ndarray, eog: np.ndarray, least: float) -> bool:
    """Tell whether one of ``(subject, condition, channel)`` values has the effect.

    The brain reaches the EOG too, but more weakly. So the effect there must be at least
    of the size ``least``, or vary over subjects as the scores do.
    """
    ours = term.model.residuals(term.contrasts(scores))
    for values in np.moveaxis(eog, -1, 0):
        size, p_value = _test(term, values)
        theirs = term.model.residuals(term.contrasts(values))
        lengths = np.linalg.norm(ours) * np.linalg.norm(theirs)
        follows = abs(np.vdot(ours, theirs)) > _FOLLOWS * lengths
        if p_value <= _ALPHA / eog.shape[-1] and (abs(size) >= least or follows):
            return True
    return False


def _signal_flags(found: Found, signal: SignalData) -> list[str]:
    layout = signal.layout
    flags = ["eyes"] * _is_near_eyes(found, layout)
    if signal.eog is not None:
        weights = np.abs(found.template).sum(axis=0)
        eog = np.tensordot(signal.eog, weights, weights.ndim)
        has_our_unit = layout.quantity != "evoked" or layout.nodes.ch_type == "eeg"
        least = abs(_test(found.term, found.scores).size) if has_our_unit else np.inf
        flags += ["eog"] * _follows_eog(found.term, found.scores, eog, least)
    return flags


def _coupling_checks(
    found: Found, rivals: Rivals, layout: Layout
) -> tuple[list[str], dict[str, float]]:
    """Test an effect's term in its rivals, and return the flags and their columns."""
    term, n_nodes = found.term, len(layout.nodes.names)
    # Both are measured under the template of all subjects, so only their ratio counts.
    kept = _test(term, rivals.induced).size / (_test(term, rivals.total).size or np.nan)
    columns = {"amplitude_induced": kept * _test(term, found.scores).size}
    flags = ["evoked"] * (kept < _MOSTLY_EVOKED)
    if found.tests_level and layout.baseline is None:  # power has no zero to test
        return flags, columns

    ends = [_test(term, rivals.power[..., node]) for node in found.nodes]
    p_power = float(np.fmin(ends[0].p_value, ends[1].p_value))
    columns |= {"power_1": ends[0].size, "power_2": ends[1].size, "p_power": p_power}
    flags += ["power"] * (p_power <= _ALPHA)

    # Mixing a third source into one end changes that end's zero-lag agreement with it.
    # Between the two ends themselves, a true change of coupling does that too.
    others = np.delete(rivals.in_phase, found.nodes, axis=-1)
    others = others.reshape(*others.shape[:2], -1)
    p_values = [_test(term, others[..., k]).p_value for k in range(others.shape[-1])]
    flags += ["mixing"] * any(p <= _ALPHA / len(p_values) for p in p_values)

    at_ends = rivals.power[..., found.nodes].mean(axis=-1)
    least = max(abs(end.size) for end in ends)
    flags += ["eog"] * _follows_eog(term, at_ends, rivals.power[..., n_nodes:], least)
    return flags, columns


def check_effects(
    effects: list[Found], templates: np.ndarray, signal: SignalData
) -> list[dict[str, Any]]:
    """Return each effect's ``flag``, and for coupling the columns behind it."""
    rivals = None
    if effects and signal.measure_rivals is not None:
        rivals = signal.measure_rivals(templates, np.array([e.nodes for e in effects]))
    rows = []
    for index, found in enumerate(effects):
        flags = _signal_flags(found, signal)
        columns: dict[str, Any] = {}
        if rivals is not None:
            ours = Rivals(*(values[:, :, index] for values in rivals))
            more, columns = _coupling_checks(found, ours, signal.layout)
            flags += more
        elif signal.layout.links is not None:
            flags.append("unchecked")
        rows.append(columns | {"flag": "; ".join(flags)})
    return rows
