"""A cohort's trials, read one subject at a time, on common channels and times."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
from mne.utils import logger

from ..._inputs import (
    Interval,
    Picks,
    Trials,
    channel_types,
    drawing_coordinates,
    has_position,
    load_trials,
    loaded,
    pick_one_type,
)
from ..._runtime import InputError, about_subject, subject_rng, warn
from ..._runtime.progress import progress
from ...cohort import (
    Groups,
    LazyEpochs,
    Subjects,
    common_channels,
    common_times,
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
from ._courses import LinkCourses
from ._decoding import decoding_times
from ._estimator import LinkEstimate, LinkEstimator, condition_trials, subject_accuracy


def condition_list(conditions: Sequence[str] | str) -> list[str]:
    """Return the one or two conditions as a list."""
    names = [conditions] if isinstance(conditions, str) else list(conditions)
    if not 1 <= len(names) <= 2:
        raise InputError(f"conditions must be one or two event names, got {names}.")
    return names


@dataclass(frozen=True)
class _EpochsSurvey:
    """A subject's channels, times and trial counts, without the trials."""

    info: mne.Info
    good_channels: list[str]
    ch_type: str
    times: np.ndarray
    trial_counts: list[int]  # of each condition


def _survey(subject: Any, conditions: list[str], picks: Picks) -> _EpochsSurvey:
    refuse_bare_trials(subject)
    if isinstance(subject, LazyEpochs) and min(subject.trial_counts.values()) > 1:
        epochs: Any = subject
        trial_counts = [subject.trial_counts[name] for name in conditions]
    else:
        epochs = loaded(subject_epochs(subject, needs_baseline=False))
        trial_counts = [len(each) for each in condition_trials(epochs, conditions)]
    picked = pick_one_type(epochs.info, node_picks(epochs.info, picks), minimum=2)
    return _EpochsSurvey(
        info=epochs.info,
        good_channels=[name for name in picked if name not in epochs.info["bads"]],
        ch_type=channel_types(epochs.info, picked)[0],
        times=epochs.times,
        trial_counts=trial_counts,
    )


def _matched_counts(counts: dict[str, list[int]], paired: bool) -> dict[str, int]:
    """Match counts within each subject, or across all for independent groups."""
    matched = {name: min(by_condition) for name, by_condition in counts.items()}
    if not paired:
        poorest, next_poorest = sorted(matched, key=lambda name: matched[name])[:2]
        if matched[poorest] < matched[next_poorest] / 2:
            warn(
                f"Subject '{poorest}' limits everyone to {matched[poorest]} trials, "
                f"where the others have {matched[next_poorest]} or more. Consider "
                "leaving it out."
            )
        matched = dict.fromkeys(counts, matched[poorest])
    fewest, most = min(matched.values()), max(matched.values())
    logger.info(f"Matched trial counts: {fewest} to {most} for each estimate.")
    return matched


def _warn_if_counts_differ(counts: dict[str, list[int]], paired: bool) -> None:
    table = np.array(list(counts.values()))  # (subject, condition)
    # Paired estimates are compared within a subject, and others across all subjects.
    spread = np.ptp(table, axis=1) if paired else np.ptp(table)
    if np.any(spread > 0):
        warn(f"The trial counts differ. {COUNT_TRAP} Use match_trials=True.")


class CohortTrials:
    """Subjects with the channels, times and trial counts that they have in common.

    Each subject is read once to find those, and again for each pass over the trials.
    The two sides of the comparison, or ``labels``, are the groups if there are any,
    and otherwise the conditions. ``seed`` is that of the draw of trials, and
    ``is_tested`` is False under the unsupervised rule.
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
    ) -> None:
        self.subjects = name_subjects(subjects)
        warn_repeated_subjects(self.subjects)
        self._conditions = self.labels = conditions
        self._seed = seed
        self.paired = groups is None
        if groups is not None:
            self._group_of = read_groups(groups, list(self.subjects), required=True)
            self.labels = two_groups(self._group_of.values(), minimum=2)

        surveys = {}
        for name, subject in self.subjects.items():
            with about_subject(name):
                surveys[name] = _survey(subject, conditions, picks)

        first = next(iter(surveys.values()))
        self._info = first.info
        self.ch_type = first.ch_type
        self.ch_names = common_channels(
            {name: survey.good_channels for name, survey in surveys.items()}, minimum=2
        )
        self.times = common_times(
            {name: survey.times for name, survey in surveys.items()}
        )

        # The most trials of a condition that each subject gives; None is all of them.
        self.trial_limits: dict[str, int | None] = dict.fromkeys(surveys)
        counts = {name: survey.trial_counts for name, survey in surveys.items()}
        if is_tested and match_trials:
            self.trial_limits.update(_matched_counts(counts, self.paired))
        elif is_tested:
            _warn_if_counts_differ(counts, self.paired)

    @property
    def span(self) -> Interval | None:
        """What to crop the trials to before they are convolved."""
        # Edge effects cancel within a subject; between groups, if all are cut alike.
        if self.paired:
            return None
        return float(self.times[0]), float(self.times[-1])

    def positions(self) -> np.ndarray | None:
        """Return head coordinates for figures, if there are any."""
        is_placed = has_position(self._info, self.ch_names).all()
        if self.ch_type == LABEL_TYPE and not is_placed:
            return None  # the areas "A1" and "M1" are not those electrodes
        return drawing_coordinates(self._info, self.ch_names)

    def _read(self, name: str) -> tuple[Trials, list[np.ndarray]]:
        """Return a subject's trials, and the indices drawn from each condition."""
        # The notes of reading were logged when the subject was first surveyed.
        with mne.use_log_level(max(logger.level, logging.WARNING)):
            epochs = subject_epochs(self.subjects[name])
        trials = load_trials(epochs, self.ch_names)
        rng = subject_rng(self._seed, name)
        drawn = [
            np.sort(rng.permutation(indices)[: self.trial_limits[name]])
            for indices in condition_trials(trials.epochs, self._conditions)
        ]
        return trials, drawn

    def decoding_accuracy(self, times: np.ndarray) -> np.ndarray:
        """Return two rows: the sliding windows' centres, and the mean accuracy."""
        centres = decoding_times(times)
        curves = []
        for name in progress("Decoding")(list(self.subjects)):
            with about_subject(name):
                curves.append(subject_accuracy(*self._read(name), centres))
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
        trials, drawn = self._read(name)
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
