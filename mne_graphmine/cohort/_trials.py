"""A cohort's trials, read one subject at a time, on common channels and times."""

import itertools
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from .._inputs import Trials, channel_types, condition_indices, load_trials, loaded
from .._runtime import InputError, about_subject, logger, repeating, subject_rng, warn
from ._alignment import common_channels, common_times
from ._subjects import LazyEpochs


def condition_trials(
    epochs: mne.BaseEpochs, conditions: Sequence[str]
) -> list[np.ndarray]:
    """Return the indices of each condition's trials, if they can be compared."""
    found = [(name, condition_indices(epochs, name)) for name in conditions]
    for (one, trials), (other, others) in itertools.combinations(found, 2):
        if np.isin(trials, others).any():
            raise InputError(
                f"The conditions {[one, other]} share trials. Choose others."
            )
    for condition, indices in found:
        if len(indices) < 2:
            raise InputError(
                f"Condition '{condition}' has 1 trial, and at least 2 are needed. "
                "Leave this subject out."
            )
    return [indices for _, indices in found]


def matched_counts(counts: dict[str, list[int]], *, across: bool) -> dict[str, int]:
    """Match the conditions' counts within each subject, or ``across`` all subjects."""
    matched = {name: min(by_condition) for name, by_condition in counts.items()}
    if across:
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


def draw_trials(
    by_condition: list[np.ndarray], limit: int | None, seed: int, subject: str
) -> list[np.ndarray]:
    """Draw at most ``limit`` of each condition's trials; None is all of them."""
    rng = subject_rng(seed, subject)
    return [np.sort(rng.permutation(indices)[:limit]) for indices in by_condition]


@dataclass(frozen=True)
class TrialSurvey:
    """A subject's channels, times and trial counts, without the trials."""

    info: mne.Info
    good_channels: list[str]
    times: np.ndarray
    n_bytes: int  # of all trials and channels
    trial_counts: list[int]  # of each condition


class SubjectTrials:
    """Subjects with the channels and times that they have in common.

    Each subject is opened once to find those, and again for each pass over the trials.
    ``open_subject`` returns a subject's Epochs, ``pick`` names the channels of an info,
    of which ``minimum`` must be shared, and ``seed`` is that of the draw of trials.
    """

    def __init__(
        self,
        subjects: dict[str, Any],
        conditions: list[str],
        open_subject: Callable[[Any], mne.BaseEpochs],
        pick: Callable[[mne.Info], list[str]],
        *,
        minimum: int,
        seed: int,
    ) -> None:
        self.subjects, self.conditions = subjects, conditions
        self._open, self._pick, self._seed = open_subject, pick, seed
        self.surveys = {}
        for name, subject in subjects.items():
            with about_subject(name):
                self.surveys[name] = self._survey(subject)
        surveys = self.surveys.items()
        self.ch_names = common_channels(
            {name: survey.good_channels for name, survey in surveys}, minimum=minimum
        )
        self.times = common_times({name: survey.times for name, survey in surveys})
        self.counts = {name: survey.trial_counts for name, survey in surveys}
        self.info = next(iter(self.surveys.values())).info
        (self.ch_type,) = channel_types(self.info, self.ch_names[:1])
        # The most trials of a condition that each subject gives; None is all of them.
        self.trial_limits: dict[str, int | None] = dict.fromkeys(subjects)

    def _survey(self, subject: Any) -> TrialSurvey:
        if isinstance(subject, LazyEpochs) and min(subject.trial_counts.values()) > 1:
            epochs: Any = subject
            counts = [subject.trial_counts[name] for name in self.conditions]
            n_trials = sum(subject.trial_counts.values())
        else:
            epochs = loaded(self._open(subject))
            counts = [len(each) for each in condition_trials(epochs, self.conditions)]
            n_trials = len(epochs)
        bads = epochs.info["bads"]
        good = [name for name in self._pick(epochs.info) if name not in bads]
        n_bytes = 8 * n_trials * epochs.info["nchan"] * len(epochs.times)
        return TrialSurvey(epochs.info, good, epochs.times, n_bytes, counts)

    def match(self, *, across: bool) -> None:
        """Draw equally many trials within each subject, or ``across`` all of them."""
        self.trial_limits.update(matched_counts(self.counts, across=across))

    def read(
        self, name: str, ch_names: list[str] | None = None
    ) -> tuple[Trials, list[np.ndarray]]:
        """Return a subject's trials, and the indices drawn from each condition."""
        # The notes and warnings of reading were given when the subject was surveyed.
        quiet = max(logger.level, logging.WARNING)
        with mne.use_log_level(quiet), repeating():
            epochs = self._open(self.subjects[name])
        trials = load_trials(epochs, ch_names or self.ch_names)
        indices = condition_trials(trials.epochs, self.conditions)
        return trials, draw_trials(indices, self.trial_limits[name], self._seed, name)
