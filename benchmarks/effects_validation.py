"""What find_effects, the BNA classifier and its norms achieve on seven real cohorts.

python benchmarks/effects_validation.py [textbook] [power] [sizes] [classifier]
[clusters] [vote] [slow] [transfer] [norms]
"""

import time
import warnings

import mne
import numpy as np
import pandas as pd
from _planted import as_subjects, holding, noise_sd, plant, real_noise, residuals
from _shared import COHORTS, TEXTBOOK, read_cohort, run_parts, show
from scipy import stats
from sklearn.metrics import roc_auc_score

import mne_graphmine as gm
from mne_graphmine.cohort import Sensors


def textbook():
    """Name the effect, if any, that covers most of each textbook window."""
    rows = {}
    for name, (channels, tmin, tmax, polarity) in TEXTBOOK.items():
        effects = gm.find_effects(read_cohort(name), COHORTS[name], rng=0)
        table = effects.table
        picks = [effects.info["ch_names"].index(channel) for channel in channels]
        window = (effects.times >= tmin) & (effects.times <= tmax)
        covered = effects.regions[:, picks][..., window].mean(axis=(1, 2))
        covered *= table.polarity.to_numpy() == polarity
        rows[name] = {"effects": len(table), "covered": covered.max(initial=0)}
        if covered.any():
            best = table.iloc[covered.argmax()]
            rows[name] |= dict(best[["name", "onset", "offset", "effect_size"]])
            rows[name] |= dict(best[["amplitude", "low", "high"]] * 1e6)
            rows[name]["p"] = best.p_value
        print(effects, flush=True)
    show("Textbook effects", pd.DataFrame.from_dict(rows, orient="index"))


def _timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return result, time.process_time() - start


def power(n_sets=30):
    """Compare with MNE's cluster test and the textbook component, in 10 subjects."""
    rows, rng = [], np.random.default_rng(0)
    for name, conditions in COHORTS.items():
        subjects = list(read_cohort(name).values())
        like = residuals(name)[0]
        adjacency = mne.channels.find_ch_adjacency(like.info, "eeg")[0]
        differences = np.array(
            [
                (a.get_data(like.ch_names) - b.get_data(like.ch_names)).T
                for a, b in subjects
            ]
        )
        channels, *rest = TEXTBOOK[name]
        component = {"textbook": (list(channels), *rest)}
        for _ in range(n_sets):
            drawn = rng.permutation(len(subjects))[:10]
            sample = [subjects[index] for index in drawn]
            effects, our_time = _timed(gm.find_effects, sample, conditions, rng=0)
            (_, _, p_values, _), peer_time = _timed(
                mne.stats.spatio_temporal_cluster_1samp_test,
                differences[drawn],
                n_permutations=1000,
                adjacency=adjacency,
            )
            found = (len(effects.table) > 0, (p_values <= 0.05).any())
            named = gm.measure_erps(sample, conditions, component).compare().p_value[0]
            rows.append((name, *found, named <= 0.05, our_time, peer_time))
    columns = ["cohort", "ours", "mne", "named", "our_s", "mne_s"]
    table = pd.DataFrame(rows, columns=columns)
    by_cohort = table.groupby("cohort", sort=False)
    summary = by_cohort[["ours", "mne", "named"]].mean()
    summary = summary.join(by_cohort[["our_s", "mne_s"]].median())
    summary["times_faster"] = summary.mne_s / summary.our_s
    summary.loc["mean"] = summary.mean()
    show(f"Power in {n_sets} sets of 10 subjects, and CPU time", summary)
    gaps = table.ours.astype(float) - table.mne
    print(f"Difference in power: {gaps.mean():+.3f}, SE {gaps.sem():.3f}")


def sizes(n_sets=100):
    """Compare the amplitudes found with those planted in real noise."""
    rows, rng = [], np.random.default_rng(0)
    for shape, size in [("plateau", 0.7), ("plateau", 1), ("plateau", 2), ("bump", 3)]:
        for _ in range(n_sets):
            like, noise = real_noise(rng, 20)
            planted = plant(rng, like, shape)
            amplitude = size * noise_sd(noise, planted)
            of_each = amplitude * rng.normal(1, 0.25, (len(noise), 1, 1))
            subjects = as_subjects(like, noise + of_each * planted.pattern)
            effects = gm.find_effects(subjects, "difference", rng=rng)
            is_planted = planted.explains(effects.table)
            if is_planted.any():
                row = is_planted.idxmax()
                found = effects.table.amplitude[row] / amplitude
                under_template = np.vdot(effects.templates[row], planted.pattern)
                rows.append((shape, size, found, under_template))
    table = pd.DataFrame(rows, columns=["shape", "sd", "found", "under_template"])
    summary = table.groupby(["shape", "sd"]).agg(["count", "mean", "std"])
    show("Amplitude over the planted peak, where found", summary)


def _recordings(name):
    X = [evoked for evokeds in read_cohort(name).values() for evoked in evokeds]
    return X, np.resize(COHORTS[name], len(X)), np.arange(len(X)) // 2


def classifier(n_seeds=5):
    """Cross-validate by subject, with several draws of the folds."""
    rows = []
    for name in COHORTS:
        X, y, subjects = _recordings(name)
        for seed in range(n_seeds):
            found = gm.cross_validate_bna(X, y, subjects, rng=seed)
            rows.append(
                {
                    "cohort": name,
                    "seed": seed,
                    "effects": found.auc,
                    "low": found.auc_interval[0],
                    "high": found.auc_interval[1],
                    "waveforms": found.waveform_auc,
                    "prestimulus": found.prestimulus_auc,
                }
            )
    _show_aucs(rows)


def clusters(n_seeds=5):
    """Do the same for the published templates, which takes much longer."""
    rows = []
    published = gm.make_bna_classifier(templates="clusters")
    for name in COHORTS:
        X, y, subjects = _recordings(name)
        X = gm.BNA().parcellate(X)
        for seed in range(n_seeds):
            with warnings.catch_warnings(action="ignore"):  # of empty networks
                found = gm.cross_validate_bna(
                    X, y, subjects, classifier=published, rng=seed
                )
            rows.append({"cohort": name, "seed": seed, "clusters": found.auc})
    _show_aucs(rows)


def _show_aucs(rows):
    table = pd.DataFrame(rows).set_index(["cohort", "seed"])
    show("AUC, mean of the draws", table.groupby("cohort", sort=False).mean())
    show(
        "Mean of the cohorts", table.groupby("seed").mean().agg(["mean", "min", "max"])
    )


def _three_aucs(X, y, subjects, seed):
    """Cross-validate the default, plain and combined classifiers in the same folds."""
    default = gm.cross_validate_bna(X, y, subjects, rng=seed)
    with_vote = gm.make_bna_classifier(waveforms=True)
    combined = gm.cross_validate_bna(X, y, subjects, classifier=with_vote, rng=seed)
    return {
        "default": default.auc,
        "plain": default.waveform_auc,
        "combined": combined.auc,
        "minus default": combined.auc - default.auc,
        "minus plain": combined.auc - default.waveform_auc,
    }


def vote(n_seeds=5):
    """Measure what waveforms=True costs. Target: at most 0.01 of the mean AUC."""
    rows = [
        {"cohort": name, "seed": seed} | _three_aucs(*_recordings(name), seed)
        for name in COHORTS
        for seed in range(n_seeds)
    ]
    _show_aucs(rows)
    by_cohort = pd.DataFrame(rows).drop(columns="seed").groupby("cohort").mean()
    show("Spread over the cohorts", by_cohort.agg(["std", "sem"]))


def _with_slow_effect(rng, name, size):
    """Replace a cohort's effect by a late positive potential, of Cohen's d ``size``.

    Up to 20 subjects keep their own response and noise. The potential is Gaussian, with
    an SD of 150 ms around 500 ms and of 1 radian around Pz, and varies by 25% between
    subjects. Its size is that of a recording's projection on the planted pattern.
    """
    like, differences = residuals(name)
    pairs = read_cohort(name).values()
    means = np.mean([[e.get_data(like.ch_names) for e in pair] for pair in pairs], 1)
    drawn = rng.permutation(len(means))[:20]
    halves = differences[drawn] / 2 * rng.choice([-1, 1], (len(drawn), 1, 1))
    # (subject, class, channel, time)
    data = np.stack([means[drawn] + halves, means[drawn] - halves], axis=1)

    sensors = Sensors.from_info(like.info, like.ch_names)
    on_scalp = np.exp(-0.5 * sensors.angles()[like.ch_names.index("Pz")] ** 2)
    in_time = np.exp(-0.5 * ((like.times - 0.5) / 0.15) ** 2)
    # Both go on the average reference, or the effect could show without any noise.
    pattern = np.outer(on_scalp - on_scalp.mean(), in_time)
    data -= data.mean(axis=2, keepdims=True)

    noise_size = np.tensordot(data, pattern / np.sum(pattern**2), 2).std(ddof=1)
    data[:, 0] += size * noise_size * rng.normal(1, 0.25, (len(drawn), 1, 1)) * pattern
    X = [holding(like, values) for pair in data for values in pair]
    return X, np.resize(["effect", "none"], len(X)), np.arange(len(X)) // 2


def slow(n_sets=5):
    """Plant a slow, broad effect. Target: waveforms=True is within 0.03 of plain."""
    rows, rng = [], np.random.default_rng(0)
    for size in (0.5, 1, 1.5):
        for name in COHORTS:
            for seed in range(n_sets):
                study = _with_slow_effect(rng, name, size)
                rows.append({"d": size} | _three_aucs(*study, seed))
    summary = pd.DataFrame(rows).groupby("d").agg(["mean", "std", "sem"])
    show(f"AUC in {n_sets * len(COHORTS)} studies of each size", summary.stack())


def _later(evoked, delay, factor=1):
    n_samples = round(delay * evoked.info["sfreq"])
    padded = np.pad(evoked.data, ((0, 0), (n_samples, 0)), "edge")
    return holding(evoked, factor * padded[:, :-n_samples])


def transfer(n_splits=5):
    """Train on half of the subjects, and test on the others' altered recordings."""
    ten_twenty = gm.simulation.simulate_oddball(1, 1, channels=19).epochs.ch_names
    rows, rng = [], np.random.default_rng(0)
    for name in COHORTS:
        X, y, subjects = _recordings(name)
        cap = [
            channel for channel in residuals(name)[0].ch_names if channel in ten_twenty
        ]
        tests = {
            "as recorded": X,
            "10-20, 250 Hz": [evoked.copy().pick(cap).resample(250) for evoked in X],
            "later, doubled": [_later(evoked, 0.05, 2) for evoked in X],
        }
        for _ in range(n_splits):
            in_training = np.isin(subjects, rng.permutation(len(X) // 2)[: len(X) // 4])
            train, test = np.flatnonzero(in_training), np.flatnonzero(~in_training)
            model = gm.make_bna_classifier().fit([X[i] for i in train], y[train])
            for kind, altered in tests.items():
                with warnings.catch_warnings(action="ignore"):  # of trial counts
                    decisions = model.decision_function([altered[i] for i in test])
                rows.append((name, kind, roc_auc_score(y[test], decisions)))
    table = pd.DataFrame(rows, columns=["cohort", "test", "auc"])
    summary = table.pivot_table("auc", "cohort", "test", ["mean", "min"], sort=False)
    show(f"AUC over {n_splits} splits", summary)


def _norm_row(subject, others):
    norm = gm.BNA(templates="effects").fit(others)
    site = "Cz" if "Cz" in subject.ch_names else "CPz"
    healthy = gm.score_recording(subject, norm)
    at_site = gm.score_recording(subject.copy().set_eeg_reference([site]), norm)
    shrunk = gm.score_recording(holding(subject, subject.data / 10), norm)
    late = gm.score_recording(_later(subject, 0.04), norm)
    delays = late.components.latency - healthy.components.latency
    return {
        "percentile": healthy.percentile,
        "under_10": healthy.percentile < 10,
        "z_over_2": np.mean(healthy.measures.z.abs() > 2),
        "moved_by_reference": abs(at_site.percentile - healthy.percentile),
        "shrunk_under_10": shrunk.percentile < 10,
        "shrunk_z": shrunk.measures.z[0],
        "delay_found_ms": delays.median() * 1e3,
    }


def norms():
    """Score each subject against everyone else, in REST."""
    rows = []
    for name in COHORTS:
        subjects = [
            gm.set_rest_reference(first) for first, _ in read_cohort(name).values()
        ]
        for index, subject in enumerate(subjects):
            with warnings.catch_warnings(action="ignore"):  # of trial counts
                row = _norm_row(subject, subjects[:index] + subjects[index + 1 :])
            rows.append({"cohort": name} | row)
    table = pd.DataFrame(rows).set_index("cohort")
    summary = table.groupby("cohort", sort=False).mean()
    summary.loc["all"] = table.mean()
    show(f"{len(table)} subjects, each held out", summary)
    print("By fifths:", np.histogram(table.percentile, 5, (0, 100))[0])
    print(
        "Against uniform: p =", stats.kstest(table.percentile / 100, "uniform").pvalue
    )


if __name__ == "__main__":
    run_parts(textbook, power, sizes, classifier, clusters, vote, slow, transfer, norms)
