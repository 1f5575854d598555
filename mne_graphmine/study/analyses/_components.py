"""Measure and test the components that were named in advance."""

from functools import partial

import mne
import pandas as pd

from ..._runtime import logger, recorded_warnings, warn
from ...effects import ERPMeasures, measure_erps, missing_note
from ...trials import WeightedTrials
from ..running import ProcessedSubjects
from ._attempts import retry_without_failed_subjects


def _trials_as_averaged(processed: ProcessedSubjects, name: str) -> mne.BaseEpochs:
    """Return trials whose mean is the study's average, with its measurement error."""
    record = processed.records[name]
    assert record.trials is not None
    epochs = record.component_trials
    if epochs is None:
        epochs = processed.trial_reader(name)()
    return WeightedTrials(epochs, record.trials.weights).as_unweighted()


def measure_components(processed: ProcessedSubjects) -> ERPMeasures:
    """Measure the components in every subject who has them."""
    subjects = {
        name: partial(_trials_as_averaged, processed, name)
        if record.trials
        else record.evokeds
        for name, record in processed.records.items()
    }
    measure = partial(
        measure_erps,
        conditions=processed.settings.group.design or processed.settings.conditions,
        components=processed.settings.group.components,
    )
    with recorded_warnings(silent=True) as messages:
        measures = retry_without_failed_subjects("components", subjects, measure)
    # A study tests mean amplitudes. The table's flags explain a missing latency.
    lacks_only_latencies = not measures.table.flag.str.contains("no channel|flat").any()
    for message in messages:
        if not (lacks_only_latencies and message == missing_note(measures.table)):
            warn(message)
    at_edge = measures.table.flag.str.contains("edge").groupby(measures.table.component)
    for name, share in at_edge.mean().items():
        if share > 0.5:
            logger.info(
                f"Most peaks of '{name}' are at its window's edge. Its mean amplitude "
                "is unaffected, but do not test the tables' peaks and latencies."
            )
    return measures


def compare_groups(processed: ProcessedSubjects, measures: ERPMeasures) -> pd.DataFrame:
    """Test the components between the conditions, and between the groups."""
    groups = processed.grouped(measures.subjects)
    with recorded_warnings(silent=True):  # missing groups were warned of already
        return measures.compare(groups=[groups.get(name) for name in measures.subjects])


def component_tests(
    processed: ProcessedSubjects, measures: ERPMeasures
) -> pd.DataFrame:
    """Test a design's terms, or else the difference between the conditions."""
    if measures.design is None:
        return measures.compare()
    return measures.anova(rng=processed.settings.subject.seed)
