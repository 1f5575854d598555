"""Run the analyses that a study's subjects allow, and gather their results."""

from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._runtime import recorded_warnings
from ..._runtime.progress import announce
from ...effects import Effects
from ..running import ProcessedSubjects
from ._aligned import AlignedAverages
from ._attempts import Attempts
from ._classifiers import Classification
from ._components import compare_groups, component_tests, measure_components
from ._networks import compare_networks
from ._peaks import choose_site, gather_peaks
from ._quality import quality_table
from ._recorded import compare_references
from ._search import search_conditions, search_groups, search_trials

SEARCH = "search for effects"
GROUP_SEARCH = "search for effects of the groups"
COMPONENTS = "measurement of the components"
COMPONENT_TESTS = "test of the components"
GROUP_COMPONENTS = "comparison of the groups' components"

Results: TypeAlias = dict[str, Any]  # by their field of ``Study``; None if skipped


def _voltage_tests(
    processed: ProcessedSubjects, aligned: AlignedAverages, attempts: Attempts
) -> Results:
    """Run the searches and the components' tests that were asked for."""
    group = processed.settings.group
    has_plain_groups = group.design is None and processed.groups
    results: Results = {}
    if "effects" in group.analyses:
        results["effects"] = attempts.run(SEARCH, search_conditions, processed, aligned)
        if has_plain_groups and (
            searches := attempts.run(GROUP_SEARCH, search_groups, processed, aligned)
        ):
            results["group_effects"], results["interaction_effects"] = searches
    if "components" not in group.analyses or not group.components:
        return results
    measures = attempts.run(COMPONENTS, measure_components, processed)
    tests = None
    if measures is not None and has_plain_groups:
        tests = attempts.run(GROUP_COMPONENTS, compare_groups, processed, measures)
    if measures is not None and tests is None:
        tests = attempts.run(COMPONENT_TESTS, component_tests, processed, measures)
    results["components"] = measures
    return results if tests is None else results | {"component_tests": tests}


def _reference_check(processed: ProcessedSubjects, used: Results) -> Results:
    """Repeat those tests in the recorded reference, if the study changed that."""
    if not processed.settings.subject.changes_reference or not used:
        return {}
    announce("The same tests, as recorded")
    records = {n: each.in_recorded_reference() for n, each in processed.records.items()}
    with recorded_warnings(silent=True):  # they would repeat those of the study
        aligned = AlignedAverages(records, processed.settings.ch_type)
        attempts = Attempts(is_announced=False)
        recorded = _voltage_tests(
            replace(processed, records=records), aligned, attempts
        )
    alpha = processed.settings.group.alpha
    return {"reference_check": compare_references(used, recorded, alpha)}


def _peaks(
    processed: ProcessedSubjects,
    aligned: AlignedAverages,
    effects: Effects | None,
    attempts: Attempts,
) -> Results:
    """Choose the channel and window for peaks, and return what is measured there."""
    site, reason = choose_site(processed, aligned, effects)
    settings, gathered = processed.settings, None
    if "averaging" in settings.group.analyses or settings.subject.site is not None:
        gathered = attempts.run("table of peaks", gather_peaks, processed, site)
    peaks, reliability = gathered or (pd.DataFrame(), None)
    matched = aligned.at_channel(site.channel, matched=True)
    windows = {name: each[1:3] for name, each in settings.group.components.items()}
    notes = {"site_reason": reason, "channels_note": aligned.note()}
    return {
        "peaks": peaks,
        "reliability": reliability,
        "times": aligned.cohort.times,
        "waveforms": matched[~np.isnan(matched).any(axis=(1, 2))],
        "erps": aligned.summarise(site.channel, processed.groups, windows),
        "params": processed.settings.as_params(site) | notes,
    }


def _classifiers(processed: ProcessedSubjects, attempts: Attempts) -> Results:
    if "classifier" not in processed.settings.group.analyses:
        return {}
    fitted = attempts.run("BNA", Classification, processed)
    if fitted is None:
        return {}
    results: Results = {
        "bna": fitted.classifier,
        "bna_evaluation": attempts.run(
            "cross-validation of BNA", fitted.validate_conditions
        ),
    }
    if processed.groups:
        results["group_evaluation"] = attempts.run(
            "BNA of the groups", fitted.validate_groups
        )
    return results


def _networks(
    processed: ProcessedSubjects, attempts: Attempts, n_jobs: int | None
) -> Results:
    group = processed.settings.group
    is_unasked = not processed.with_trials and not group.analyses_were_named
    if "network" not in group.analyses or is_unasked:
        return {}
    compare = partial(compare_networks, processed, n_jobs=n_jobs)
    network = attempts.run("network", compare, processed.with_trials)
    if network is None or not processed.groups:
        return {"network": network}
    compare = partial(compare, network.subjects[0], of_groups=True)
    return {
        "network": network,
        "group_network": attempts.run("network of the groups", compare),
    }


def analyse_group(processed: ProcessedSubjects, n_jobs: int | None) -> Results:
    """Align the subjects once, and return every analysis's result."""
    aligned = AlignedAverages(processed.records, processed.settings.ch_type)
    attempts = Attempts()
    tests = _voltage_tests(processed, aligned, attempts)
    signals = {
        name: attempts.run(f"search in {name}", search_trials, processed, name, n_jobs)
        for name in processed.settings.group.signals
    }
    return {
        **tests,
        **_reference_check(processed, tests),
        **signals,
        **_peaks(processed, aligned, tests.get("effects"), attempts),
        "quality": quality_table(aligned, tests.get("effects")),
        **_classifiers(processed, attempts),
        **_networks(processed, attempts, n_jobs),
        "skipped": attempts.skipped,
    }
