"""What trial selection and weighting achieve.

python benchmarks/trial_validation.py [truth] [held_out] [kept]
"""

import warnings
from itertools import product

import mne
import numpy as np
import pandas as pd
from _shared import DATA, read_attention, read_picture_matching, run_parts, show

import mne_graphmine as gm
from mne_graphmine.simulation import simulate_oddball

PUBLISHED = {"min_degree": 4, "tmin": 0, "tmax": 0.4}


def read_headset():
    return mne.read_epochs(DATA / "headset_p300" / "muse_p300-epo.fif")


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
        epochs = simulated.epochs
        hubs = gm.select_trials(epochs, min_degree=4)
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
        errors = pd.Series(
            {
                name: np.mean((evoked.data - expected) ** 2)
                for name, evoked in averages.items()
            }
        )
        rows.append({"artefacts": share, **(errors / errors["plain"])})
    ratios = pd.DataFrame(rows).groupby("artefacts")
    show("Squared error to the truth over the plain average's", ratios.mean().T)
    show("Its SD over the sets", ratios.std().T)


def held_out():
    def ratios(epochs, n_splits):
        others = {"median": median, "autoreject": autoreject}
        found = gm.validate_selection(epochs, others=others, n_splits=n_splits, rng=0)
        return found.to_data_frame().set_index("method").error_ratio

    subjects = [ratios(epochs, 10) for epochs in read_picture_matching().values()]
    table = {
        "headset_p300": ratios(read_headset(), 40),
        "visual_attention": ratios(read_attention(), 40),
        "picture_matching": pd.concat(subjects, axis=1).mean(axis=1),
    }
    show("Held-out squared error over the plain average's", pd.DataFrame(table))


def kept():
    """Count the hubs as the paper's figures do: of 128 trials, 400 ms, one channel."""
    epochs = read_headset()["nontarget"]
    counts = [
        len(gm.select_trials(epochs[start : start + 128], channel, **PUBLISHED))
        for start in range(0, len(epochs) - 127, 128)
        for channel in epochs.ch_names
    ]
    print(
        f"\nDegree 4 or more keeps {min(counts)} to {max(counts)} of 128 trials "
        f"(median {np.median(counts):g}), in {len(counts)} blocks and channels"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(truth, held_out, kept)
