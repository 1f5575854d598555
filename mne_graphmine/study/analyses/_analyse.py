"""Run the analyses that a study's subjects allow, and gather their results."""

from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...effects import Effects
from ..running import ProcessedSubjects
from ._aligned import AlignedAverages
from ._attempts import Attempts
from ._classifiers import Classification
from ._components import compare_groups, measure_components
from ._networks import compare_networks
from ._peaks import choose_site, gather_peaks
from ._quality import quality_table
from ._search import search_conditions, search_groups

SEARCH = "search for effects"
GROUP_SEARCH = "search for effects of the groups"
COMPONENTS = "measurement of the components"
GROUP_COMPONENTS = "comparison of the groups' components"

Results: TypeAlias = dict[str, Any]  # by their field of ``Study``; None if skipped


def _effects(
    processed: ProcessedSubjects, aligned: AlignedAverages, attempts: Attempts
) -> Results:
    results: Results = {
        "effects": attempts.run(SEARCH, search_conditions, processed, aligned)
    }
    if processed.groups:
        searches = attempts.run(GROUP_SEARCH, search_groups, processed, aligned)
        if searches is not None:
            results["group_effects"], results["interaction_effects"] = searches
    return results


def _components(processed: ProcessedSubjects, attempts: Attempts) -> Results:
    if not processed.settings.group.components:
        return {}
    measures = attempts.run(COMPONENTS, measure_components, processed)
    if measures is None:
        return {}
    tests = None
    if processed.groups:
        tests = attempts.run(GROUP_COMPONENTS, compare_groups, processed, measures)
    if tests is None:
        tests = measures.compare()
    return {"components": measures, "component_tests": tests}


def _peaks(
    processed: ProcessedSubjects,
    aligned: AlignedAverages,
    effects: Effects | None,
    attempts: Attempts,
) -> Results:
    """Choose the channel and window for peaks, and return what is measured there."""
    site, reason = choose_site(processed, aligned, effects)
    gathered = attempts.run("table of peaks", gather_peaks, processed, site)
    peaks, reliability = gathered or (pd.DataFrame(), None)
    matched = aligned.at_channel(site.channel, matched=True)
    notes = {"site_reason": reason, "channels_note": aligned.note()}
    return {
        "peaks": peaks,
        "reliability": reliability,
        "times": aligned.cohort.times,
        "waveforms": matched[~np.isnan(matched).any(axis=(1, 2))],
        "erps": aligned.summarise(site.channel, processed.groups),
        "params": processed.settings.as_params(site) | notes,
    }


def _classifiers(processed: ProcessedSubjects, attempts: Attempts) -> Results:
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
    if not processed.with_trials:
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
    searches = _effects(processed, aligned, attempts)
    return {
        **searches,
        **_components(processed, attempts),
        **_peaks(processed, aligned, searches["effects"], attempts),
        "quality": quality_table(aligned, searches["effects"]),
        **_classifiers(processed, attempts),
        **_networks(processed, attempts, n_jobs),
        "skipped": attempts.skipped,
    }
