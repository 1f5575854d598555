"""Describe how a study's recordings were read, as notes and as methods text."""

from collections import Counter
from typing import Any

from ..._runtime import microvolts, milliseconds
from ...recordings import FoundSubjects, describe_filter
from ...recordings.options import reference_channels
from ..running import ProcessedSubjects, ReadingFacts, SubjectSettings


def _in_subjects(count: int, total: int) -> str:
    return "" if count == total else f" in {count} of the subjects"


def describe_reading(processed: ProcessedSubjects, found: FoundSubjects) -> list[str]:
    """Return the methods text's sentences on the data's preparation, in its order."""
    settings, session = processed.settings.subject, processed.settings.group.session
    options = settings.reading
    facts = [record.reading for record in processed.records.values()]
    sentences = []
    if found.pools_sessions:
        sentences.append("Each subject's sessions were pooled.")
    elif session not in (None, "all"):
        sentences.append(f"Only session {session} was used.")
    if n_joined := sum(each.n_runs > 1 for each in facts):
        sentences.append(f"Runs were joined{_in_subjects(n_joined, len(facts))}.")
    pools = [
        note
        for record in processed.records.values()
        for note in record.facts.notes
        if note.startswith("Condition '") and "weighted" not in note
    ]
    sentences += dict.fromkeys(pools)
    notes = (note for each in processed.records.values() for note in each.facts.notes)
    if any(note.startswith("Condition '") and "weighted" in note for note in notes):
        sentences.append("Averages of one condition were pooled by their trial counts.")

    n_continuous = sum(each.was_continuous for each in facts)
    if options.filter is not None:
        data = "The continuous data" if n_continuous == len(facts) else "The data"
        when = "" if n_continuous else ", already cut into epochs,"
        sentences.append(
            f"{data}{when} were filtered with {describe_filter(options.band)}."
        )
    if n_continuous:
        unfiltered = ", without filtering" if options.filter is None else ""
        sentences.append(
            f"Epochs were cut from {milliseconds(*options.epoch, exact=True)}"
            f"{_in_subjects(n_continuous, len(facts))}{unfiltered}."
        )
    if n_projected := sum(each.was_projected for each in facts):
        where = _in_subjects(n_projected, len(facts))
        sentences.append(f"The recordings' own projectors were applied{where}.")
    if channels := reference_channels(options.reference):
        mean = "the mean of " if len(channels) > 1 else ""
        sentences.append(f"EEG was re-referenced to {mean}{' and '.join(channels)}.")
    elif settings.reference == "recorded":
        sentences += _kept_reference(facts)
    sentences += _baseline(settings, n_continuous, len(facts))
    if options.reject is not None:
        before_rest = ", before REST," if settings.reference == "rest" else ""
        sentences.append(
            f"Epochs were rejected if{before_rest} any good EEG channel exceeded "
            f"{microvolts(options.reject)} peak to peak."
        )
    left_out: Counter[str] = Counter()
    for each in facts:
        left_out.update(each.left_out)
    if left_out:
        causes = ", ".join(f"{n} {cause}" for cause, n in left_out.items())
        sentences.append(f"In all, {left_out.total()} epochs were left out: {causes}.")
    return sentences


def _kept_reference(facts: list[ReadingFacts]) -> list[str]:
    references = Counter(each.kept_reference for each in facts)
    if set(references) <= {"as recorded"}:
        return ["The recorded reference was kept."]
    return [
        f"The EEG reference was {reference}{_in_subjects(count, len(facts))}."
        for reference, count in references.items()
    ]


def _baseline(
    settings: SubjectSettings, n_continuous: int, n_subjects: int
) -> list[str]:
    options = settings.reading
    interval: Any = options.baseline
    where = ""
    if options.has_default_baseline:
        spans_event = options.epoch[0] < 0 <= options.epoch[1]
        interval = (None, 0.0) if n_continuous and spans_event else None
        where = _in_subjects(n_continuous, n_subjects)
    if interval is None:
        return ["No baseline was subtracted."] if n_continuous else []
    start, stop = (
        f"the {edge} of the epoch" if time is None else milliseconds(time, exact=True)
        for time, edge in zip(interval, ("start", "end"), strict=True)
    )
    return [f"The mean from {start} to {stop} was subtracted as the baseline{where}."]
