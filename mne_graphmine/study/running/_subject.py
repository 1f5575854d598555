"""Read, average and store one subject, in one worker."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np

from ..._inputs import channel_indices, pick_names, split_conditions
from ..._runtime import (
    InputError,
    name_list,
    recorded_warnings,
    repeating,
    single_threaded_blas,
    subject_rng,
    warn,
)
from ...recordings import (
    Reading,
    ReadingOptions,
    describe_kept_reference,
    read_subject,
    refuse_bipolar,
)
from ...reference import apply_reference
from ...report import analyze_recording, decide_reference, validate_averaging
from ...trials import WeightedTrials, measure_subject
from ..planning import Outline, SubjectFacts, gather_facts, outline_subject
from ._record import ReadingFacts, SubjectRecord, TrialFacts
from ._settings import SubjectSettings
from ._store import SubjectStore, fingerprint, recording_digest

_MOST_HELD = 2**23  # bytes of a subject's trials


def compared_references(info: mne.Info, channel: str) -> tuple[str, ...]:
    """Return the references in which a channel's reliability is tabulated."""
    eeg = pick_names(info, "eeg", minimum=0)
    if channel in eeg and decide_reference(info, "auto")[0] == "rest":
        return "rest", "average"
    return ("recorded",)


def _count_earlier_rejections(reading: Reading) -> int:
    """Count the epochs that had been dropped before the file was saved."""
    if reading.was_continuous:
        return 0
    drop_log = reading.recording.drop_log
    n_logged = sum(bool(set(reasons) - {"IGNORED"}) for reasons in drop_log)
    return max(n_logged - sum(reading.losses.totals().values()), 0)


def _are_few(epochs: mne.BaseEpochs, channels: list[str]) -> bool:
    """Tell whether the trials have these channels, and all subjects' may be held."""
    n_bytes = 8 * len(epochs) * len(channels) * len(epochs.times)
    return 0 < n_bytes <= _MOST_HELD and set(channels) <= set(epochs.ch_names)


def outline_of(
    store: SubjectStore, source: Any, options: ReadingOptions
) -> tuple[str, Outline]:
    """Return the digest of a subject's recording, and its stored or new outline."""
    digest = recording_digest(store.name, source, options)
    with recorded_warnings(silent=True):  # reading will give them again
        return digest, store.read_outline(digest) or outline_subject(source, options)


def _align_averages(evokeds: list[mne.Evoked]) -> None:
    """Bring a subject's averages to one order of channels, if they have the same."""
    first, *others = evokeds
    for evoked in others:
        same_channels = set(first.ch_names) == set(evoked.ch_names)
        if not (same_channels and np.array_equal(first.times, evoked.times)):
            raise InputError(
                "The conditions' averages differ in their channels or times. Make "
                "them alike."
            )
        if evoked.ch_names != first.ch_names:
            evoked.reorder_channels(first.ch_names)


@dataclass(frozen=True)
class Subject:
    """A subject's recording, with the settings and the store of its analysis."""

    name: str
    source: Any
    settings: SubjectSettings  # this subject's, with what makes them fit the others
    store: SubjectStore
    options: ReadingOptions  # as the user gave them, and as the digest has them
    digest: str
    outline: Outline

    def survey(self) -> SubjectFacts:
        """Return the stored facts, or read the subject; nothing is written."""
        record = self.store.read_record(fingerprint(self.digest, self.settings))
        return self._read()[2] if record is None else record.facts

    def process(self, channels: list[str]) -> SubjectRecord:
        """Return the stored or new results, the latter with these channels' trials."""
        expected = fingerprint(self.digest, self.settings)
        record = self.store.read_record(expected)
        if record is None:
            self.store.remove_trials()
            record = self._compute(expected, channels)
            self.store.write_record(record)
        return replace(record, selection=None)  # it is large, and stays on disk

    def prepared_trials(self, record: SubjectRecord) -> mne.BaseEpochs:
        """Read again the re-referenced trials that a record was made from."""
        epochs = self.store.read_trials(record.fingerprint)
        if epochs is not None:
            return epochs
        if recording_digest(self.name, self.source, self.options) != self.digest:
            raise OSError(
                f"The recording of subject '{self.name}' changed during the study. "
                "Run it again."
            )
        settings = self.settings
        # The record already holds the notes and warnings of reading.
        with repeating(), mne.use_log_level("error"):
            reading = read_subject(self.source, settings.reading, fit=settings.fit)
            return apply_reference(reading.recording, settings.reference)

    def _read(self) -> tuple[Reading, list[Any], SubjectFacts]:
        """Return the data as read and as re-referenced, and what the plan shows."""
        settings, site = self.settings, self.settings.site
        with recorded_warnings(silent=True) as warnings, single_threaded_blas():
            reading = read_subject(self.source, settings.reading, fit=settings.fit)
            info = reading.instances[0].info
            if not pick_names(info, settings.ch_type, minimum=0):
                held = name_list(self.outline.data_types) or "none"
                raise InputError(
                    f"It has no good channel of the study's type '{settings.ch_type}'; "
                    f"its types of data are {held}. Leave it out."
                )
            if isinstance(reading.recording, list):
                _align_averages(reading.recording)
            if settings.reference != "recorded":
                refuse_bipolar(info)
            referenced = [
                apply_reference(inst, settings.reference) for inst in reading.instances
            ]
            if site is not None:
                settings.check_measured(reading, [site.channel])
                if site.channel not in set(info["ch_names"]) - set(info["bads"]):
                    warn(
                        f"Channel '{site.channel}' is bad or absent, so there are no "
                        "peaks."
                    )
            facts = gather_facts(
                reading, settings.ch_type, settings.reference, warnings
            )
        return reading, referenced, facts

    def _compute(self, fingerprint: str, channels: list[str]) -> SubjectRecord:
        reading, evokeds, facts = self._read()
        measured: dict[str, Any] = {}
        with recorded_warnings(silent=True) as warnings, single_threaded_blas():
            if not isinstance(reading.recording, list):
                (epochs,) = evokeds
                evokeds, measured = self._from_trials(epochs, reading)
                # Some analyses need the trials again. Store those that are slow to
                # read.
                if reading.was_continuous or self.settings.reading.filter is not None:
                    self.store.write_trials(epochs, fingerprint)
                elif _are_few(epochs, channels):
                    measured["component_trials"] = epochs.copy().pick(channels)
        if self.settings.changes_reference:
            with repeating(), single_threaded_blas():
                measured["as_recorded"] = self._as_recorded(
                    reading, evokeds[0].ch_names
                )
        return SubjectRecord(
            fingerprint=fingerprint,
            digest=self.digest,
            outline=self.outline,
            facts=facts,
            conditions=reading.conditions,
            info=evokeds[0].info,
            times=evokeds[0].times.copy(),
            averages=np.array([evoked.data for evoked in evokeds]),
            nave=[int(evoked.nave) for evoked in evokeds],
            reading=ReadingFacts(
                n_runs=reading.n_runs,
                was_continuous=reading.was_continuous,
                was_projected=reading.was_projected,
                kept_reference=describe_kept_reference(reading.instances[0].info),
                left_out=reading.losses.totals(),
            ),
            warnings=warnings,
            **measured,
        )

    def _as_recorded(self, reading: Reading, names: list[str]) -> np.ndarray:
        """Return the averages that a study with the recorded reference would have."""
        settings, site = self.settings, self.settings.site
        # Reading has applied named channels or the average itself.
        if reading.reference or settings.reading.reference == "average":
            options = replace(settings.reading, reference="recorded")
            reading = read_subject(self.source, options, fit=settings.fit)
        evokeds = reading.recording
        if not isinstance(evokeds, list):
            usable = set(evokeds.ch_names) - set(evokeds.info["bads"])
            where = (
                (site.channel, site.tmin, site.tmax)
                if site and site.channel in usable
                else (None, None, None)
            )
            trials = settings.averaging.weigh(evokeds, *where)
            kept = trials.kept_indices()
            evokeds = [trials.average(c, kept[c], "all") for c in reading.conditions]
        return np.array([e.data[channel_indices(e.info, names)] for e in evokeds])

    def _weigh_and_measure(
        self, epochs: mne.BaseEpochs, as_read: mne.BaseEpochs
    ) -> tuple[WeightedTrials, dict[str, Any]]:
        """Return the weighted trials, and the record's fields measured from them."""
        site, averaging = self.settings.site, self.settings.averaging
        rng = subject_rng(self.settings.seed, self.name)
        usable = set(epochs.ch_names) - set(epochs.info["bads"])
        if site is None or site.channel not in usable:
            trials = averaging.weigh(epochs, None, None, None)
            # Without a channel, no selection was made.
            if averaging.selects or not self.settings.validates:
                return trials, {}
            return trials, {"validation": validate_averaging(trials, rng)}

        options = site.options
        analysis = analyze_recording(
            epochs,
            [site.channel],
            reference="recorded",
            rng=rng,
            **options,
            **vars(averaging),
        )
        if averaging.selects:
            options |= vars(averaging)
        else:
            options["weights"] = analysis.trials.weights
        references = compared_references(as_read.info, site.channel)
        return analysis.trials, {
            "selection": analysis.selection,
            "validation": analysis.validation if self.settings.validates else None,
            "peaks": analysis.table,
            "measures": measure_subject(
                as_read, [site.channel], references=references, **options
            ),
        }

    def _from_trials(
        self, epochs: mne.BaseEpochs, reading: Reading
    ) -> tuple[list[mne.Evoked], dict[str, Any]]:
        """Return each condition's average, and the record's fields that need trials."""
        trials, measured = self._weigh_and_measure(epochs, reading.recording)
        conditions = reading.conditions
        kept = trials.kept_indices()
        evokeds = [trials.average(name, kept[name], "all") for name in conditions]

        # Average equally many trials too, or a classifier could tell the conditions
        # apart by their noise.
        rng = subject_rng(self.settings.seed, self.name)
        limit = min(map(len, kept.values()))
        matched = [
            trials.average(name, np.sort(rng.permutation(kept[name])[:limit]), "all")
            for name in conditions
        ]

        n_read = {name: len(each) for name, each in split_conditions(epochs).items()}
        n_lost = sum(reading.losses.counts.values(), Counter())
        order = [list(kept).index(name) for name in conditions]
        facts = TrialFacts(
            n_found=[n_read[name] + n_lost[name] for name in conditions],
            n_read=[n_read[name] for name in conditions],
            n_kept=[len(kept[name]) for name in conditions],
            n_rejected_earlier=_count_earlier_rejections(reading),
            weights=trials.weights,
            errors=trials.standard_errors()[order].astype(np.float32),
            matched=np.array([evoked.data for evoked in matched]),
            matched_nave=[int(evoked.nave) for evoked in matched],
        )
        return evokeds, measured | {"trials": facts}
