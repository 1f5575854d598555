"""Read, average and store one subject, in one worker."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np

from ..._inputs import pick_names, split_conditions
from ..._runtime import (
    InputError,
    InputTypeError,
    SubjectError,
    about_subject,
    recorded_warnings,
    single_threaded_blas,
    subject_rng,
    warn,
)
from ...recordings import Reading, describe_kept_reference, read_subject, refuse_bipolar
from ...reference import apply_reference
from ...report import analyze_recording, decide_reference, validate_averaging
from ...trials import WeightedTrials, measure_subject
from ._record import ReadingFacts, SubjectRecord, TrialFacts
from ._settings import SubjectSettings
from ._store import SubjectStore, fingerprint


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


@dataclass(frozen=True)
class Subject:
    """A subject's recording, with the settings and the store of its analysis."""

    name: str
    source: Any
    settings: SubjectSettings
    store: SubjectStore

    def process(self, log_level: int) -> SubjectRecord | SubjectError:
        """Return the stored or new results, or the cause of their failure."""
        with mne.use_log_level(log_level), about_subject(self.name):
            try:
                expected = fingerprint(self.name, self.source, self.settings)
                record = self.store.read_record(expected)
                if record is None:
                    self.store.remove_trials()
                    record = self._compute(expected)
                    self.store.write_record(record)
            except (InputError, InputTypeError, OSError, MemoryError) as error:
                cause = " ".join(str(error).split())
                if not isinstance(error, InputError):
                    cause = f"{type(error).__name__}: {cause}"
                return SubjectError(f"Subject '{self.name}': {cause}", self.name)
        return replace(record, selection=None)  # it is large, and stays on disk

    def prepared_trials(self, record: SubjectRecord) -> mne.BaseEpochs:
        """Read again the re-referenced trials that a record was made from."""
        epochs = self.store.read_trials(record.fingerprint)
        if epochs is not None:
            return epochs
        if fingerprint(self.name, self.source, self.settings) != record.fingerprint:
            raise OSError(
                f"The recording of subject '{self.name}' changed during the study. "
                "Run it again."
            )
        # The record already holds the notes and warnings of reading.
        with recorded_warnings(silent=True), mne.use_log_level("error"):
            epochs = read_subject(self.source, self.settings.reading).recording
            return apply_reference(epochs, self.settings.reference)

    def _compute(self, fingerprint: str) -> SubjectRecord:
        with recorded_warnings(silent=True) as warnings, single_threaded_blas():
            reading = read_subject(self.source, self.settings.reading)
            if self.settings.reference != "recorded":
                refuse_bipolar(reading.instances[0].info)
            referenced = [
                apply_reference(inst, self.settings.reference)
                for inst in reading.instances
            ]
            if isinstance(reading.recording, list):
                record = _record_of(referenced, reading, fingerprint)
            else:
                record = self._from_trials(referenced[0], reading, fingerprint)
            site = self.settings.site
            if site is not None and record.row_of(site.channel) is None:
                warn(
                    f"Channel '{site.channel}' is bad or absent, so there are no peaks."
                )
        return replace(record, warnings=warnings)

    def _weigh_and_measure(
        self, epochs: mne.BaseEpochs, as_read: mne.BaseEpochs
    ) -> tuple[WeightedTrials, dict[str, Any]]:
        """Return the weighted trials, and the record's fields measured from them."""
        site, averaging = self.settings.site, self.settings.averaging
        rng = subject_rng(self.settings.seed, self.name)
        usable = set(epochs.ch_names) - set(epochs.info["bads"])
        if site is None or site.channel not in usable:
            trials = averaging.weigh(epochs, None, None, None)
            if averaging.selects:  # without a channel, no selection was made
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
            "validation": analysis.validation,
            "peaks": analysis.table,
            "measures": measure_subject(
                as_read, [site.channel], references=references, **options
            ),
        }

    def _from_trials(
        self, epochs: mne.BaseEpochs, reading: Reading, fingerprint: str
    ) -> SubjectRecord:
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

        # Networks and named components need the trials again; store slow ones.
        is_slow = reading.was_continuous or self.settings.reading.filter is not None
        if is_slow:
            self.store.write_trials(epochs, fingerprint)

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
        record = _record_of(evokeds, reading, fingerprint)
        return replace(record, trials=facts, **measured)


def _record_of(
    evokeds: list[mne.Evoked], reading: Reading, fingerprint: str
) -> SubjectRecord:
    """Keep the two conditions' averages, on the channels and times of both."""
    first, second = evokeds
    same_channels = first.ch_names == second.ch_names
    if not (same_channels and np.array_equal(first.times, second.times)):
        raise InputError(
            "The two conditions' averages differ in their channels or times. Make "
            "them alike."
        )
    info = first.info.copy()
    info["bads"] = list(dict.fromkeys([*info["bads"], *second.info["bads"]]))
    return SubjectRecord(
        fingerprint=fingerprint,
        conditions=reading.conditions,
        info=info,
        times=first.times.copy(),
        averages=np.array([first.data, second.data]),
        nave=[int(first.nave), int(second.nave)],
        reading=ReadingFacts(
            n_runs=reading.n_runs,
            was_continuous=reading.was_continuous,
            was_projected=reading.was_projected,
            lacks_baseline=reading.lacks_baseline,
            kept_reference=describe_kept_reference(reading.instances[0].info),
            left_out=reading.losses.totals(),
        ),
        notes=reading.notes,
        warnings=[],
    )
