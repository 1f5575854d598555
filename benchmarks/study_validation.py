"""What a study's defaults do to real data.

python benchmarks/study_validation.py [held_out] [effect] [textbook] [outliers]
"""

import tempfile
import warnings

import mne
import numpy as np
import pandas as pd
from _shared import (
    COHORTS,
    DATA,
    TEXTBOOK,
    read_attention,
    read_picture_matching,
    run_parts,
    show,
)

import mne_graphmine as gm
from mne_graphmine.study.analyses._quality import find_outliers
from mne_graphmine.trials.selection._robust import trial_weights
from mne_graphmine.trials.selection._rules import make_rule

warnings.simplefilter("ignore", RuntimeWarning)
N_SPLITS = 40
CORE = make_rule("core")


def squared_errors(trials, rng):
    """Return held-out (plain, weighted and core; channel; time) errors."""
    errors = 0
    for _ in range(N_SPLITS):
        halves = np.array_split(trials[rng.permutation(len(trials))], 2)
        for half, held_out in (halves, halves[::-1]):
            in_core = CORE.choose(half, CORE.distances(half)).keep
            weights = np.array([np.ones(len(half)), trial_weights(half), in_core])
            weights /= weights.sum(axis=1, keepdims=True)
            errors += (np.tensordot(weights, half, 1) - held_out.mean(axis=0)) ** 2
    return errors


def ratios_by_window(recordings, n_samples):
    """Return (method, channel, window) ratios; the last channel is all together."""
    good = [
        set(np.array(each.ch_names)) - set(each.info["bads"]) for each in recordings
    ]
    names = sorted(set.intersection(*good))
    rng = np.random.default_rng(0)
    ratios = []
    for epochs in recordings:
        used = [name for name in epochs.ch_names if name not in epochs.info["bads"]]
        for condition in epochs.event_id:
            errors = squared_errors(epochs[condition].get_data(used), rng)
            errors = errors[:, [used.index(name) for name in names]]
            errors = np.concatenate([errors, errors.sum(axis=1, keepdims=True)], axis=1)
            in_windows = [
                np.lib.stride_tricks.sliding_window_view(errors, n, axis=2).sum(axis=3)
                for n in n_samples
            ]
            sums = np.concatenate(in_windows, axis=2)
            ratios.append(sums[1:] / sums[0])
    return np.mean(ratios, axis=0)


def held_out():
    """Decide on all channels and times, and judge in every window."""
    headset = mne.read_epochs(DATA / "headset_p300" / "muse_p300-epo.fif")
    sets = {
        "headset_p300": [headset],
        "visual_attention": [gm.set_rest_reference(read_attention()).pick("eeg")],
        "picture_matching": list(
            map(gm.set_rest_reference, read_picture_matching().values())
        ),
    }
    rows = {}
    for name, recordings in sets.items():
        sfreq, n_times = recordings[0].info["sfreq"], len(recordings[0].times)
        lengths = [round(seconds * sfreq) for seconds in (0.04, 0.1, 0.3)] + [n_times]
        ratios = ratios_by_window(recordings, lengths)
        for method, ratio in zip(("weighted", "core"), ratios, strict=True):
            rows[name, method] = {
                "whole epoch": ratio[-1, -1],
                "worst window": ratio[-1].max(),
                "worst window at one channel": ratio[:-1].max(),
                "share of those over 1.03": np.mean(ratio[:-1] > 1.03),
            }
    show("Held-out squared error over the plain average's", pd.DataFrame(rows).T)


def study_of(name, **options):
    with tempfile.TemporaryDirectory() as folder:
        return gm.run_study(DATA / name, COHORTS[name], folder, **options)


def effect():
    """Test the known effect of picture_matching after each way to average."""
    (channel,), tmin, tmax, _ = TEXTBOOK["picture_matching"]
    options = {"pick": channel, "tmin": tmin, "tmax": tmax, "bands": ["theta"]}
    tests = {
        (reference, method): study_of(
            "picture_matching", method=method, reference=reference, **options
        ).component_tests.iloc[0]
        for reference in ("auto", "recorded")
        for method in ("none", "weighted", "hubs")
    }
    table = pd.DataFrame(tests).T[["difference", "t"]].astype(float)
    show("nomatch minus match at PO8, in µV", table * [1e6, 1])


def textbook():
    """Print the findings that match the textbook, and the outliers."""
    for name, (channels, tmin, tmax, polarity) in TEXTBOOK.items():
        study = study_of(name)
        print(f"\n{name}: {study.findings[0]}")
        sentences = study.effects.sentences()
        for row in study.effects.table.itertuples():
            is_there = set(channels) & set(row.channels.split(", "))
            is_then = row.onset <= tmax and row.offset >= tmin
            if is_there and is_then and row.polarity == polarity:
                print(f"  {row.Index + 1}. {sentences[row.Index]}")
        marked = study.quality[study.quality.outlier].drop_duplicates("subject")
        for row in marked.itertuples():
            print(f"  Outlier {row.subject}: {row.reasons}")


def outliers():
    """Count the marks in simulated groups of like subjects, and of one unlike them."""
    rows = {}
    for n_subjects in (8, 20, 40):
        marks = []
        for seed in range(20):
            cohort = gm.simulation.simulate_cohort(
                n_subjects, n_standard=40, n_target=40, channels=19, rng=seed
            )
            evokeds = [each.average(by_event_type=True) for each in cohort.values()]
            effects = gm.find_effects(evokeds, ["target", "standard"], rng=0)
            data = np.array([[evoked.data for evoked in pair] for pair in evokeds])
            noise = data[..., evokeds[0][0].times < 0].std(axis=(1, 2, 3))
            alike = np.array(find_outliers(data, noise, effects)) != ""
            data[0] *= 4
            noise[0] *= 4
            marks.append(
                [alike.mean(), alike.any(), find_outliers(data, noise, None)[0] != ""]
            )
        rows[n_subjects] = np.mean(marks, axis=0)
    columns = ["ordinary subjects marked", "groups with any", "a fourfold gain marked"]
    show("Outliers, by the size of the group", pd.DataFrame(rows, columns).T)


if __name__ == "__main__":
    run_parts(held_out, effect, textbook, outliers)
