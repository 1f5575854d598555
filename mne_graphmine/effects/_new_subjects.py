"""Measure new subjects with the templates of a group's effects."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime import InputError, about_subject, logger, name_list, warn
from .._runtime.progress import progress
from ..cohort import Average, checksum, condition_averages
from ..signals import (
    Conventions,
    Selection,
    from_settings,
    load_signal,
    values_on,
    warn_of_trial_count,
)

if TYPE_CHECKING:
    from ._result import Effects

_MOSTLY_INTERPOLATED = 0.2  # of a template's weight


def score_new_subjects(
    effects: "Effects", named: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the ``(subject, condition, effect)`` scores, and the trial counts."""
    layout = effects.layout
    if layout.quantity != "evoked" or not effects.conventions:
        return _score_by_name(effects, named)
    sensors = effects.sensors
    conventions = Conventions.from_state(effects.conventions)
    scores, n_trials, familiar = [], [], []
    for subject in progress("Subjects")(list(named)):
        with about_subject(subject):
            evokeds = condition_averages(named[subject], effects.conditions)
            averages = [Average.of_whole_cap(e, sensors.ch_type) for e in evokeds]
            _check_coverage(effects, averages[0])
            conventions.warn_of_reference(averages[0])
            conventions.warn_of_filter(averages[0])
            data = [
                conventions.in_reference(average).on(sensors, effects.times)
                for average in averages
            ]
        scores.append(np.tensordot(data, effects.templates, ([1, 2], [1, 2])))
        n_trials.append([average.nave for average in averages])
        complete = not sensors.missing_in(averages[0].sensors)
        if complete and checksum(evokeds[0], sensors.names) in effects.checksums:
            familiar.append(subject)
    _warn_of_familiar(familiar)
    return np.array(scores), np.array(n_trials)


def _warn_of_familiar(familiar: list[str]) -> None:
    if familiar:
        warn(
            f"Subject {name_list(familiar)} shaped these templates, so the scores "
            "overstate the effects. scores() without subjects leaves each one out."
        )


def _score_by_name(
    effects: "Effects", named: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """Measure any other signal as the group's was, at the same channels or links."""
    layout = effects.layout
    # Vertices are not picked, and a pair of gradiometers has only its first's name.
    picks: Any = None if layout.source else layout.nodes.names
    if (layout.quantity, layout.nodes.ch_type) == ("evoked", "grad"):
        picks = "grad"
    tmin, tmax = layout.span or (None, None)
    selection = Selection(
        conditions=effects.conditions,
        picks=picks,
        tmin=tmin,
        tmax=tmax,
        is_searched=False,
        seed=effects.params["seed"],
    )
    new = load_signal(named, from_settings(effects.params["signal"]), selection)
    data = values_on(new, layout, needed=effects.regions.sum(axis=0) > 0)
    known = [
        n for n, x in zip(named, new.checksums, strict=True) if x in effects.checksums
    ]
    _warn_of_familiar(known)
    seen = [
        set(c.get("seen_references", []))
        for c in (new.conventions, effects.conventions)
    ]
    if all(seen) and not seen[0] <= seen[1]:
        warn(
            f"The new subjects' reference is {name_list(sorted(seen[0]))}, and the "
            f"group's {name_list(sorted(seen[1]))}. Give them the group's."
        )
    if layout.quantity not in ("evoked", "power"):  # which depend on the count
        warn_of_trial_count(int(np.median(new.n_trials)), effects.n_trials.ravel())
    axes = [*range(2, data.ndim)], [*range(1, data.ndim - 1)]
    return np.tensordot(data, effects.templates, axes).astype(float), new.n_trials


def _check_coverage(effects: "Effects", average: Average) -> None:
    """Refuse a recording that ends within an effect; warn of missing channels."""
    slack = np.diff(average.times).max()
    start, stop = average.times[0] - slack, average.times[-1] + slack
    missing = effects.sensors.missing_in(average.sensors)
    is_missing = np.isin(effects.sensors.names, missing)
    for name, template in zip(effects.table.name, effects.templates, strict=True):
        used = effects.times[template.any(axis=0)]
        if used[0] < start or used[-1] > stop:
            raise InputError(
                f"The effect {name} lies from {used[0]:.3f} to {used[-1]:.3f} s, "
                "which the recording does not span. Cut longer epochs."
            )
        if template[is_missing].sum() > _MOSTLY_INTERPOLATED:
            warn(
                f"{template[is_missing].sum():.0%} of the effect {name} lies on "
                "channels that are bad or absent, and that were interpolated."
            )
    if missing:
        logger.info(f"Interpolated {name_list(missing)}.")
