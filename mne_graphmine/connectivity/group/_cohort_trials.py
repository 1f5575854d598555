"""A cohort's trials, as the two sides of a comparison of networks."""

from collections.abc import Iterator, Sequence
from typing import Any

import mne
import numpy as np

from ..._inputs import (
    Interval,
    Picks,
    drawing_coordinates,
    has_position,
    pick_one_type,
)
from ..._runtime import InputError, about_subject, warn
from ..._runtime.progress import progress
from ...cohort import (
    Groups,
    Subjects,
    SubjectTrials,
    name_subjects,
    read_groups,
    subject_epochs,
    two_groups,
    warn_repeated_subjects,
)
from ..phase import (
    COUNT_TRAP,
    LABEL_TYPE,
    node_picks,
    refuse_bare_trials,
    warn_degenerate,
)
from ._baseline import BASELINE
from ._courses import LinkCourses
from ._decoding import decoding_times
from ._estimator import LinkEstimate, LinkEstimator, subject_accuracy

# As read, picked and drawn; and their spectra and complex coefficients, with padding
_COPIES_OF_TRIALS = 10


def condition_list(conditions: Sequence[str] | str) -> list[str]:
    """Return the one or two conditions as a list."""
    names = [conditions] if isinstance(conditions, str) else list(conditions)
    if not 1 <= len(names) <= 2:
        raise InputError(f"conditions must be one or two event names, got {names}.")
    return names


def _open_subject(subject: Any) -> mne.BaseEpochs:
    refuse_bare_trials(subject)
    return subject_epochs(subject, needs_baseline=False)


def _warn_if_counts_differ(counts: dict[str, list[int]], paired: bool) -> None:
    table = np.array(list(counts.values()))  # (subject, condition)
    # Paired estimates are compared within a subject, and others across all subjects.
    spread = np.ptp(table, axis=1) if paired else np.ptp(table)
    if np.any(spread > 0):
        warn(f"The trial counts differ. {COUNT_TRAP} Use match_trials=True.")


class CohortTrials(SubjectTrials):
    """Subjects whose networks are compared.

    The two sides of the comparison, or ``labels``, are the groups if there are any,
    and otherwise the conditions, or one and its baseline. ``seed`` is that of the draw
    of trials, and ``is_tested`` is False under the unsupervised rule.
    """

    def __init__(
        self,
        subjects: Subjects,
        conditions: list[str],
        groups: Groups | None,
        picks: Picks,
        *,
        seed: int,
        is_tested: bool = True,
        match_trials: bool = True,
        against_baseline: bool = False,
    ) -> None:
        named = name_subjects(subjects)
        warn_repeated_subjects(named)
        self.labels = [*conditions, BASELINE] if against_baseline else conditions
        self.paired = groups is None
        if groups is not None:
            self._group_of = read_groups(groups, list(named), required=True)
            self.labels = two_groups(self._group_of.values(), minimum=2)

        def pick(info: mne.Info) -> list[str]:
            return pick_one_type(info, node_picks(info, picks), minimum=2)

        super().__init__(named, conditions, _open_subject, pick, minimum=2, seed=seed)
        if is_tested and match_trials:
            self.match(across=not self.paired)
        elif is_tested:
            _warn_if_counts_differ(self.counts, self.paired)

    @property
    def span(self) -> Interval | None:
        """What to crop the trials to before they are convolved."""
        # Edge effects cancel within a subject; between groups, if all are cut alike.
        if self.paired:
            return None
        return float(self.times[0]), float(self.times[-1])

    @property
    def working_bytes(self) -> float:
        """The most memory that one subject's trials take on their way to the links."""
        return _COPIES_OF_TRIALS * max(each.n_bytes for each in self.surveys.values())

    def positions(self) -> np.ndarray | None:
        """Return head coordinates for figures, if there are any."""
        is_placed = has_position(self.info, self.ch_names).all()
        if self.ch_type == LABEL_TYPE and not is_placed:
            return None  # the areas "A1" and "M1" are not those electrodes
        return drawing_coordinates(self.info, self.ch_names)

    def decoding_accuracy(self, times: np.ndarray) -> np.ndarray:
        """Return two rows: the sliding windows' centres, and the mean accuracy."""
        centres = decoding_times(times)
        curves = []
        for name in progress("Decoding")(list(self.subjects)):
            with about_subject(name):
                curves.append(subject_accuracy(*self.read(name), centres))
        return np.array([centres, np.mean(curves, axis=0)])

    def estimates(
        self, estimator: LinkEstimator, times: np.ndarray, n_jobs: int | None
    ) -> Iterator[tuple[str, list[LinkEstimate]]]:
        """Yield each subject's name, and their estimate of each condition.

        One subject's trials are in memory at a time.
        """
        for name in progress("Subjects")(list(self.subjects)):
            with about_subject(name):
                by_condition = self._estimate(name, estimator, times, n_jobs)
            yield name, by_condition

    def _estimate(
        self, name: str, estimator: LinkEstimator, times: np.ndarray, n_jobs: int | None
    ) -> list[LinkEstimate]:
        trials, drawn = self.read(name)
        warn_degenerate(trials)
        return [estimator.courses(trials, indices, times, n_jobs) for indices in drawn]

    def by_label(
        self, name: str, by_condition: Sequence[np.ndarray]
    ) -> dict[int, np.ndarray]:
        """Key a subject's values by their index into ``labels``.

        A member of a group gives one value: the condition's, or the two's difference.
        """
        if self.paired:
            return dict(enumerate(by_condition))
        values = by_condition[0]
        if len(by_condition) == 2:
            values = values - by_condition[1]
        return {self.labels.index(self._group_of[name]): values}

    def link_courses(
        self, estimator: LinkEstimator, times: np.ndarray, n_jobs: int | None
    ) -> Iterator[LinkCourses]:
        """Yield every subject's connectivity under each of their labels."""
        for name, estimates in self.estimates(estimator, times, n_jobs):
            erps = self.by_label(name, [each.erp for each in estimates])
            all_links = self.by_label(name, [each.links for each in estimates])
            for label, links in all_links.items():
                yield LinkCourses(name, label, self.ch_names, times, links, erps[label])

    def courses_and_baselines(
        self,
        estimator: LinkEstimator,
        before: np.ndarray,
        times: np.ndarray,
        n_jobs: int | None,
    ) -> Iterator[LinkCourses]:
        """Yield every subject's one condition at some times, and then ``before``."""
        both = np.concatenate([before, times])
        for name, ((links, erp),) in self.estimates(estimator, both, n_jobs):
            baseline, links = np.split(links, [len(before)], axis=1)
            level = np.broadcast_to(baseline.mean(axis=1, keepdims=True), links.shape)
            yield LinkCourses(
                name, 0, self.ch_names, times, links, erp[:, len(before) :]
            )
            yield LinkCourses(name, 1, self.ch_names, times, level, baseline=baseline)
