"""What a study found, in plain sentences."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._runtime import display_unit, milliseconds, p_phrase, with_interval
from ...effects import Effects, ERPMeasures
from ..analyses import COMPONENTS, GROUP_COMPONENTS, GROUP_SEARCH, SEARCH

if TYPE_CHECKING:
    from .. import Study

_MOST_NEIGHBOURS = 4  # channels named beside an effect's peak


@dataclass(frozen=True)
class Answer:
    """The answer to one question, and the findings that it counts."""

    statement: str
    findings: list[str] = field(default_factory=list)


def group_words(name: str) -> str:
    """Write a group's name, with "group" before one that starts with a digit."""
    return f"group {name}" if name[:1].isdigit() else name


def _place(effects: Effects, index: int) -> str:
    """Name an effect's peak channel, and the others that weigh most in it."""
    peak = effects.table.channel[index]
    weights = effects.templates[index].sum(axis=1)
    ranked = [effects.layout.nodes.names[row] for row in np.argsort(-weights)]
    others = [name for name in ranked[: np.count_nonzero(weights)] if name != peak]
    if not others:
        return f"at {peak}"
    return f"around {peak} (also {', '.join(others[:_MOST_NEIGHBOURS])})"


def _effect_sentences(effects: Effects, subject: str, other: str) -> list[str]:
    """Write a sentence for each effect: "``subject`` was more positive ``other``"."""
    size_name = effects.asked.terms[0].model.effect_size_name
    unit = display_unit(effects.sensors.ch_type)
    sentences = []
    for index, row in enumerate(effects.table.itertuples()):
        sign = "positive" if row.polarity > 0 else "negative"
        size = with_interval(row.amplitude, row.low, row.high, *unit)
        doubt = ""
        if row.low * row.high <= 0 or row.amplitude * row.polarity <= 0:
            doubt = " Only its peak is clear; its size is not."
        if row.latency < 0:
            doubt += " It precedes the event: check the baseline and the filter."
        sentences.append(
            f"{subject} was more {sign} {other} {_place(effects, index)} at "
            f"{milliseconds(row.latency)}, from about "
            f"{milliseconds(row.onset, row.offset)}: {size}, {size_name} = "
            f"{row.effect_size:.2f}, corrected {p_phrase(row.p_value)}.{doubt}"
        )
    return sentences


def _search_answer(question: str, effects: Effects, subject: str, other: str) -> Answer:
    span = milliseconds(effects.params["tmin"], effects.params["tmax"])
    searched = f"{len(effects.layout.nodes.names)} channels from {span}"
    opening = f"{question}, in {len(effects.subjects)} subjects"
    if effects.table.empty:
        return Answer(
            f"{opening}: no effect was found in {searched} (the smallest corrected "
            f"{p_phrase(effects.smallest_p)}). That does not show that there is none."
        )
    count = len(effects.table)
    found = "1 effect was" if count == 1 else f"{count} effects were"
    order = "" if count == 1 else ", the clearest first"
    return Answer(
        f"{opening}: {found} found in {searched}{order}.",
        _effect_sentences(effects, subject, other),
    )


def _component_sentence(row: Any, measures: ERPMeasures, study: "Study") -> str:
    component = measures.components[row.component]
    window = milliseconds(component["tmin"], component["tmax"], exact=True)
    where = f"{row.component} ({', '.join(component['channels'])}; {window})"
    contrast = " minus ".join(study.params["conditions"])
    if row.test != "conditions":
        groups = study.subjects.group[study.subjects.subject.isin(measures.subjects)]
        one, other = map(group_words, sorted(set(groups) - {""}))
        if row.test == "groups":
            contrast = f"{one} minus {other}, over both conditions,"
        else:
            contrast = f"{contrast} for {one}, minus the same for {other},"
    if np.isnan(row.p_value):
        return f"{where}: {contrast} cannot be tested in {row.n_subjects} subjects."
    is_clear = row.p_holm <= study.params["alpha"]
    verdict = "a difference" if is_clear else "no clear difference"
    unit = display_unit(component["ch_type"])
    size = with_interval(row.difference, row.low, row.high, *unit)
    size_name = "dz" if row.test == "conditions" else "d"
    corrected = ""
    if study.component_tests.component.nunique() > 1:
        corrected = f" (corrected for the components, {p_phrase(row.p_holm)})"
    return (
        f"{where}: {verdict}. {contrast} was {size} in {row.n_subjects} subjects, "
        f"t({round(row.df, 1):g}) = {row.t:.2f}, {size_name} = {row.effect_size:.2f}, "
        f"{p_phrase(row.p_value)}{corrected}."
    )


def _search_answers(study: "Study") -> list[Answer]:
    first, second = study.params["conditions"]
    contrast = f"{first} minus {second}"
    answers = []
    if study.effects is not None:
        answers.append(_search_answer(contrast, study.effects, first, f"than {second}"))
    if study.group_effects is not None:
        one, other = map(group_words, study.group_effects.group_names)
        question = f"The groups, {one} minus {other}, over both conditions"
        answers.append(
            _search_answer(question, study.group_effects, one, f"than {other}")
        )
    if study.interaction_effects is not None:
        one, other = map(group_words, study.interaction_effects.group_names)
        answers.append(
            _search_answer(
                f"The interaction, {contrast} for {one} minus the same for {other}",
                study.interaction_effects,
                contrast,
                f"in {one} than in {other}",
            )
        )
    return answers


def answer_questions(study: "Study") -> list[Answer]:
    """Return the answers, with the reason for any question that has none."""
    answers = []
    if study.components is not None:
        sentences = [
            _component_sentence(row, study.components, study)
            for row in study.component_tests.itertuples()
        ]
        answers = [Answer("Mean amplitudes of what was named in advance:", sentences)]
    unanswered = [
        Answer(f"There was no {step}. {study.skipped[step]}")
        for step in (COMPONENTS, GROUP_COMPONENTS, SEARCH, GROUP_SEARCH)
        if step in study.skipped
    ]
    return [*answers, *_search_answers(study), *unanswered]
