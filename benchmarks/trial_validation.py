"""What trial selection and weighting achieve.

python benchmarks/trial_validation.py [truth] [held_out] [noise]
"""

import warnings
from itertools import product

import mne
import numpy as np
import pandas as pd
from _shared import DATA, read_attention, read_picture_matching, run_parts, show

import mne_graphmine as gm
from mne_graphmine.simulation import simulate_oddball


def median(epochs):
    return epochs.average(method="median")


def autoreject(epochs):
    """Apply its global threshold, which needs neither positions nor many trials."""
    from autoreject import get_rejection_threshold

    limits = get_rejection_threshold(
        epochs, ch_types="eeg", random_state=0, verbose=False
    )
    return epochs.copy().drop_bad(limits).average()


def truth():
    rows = []
    for share, seed in product((0.0, 0.2), range(20)):
        simulated = simulate_oddball(0, 128, artifact_fraction=share, rng=seed)
        epochs, hubs = (
            simulated.epochs,
            gm.select_trials(simulated.epochs, min_degree=4),
        )
        averages = {
            "plain": epochs.average(),
            "hubs_auto": gm.select_trials(epochs).average(),
            "hubs_degree_4": hubs.average(),
            "random": epochs[: len(hubs)].average(),
            "core": gm.select_trials(epochs, method="core").average(),
            "weighted": gm.robust_average(epochs),
            "median": median(epochs),
            "autoreject": autoreject(epochs),
        }
        expected = simulated.truth["target"].data
        errors = {
            name: np.linalg.norm(own.data - expected) for name, own in averages.items()
        }
        rows.append(
            {"artefacts": share} | {k: v / errors["plain"] for k, v in errors.items()}
        )
    show(
        "RMSE to the truth over the plain average's",
        pd.DataFrame(rows).groupby("artefacts").mean().T,
    )


def held_out():
    def ratios(epochs, n_splits):
        others = {"median": median, "autoreject": autoreject}
        found = gm.validate_selection(epochs, others=others, n_splits=n_splits, rng=0)
        return found.to_data_frame().set_index("method").error_ratio

    people = [ratios(epochs, 10) for epochs in read_picture_matching().values()]
    table = {
        "headset_p300": ratios(
            mne.read_epochs(DATA / "headset_p300" / "muse_p300-epo.fif"), 40
        ),
        "visual_attention": ratios(read_attention(), 40),
        "picture_matching": pd.concat(people, axis=1).mean(axis=1),
    }
    show("Held-out error over the plain average's", pd.DataFrame(table))


def noise():
    gains = 0
    for seed in range(100):
        epochs = simulate_oddball(80, 0, response=0, rng=seed).epochs
        gains += not gm.validate_selection(epochs, "Pz", rng=seed).verdict.startswith(
            "No gain"
        )
    print(f"\n100 sets of noise: {gains} verdicts of a gain")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(truth, held_out, noise)
