"""What BNA achieves: separation, transfer, repeatability, and noise.

python benchmarks/bna_validation.py [separation] [repeatability] [noise]
"""

import mne
import numpy as np
import pandas as pd
from _shared import DATA, read_picture_matching, run_parts, show
from sklearn.metrics import roc_auc_score

import mne_graphmine as gm
from mne_graphmine.simulation import simulate_cohort, simulate_oddball

parcellate = gm.BNA().parcellate


def like_a_child(evoked):
    child, delay = evoked.copy(), round(0.05 * evoked.info["sfreq"])
    child.data = 2 * np.pad(evoked.data, ((0, 0), (delay, 0)), "edge")[:, :-delay]
    return child


def separation():
    files = sorted((DATA / "novelty_oddball").glob("*-ave.fif"))
    evokeds = [evoked for path in files for evoked in mne.read_evokeds(path)]
    X, y = parcellate(evokeds), np.array([evoked.comment for evoked in evokeds])
    people, rng = np.arange(len(X)) // 2, np.random.default_rng(0)
    steps = gm.BNA().fit(X, y).to_data_frame().query("label == 'novel'")
    show("The novel reference", steps[["name", "coverage", "chance"]])
    peaks = {"N1": ("Cz", 0.08, 0.14, "neg"), "P3a": ("Cz", 0.2, 0.35, "pos")}
    show("AUC", gm.compare_bna_with_peaks(X, y, people, peaks=peaks, rng=0).separation)
    fixed = gm.make_bna_classifier(matching="fixed")
    print(
        "Fixed windows:", gm.cross_validate_bna(X, y, people, classifier=fixed, rng=0)
    )
    shuffled = [
        gm.cross_validate_bna(X, rng.permutation(y), people, rng=0).auc
        for _ in range(20)
    ]
    print(f"20 shuffles: mean AUC {np.mean(shuffled):.3f}, SD {np.std(shuffled):.3f}")

    cap = [
        c
        for c in simulate_oddball(1, 1, channels=19).epochs.ch_names
        if c in evokeds[0].ch_names
    ]
    tests = {
        "as recorded": X,
        "10-20, 250 Hz": parcellate(
            [e.copy().pick(cap).resample(250) for e in evokeds]
        ),
        "later, doubled": parcellate([like_a_child(e) for e in evokeds]),
    }
    rows, percentiles = [], []
    for _ in range(10):
        is_train = np.isin(people, rng.permutation(32)[:16])
        train, test = np.flatnonzero(is_train), np.flatnonzero(~is_train)
        for matching in ("fixed", "delay"):
            model = gm.make_bna_classifier(matching=matching).fit(
                [X[i] for i in train], y[train]
            )
            for name, own in tests.items():
                decisions = model.decision_function([own[i] for i in test])
                rows.append((matching, name, roc_auc_score(y[test], decisions)))
        percentiles += [
            gm.score_recording(X[i], model, label=y[i]).percentile for i in test
        ]
    table = pd.DataFrame(rows, columns=["matching", "test", "auc"])
    show(
        "Trained on 16, 10 splits",
        table.groupby(["matching", "test"]).auc.agg(["mean", "min"]),
    )
    print(
        f"Mean percentile of new people in their own class: {np.mean(percentiles):.0f}"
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
    compare_visits("30 simulated people, two visits", rows, peaks)
    rows = [
        (epochs[(epochs.metadata.part == part).to_numpy()].average(), "all", name, part)
        for name, epochs in read_picture_matching().items()
        if epochs.metadata.part.nunique() == 2
        for part in epochs.metadata.part.unique()
    ]
    peaks = {"P1": ("PO8", 0.07, 0.14, "pos"), "N1": ("PO8", 0.13, 0.22, "neg")}
    compare_visits(
        f"picture_matching, {len(rows) // 2} people, two halves", rows, peaks
    )


def noise():
    for n in (8, 16, 32):
        cohort = simulate_cohort(n, n_standard=20, n_target=0, response=0, rng=0)
        print(
            "Noise:",
            gm.BNA().fit([epochs.average() for epochs in cohort.values()]).summary(),
        )
    for n_more in (20, 80):
        aucs = []
        for seed in range(5):
            cohort = simulate_cohort(20, n_standard=0, n_target=20 + n_more, rng=seed)
            X = [part.average() for e in cohort.values() for part in (e[:20], e[20:])]
            aucs.append(
                gm.cross_validate_bna(X, [0, 1] * 20, np.arange(40) // 2, rng=0).auc
            )
        print(
            f"One condition, 20 against {n_more} trials: mean AUC {np.mean(aucs):.2f}"
        )


if __name__ == "__main__":
    run_parts(separation, repeatability, noise)
