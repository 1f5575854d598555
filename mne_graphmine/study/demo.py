"""A study of a simulated cohort, with every other method folded under it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._runtime.progress import announce
from ..connectivity import mine_network_dynamics
from ..reference import set_rest_reference
from ..report import RecordingAnalysis, Section, add_result, analyze_recording
from ..simulation import Coupling, simulate_cohort
from ..spatial import GraphFourierFilter, embed_sensors, rank_graph_modes
from ..step import parcellate_evoked, score_recording
from ..trials import (
    estimate_single_trials,
    mine_trials,
    order_trials,
    robust_average,
    select_trials,
    tune_selection,
    validate_selection,
)
from ..viz.single_trials import plot_erp_image
from ._outputs import write_outputs
from ._result import Study
from ._run import run_study
from .running import claim_folder

SIMULATED = (
    "All data here are simulated: 12 subjects in an oddball task, with an N1 at 100 "
    "ms, a P3 at 350 ms that is larger for targets, 5% of trials with five times the "
    "noise, and alpha coupling in five links from 300 to 450 ms after targets."
)
_P3: dict[str, Any] = {"tmin": 0.2, "tmax": 0.55}


def _add_single_subject(
    section: Section, analysis: RecordingAnalysis, seed: int
) -> None:
    epochs = analysis.epochs
    clean = select_trials(epochs, method="core")
    targets, standards = clean["target"], clean["standard"]
    analyses: dict[str, Callable[[], Any]] = {
        "the published hubs": lambda: mine_trials(epochs, "Pz", min_degree=4, **_P3),
        "validation": lambda: validate_selection(epochs, "Pz", rng=seed, **_P3),
        "filter search": lambda: tune_selection(epochs, "Pz", **_P3),
        "map of the trials": lambda: order_trials(epochs["target"], "Pz", **_P3),
        "map of the sensors": lambda: embed_sensors(targets),
        "graph Fourier filter": lambda: GraphFourierFilter(rng=seed, **_P3).fit(
            targets
        ),
        "separable modes": lambda: rank_graph_modes(targets, standards, **_P3),
        "STEPs": lambda: parcellate_evoked(robust_average(epochs["target"])),
        "network dynamics": lambda: mine_network_dynamics(
            targets, band="alpha", rng=seed
        ),
    }
    for title, analyse in analyses.items():
        announce(f"One subject: {title}")
        add_result(section.next(f"One subject: {title}"), analyse())
    single = estimate_single_trials(targets, "Pz", polarity="pos", **_P3)
    found, true = single.metadata.latency, single.metadata.p3_latency
    section.next("One subject: single trials").add_figure(
        "P3 latency",
        plot_erp_image(single, "Pz", show=False),
        "Estimated and true latencies correlate at "
        f"{np.corrcoef(found, true)[0, 1]:.2f}.",
    )


def run_demo(
    folder: Path, seed: int, overwrite: bool
) -> tuple[RecordingAnalysis, Study]:
    """Write a study into ``folder``, with one subject's analyses in its report."""
    announce("Simulating")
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
    first = analyze_recording(next(iter(cohort.values())), "Pz", **options)

    conditions = ["target", "standard"]
    study = run_study(
        cohort,
        conditions,
        folder,
        components={"P3": ("Pz", 0.3, 0.4, "pos")},
        overwrite=overwrite,
        rng=seed,
    )

    def add_more(section: Section) -> None:
        if study.reliability is not None:
            add_result(section.next("Reliability of the peaks"), study.reliability)
        if study.bna is not None:
            average = robust_average(set_rest_reference(newcomer["target"]))
            score = score_recording(average, study.bna, label="target")
            add_result(section.next("BNA score of a new subject"), score)
        _add_single_subject(section, first, seed)

    # The longer report takes the place of the study's.
    with (
        claim_folder(folder, overwrite) as claimed,
        claimed.new_results("", []) as staging,
    ):
        write_outputs(
            study,
            staging,
            title="Demo on simulated data",
            introduction=SIMULATED,
            add_more=add_more,
        )
    return first, study
