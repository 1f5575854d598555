"""Every method on a simulated cohort."""

import os
from typing import Any

import mne
import numpy as np

from ..connectivity import mine_network_dynamics
from ..reference import set_rest_reference
from ..report import RecordingAnalysis, Section, add_to_report, analyze_recording
from ..simulation import Coupling, simulate_cohort
from ..spatial import GraphFourierFilter, embed_sensors, rank_graph_modes
from ..step import find_effects, parcellate_evoked, score_recording
from ..trials import (
    estimate_single_trials,
    order_trials,
    robust_average,
    tune_selection,
)
from ..viz.single_trials import plot_erp_image
from ._result import Study
from ._run import run_study

SIMULATED = (
    "All data here are simulated: 12 people in an oddball task, with an N1 at 100 ms, "
    "a P3 at 350 ms that is larger for targets, 5% of trials with five times the "
    "noise, and alpha coupling in five links from 300 to 450 ms after targets."
)
_P3: dict[str, Any] = {"tmin": 0.2, "tmax": 0.55}


def _add_single_subject(
    report: mne.Report, analysis: RecordingAnalysis, seed: int
) -> None:
    clean = analyze_recording(
        analysis.epochs, "Pz", method="core", reference="recorded", rng=seed
    )
    targets, standards = clean.selected["target"], clean.selected["standard"]
    results = {
        "trial selection": analysis.selection,
        "validation": analysis.validation,
        "filter search": tune_selection(analysis.epochs, "Pz", **_P3),
        "map of the trials": order_trials(analysis.epochs["target"], "Pz", **_P3),
        "map of the sensors": embed_sensors(targets),
        "graph Fourier filter": GraphFourierFilter(rng=seed, **_P3).fit(targets),
        "separable modes": rank_graph_modes(targets, standards, **_P3),
        "STEPs": parcellate_evoked(robust_average(analysis.epochs["target"])),
        "network dynamics": mine_network_dynamics(targets, band="alpha", rng=seed),
    }
    for title, result in results.items():
        add_to_report(report, result, title=f"One subject: {title}")
    single = estimate_single_trials(targets, "Pz", polarity="pos", **_P3)
    found, true = single.metadata.latency, single.metadata.p3_latency
    Section(report, "One subject: single trials").add_figure(
        "P3 latency",
        plot_erp_image(single, "Pz", show=False),
        "Estimated and true latencies correlate at "
        f"{np.corrcoef(found, true)[0, 1]:.2f}.",
    )


def run_demo(
    folder: str | os.PathLike, seed: int, overwrite: bool
) -> tuple[mne.Report, RecordingAnalysis, Study]:
    """Run a study in ``folder``; return its extended report and the findings."""
    cohort = simulate_cohort(
        13,
        n_standard=160,
        n_target=80,
        channels=19,
        response=1.5,
        artifact_fraction=0.05,
        coupling=Coupling(strength=2.0),
        rng=seed,
    )
    _, newcomer = cohort.popitem()
    options: dict[str, Any] = {"polarity": "pos", "rng": seed, **_P3}
    conditions = ["target", "standard"]
    study = run_study(
        cohort,
        conditions,
        folder,
        pick="Pz",
        method="core",
        overwrite=overwrite,
        **options,
    )
    report = study.to_report("Demo on simulated data", SIMULATED)
    add_to_report(report, find_effects(cohort, conditions, rng=seed))
    if study.bna is not None:
        average = robust_average(set_rest_reference(newcomer["target"]))
        score = score_recording(average, study.bna, label="target")
        add_to_report(report, score, title="BNA score of a new subject")
    first = analyze_recording(next(iter(cohort.values())), "Pz", **options)
    _add_single_subject(report, first, seed)
    return report, first, study
