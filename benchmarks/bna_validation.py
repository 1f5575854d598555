"""What the published BNA achieves: separation, repeatability, and noise.

python benchmarks/bna_validation.py [separation] [repeatability] [noise]
"""

import numpy as np
from _shared import COHORTS, read_cohort, read_picture_matching, run_parts, show

import mne_graphmine as gm
from mne_graphmine.simulation import simulate_cohort


def separation():
    cohort = read_cohort("novelty_oddball")
    X = gm.BNA().parcellate([evoked for pair in cohort.values() for evoked in pair])
    y = np.resize(COHORTS["novelty_oddball"], len(X))
    steps = gm.BNA().fit(X, y).to_data_frame().query("label == 'novel'")
    show("The novel reference", steps[["name", "coverage", "chance"]])
    peaks = {"P3a": ("Cz", 0.2, 0.35, "pos")}
    subjects = np.arange(len(X)) // 2
    show(
        "AUC", gm.compare_bna_with_peaks(X, y, subjects, peaks=peaks, rng=0).separation
    )


def compare_visits(title, rows, peaks):
    X, y, subjects, visits = zip(*rows, strict=True)
    found = gm.compare_bna_with_peaks(X, y, subjects, visits=visits, peaks=peaks, rng=0)
    show(title, found.repeatability)
    show(
        "All features",
        found.feature_icc.groupby("kind").icc.agg(["count", "median", "max"]),
    )


def repeatability():
    rows = [
        (epochs.average(), "target", name, visit)
        for visit in (1, 2)
        for name, epochs in simulate_cohort(
            30, n_standard=0, n_target=100, visit=visit, rng=0
        ).items()
    ]
    peaks = {"N1": ("Fz", 0.06, 0.15, "neg"), "P3": ("Pz", 0.25, 0.45, "pos")}
    compare_visits("30 simulated subjects, two visits", rows, peaks)
    rows = [
        (epochs[(epochs.metadata.part == part).to_numpy()].average(), "all", name, part)
        for name, epochs in read_picture_matching().items()
        if epochs.metadata.part.nunique() == 2
        for part in epochs.metadata.part.unique()
    ]
    peaks = {"P1": ("PO8", 0.07, 0.14, "pos"), "N1": ("PO8", 0.13, 0.22, "neg")}
    compare_visits(
        f"picture_matching, {len(rows) // 2} subjects, two halves", rows, peaks
    )


def noise():
    for n in (8, 16, 32):
        cohort = simulate_cohort(n, n_standard=20, n_target=0, response=0, rng=0)
        print(
            "Noise:",
            gm.BNA().fit([epochs.average() for epochs in cohort.values()]).summary(),
        )
    for templates in ("clusters", "effects"):
        classifier = gm.make_bna_classifier(templates=templates)
        aucs = []
        for seed in range(5):
            cohort = simulate_cohort(20, n_standard=0, n_target=100, rng=seed)
            X = [part.average() for e in cohort.values() for part in (e[:20], e[20:])]
            found = gm.cross_validate_bna(
                X, [0, 1] * 20, np.arange(40) // 2, classifier=classifier, rng=0
            )
            aucs.append((found.auc, found.prestimulus_auc))
        bna, prestimulus = np.mean(aucs, axis=0)
        print(
            f"One condition, 20 against 80 trials, {templates}: mean AUC {bna:.2f}; "
            f"pre-stimulus noise {prestimulus:.2f}"
        )


if __name__ == "__main__":
    run_parts(separation, repeatability, noise)
