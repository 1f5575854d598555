"""What a model stores about its training set, and the checks of new recordings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ..._runtime import about_subject, map_in_threads, milliseconds, warn
from ...cohort import Average
from ...signals import Conventions, warn_of_trial_count
from ..parcellation import Parcellation
from ._effect_templates import EffectTemplates
from ._norms import MIN_NORM_SIZE, Norm, ResponseGrid
from ._recordings import Prepared, average_of, check_span, majority_sensors, with_data
from .clusters import Networks

_CLEARLY_SHORTER = 0.9  # of the shortest training epoch


def in_reference(recording: Prepared, conventions: Conventions) -> Prepared:
    """Give a recording the model's reference, where that is known."""
    average = average_of(recording)
    changed = conventions.in_reference(average)
    return recording if changed is average else with_data(recording, changed.data)


def _fit_norms(
    averages: list[Average],
    labels: np.ndarray,
    conventions: Conventions,
    span: tuple[float, float],
) -> dict[Any, Norm]:
    """Return the norm of each class that is large enough."""
    coarsest = max(averages, key=lambda average: average.times[1] - average.times[0])
    grid = ResponseGrid.from_average(coarsest, conventions, span)
    norms = {}
    for label in np.unique(labels).tolist():
        members = [averages[index] for index in np.flatnonzero(labels == label)]
        if len(members) >= MIN_NORM_SIZE and len(grid.space.axes[1].points) > 1:
            norms[label] = Norm.fit(members, grid)
    return norms


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The training recordings' reference, filters, trial counts and norms."""

    conventions: Conventions
    n_trials: np.ndarray  # (n_recordings,)
    make_norms: Callable[[], dict[Any, Norm]]
    shortest_epoch: float = 0.0  # s

    @cached_property
    def norms(self) -> dict[Any, Norm]:
        """Each class's norm; fitted when first needed, as classifiers need none."""
        return self.make_norms()

    @classmethod
    def from_recordings(
        cls, named: dict[str, Prepared], labels: np.ndarray, span: tuple[float, float]
    ) -> tuple[Self, dict[str, Prepared]]:
        """Describe the recordings, and return them too, on a common reference."""
        averages = [average_of(recording) for recording in named.values()]
        conventions = Conventions.learn(averages, majority_sensors(averages))
        conventions.warn_if_mixed(rereferenced=True)
        alike = {name: in_reference(each, conventions) for name, each in named.items()}
        averages = [average_of(recording) for recording in alike.values()]
        training = cls(
            conventions=conventions,
            n_trials=np.array([average.nave for average in averages]),
            make_norms=partial(_fit_norms, averages, labels, conventions, span),
            shortest_epoch=float(min(np.ptp(average.times) for average in averages)),
        )
        return training, alike

    def harmonise(
        self, recording: Prepared, peers: np.ndarray | slice = slice(None)
    ) -> Prepared:
        """Re-reference a recording, and warn if its filter or trial count differs.

        ``peers`` selects the training recordings whose trial counts it is compared to.
        """
        average = average_of(recording)
        self.conventions.warn_of_filter(average)
        warn_of_trial_count(average.nave, self.n_trials[peers])
        duration = np.ptp(average.times)
        is_short = duration < _CLEARLY_SHORTER * self.shortest_epoch
        if is_short and isinstance(recording, Parcellation):
            warn(
                f"The recording lasts {milliseconds(duration)}, and the model's at "
                f"least {milliseconds(self.shortest_epoch)}. Filter edge effects in "
                "the slow bands will change its features. Cut all epochs to one length."
            )
        return in_reference(recording, self.conventions)

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        return {
            "conventions": self.conventions.to_state(),
            "n_trials": self.n_trials,
            "shortest_epoch": self.shortest_epoch,
            "norms": {label: norm.to_state() for label, norm in self.norms.items()},
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        norms = {label: Norm.from_state(norm) for label, norm in state["norms"].items()}
        conventions = Conventions.from_state(state["conventions"])
        shortest_epoch = state.get("shortest_epoch", 0.0)  # not every file has it
        return cls(conventions, state["n_trials"], norms.copy, shortest_epoch)


def harmonise_recordings(
    named: dict[str, Prepared], training: TrainingSet | None
) -> dict[str, Prepared]:
    """Give recordings the training set's reference, and warn of other differences."""
    if training is None:  # the model was saved by 0.1.0
        return named
    recordings = {}
    for name, recording in named.items():
        with about_subject(name):
            training.conventions.warn_of_reference(average_of(recording))
            recordings[name] = training.harmonise(recording)
    return recordings


def check_spans(
    named: dict[str, Prepared], templates: EffectTemplates | Networks
) -> None:
    """Refuse recordings that do not cover the times of all group STEPs."""
    # An effect's template is applied whole; a cluster needs only its peak.
    needed = ["latency"] if isinstance(templates, Networks) else ["onset", "offset"]
    latencies = templates.step_table()[needed].to_numpy().ravel()
    for name, recording in named.items():
        check_span(name, recording, latencies)


def extract_features(
    named: dict[str, Any], templates: Networks | EffectTemplates, n_jobs: int | None
) -> np.ndarray:
    """Return ``(n_recordings, n_features)``; a lag without a match is NaN."""

    def features(name: str) -> np.ndarray:
        with about_subject(name):
            return templates.features(named[name])

    return np.array(map_in_threads(features, list(named), n_jobs))
