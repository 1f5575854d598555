"""What trial selection, weighting and latency estimation achieve.

python benchmarks/trial_validation.py [truth] [held_out] [noise] [latency] [rt]
"""

import warnings
from itertools import product

import mne
import numpy as np
import pandas as pd
from _shared import DATA, read_attention, read_picture_matching, run_parts, show
from scipy import linalg, signal, special, stats

import mne_graphmine as gm
from mne_graphmine.simulation import (
    fit_ar_noise,
    simulate_oddball,
    simulate_single_trials,
)

METHODS = ("whitened", "woody", "mlr", "mlrd")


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
    gains = alarms = 0
    for seed in range(100):
        epochs = simulate_oddball(80, 0, response=0, rng=seed).epochs
        gains += not gm.validate_selection(epochs, "Pz", rng=seed).verdict.startswith(
            "No gain"
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            gm.estimate_single_trials(epochs, "Pz", tmin=0.2, tmax=0.5, polarity="pos")
        alarms += any("no response to align" in str(w.message) for w in caught)
    print(
        f"\n100 sets of noise: {gains} verdicts of a gain, {alarms} warnings of no "
        "response"
    )


def oracle(epochs, model, snr, amplitude_sd):
    """Return the posterior mean given the true waveform, noise and priors.

    No estimator has a lower expected error or a higher correlation.
    """
    times, lags = epochs.times, np.arange(-51, 52) / 512
    shifted = times - lags[:, None]
    shapes = -5e-6 * np.exp(-0.5 * ((shifted - 0.17) / 0.025) ** 2)
    shapes += 3e-6 * np.exp(-0.5 * ((shifted - 0.29) / 0.03) ** 2)
    impulse = signal.lfilter(
        [1], np.r_[1, -model.coefficients], signal.unit_impulse(4096)
    )
    covariance = linalg.toeplitz(
        signal.correlate(impulse, impulse)[4095:][: len(times)]
    )
    covariance *= np.mean(shapes[51] ** 2) / snr / covariance[0, 0]
    filters = linalg.solve(covariance, shapes.T)
    match, energy = epochs.get_data()[:, 0] @ filters, (shapes.T * filters).sum(axis=0)
    gains, prior = np.ones(1), 0
    if amplitude_sd:
        gains, variance = np.geomspace(0.2, 4, 40), np.log1p(amplitude_sd**2)
        prior = -((np.log(gains) + variance / 2) ** 2) / (2 * variance)
    evidence = gains * match[..., None] - gains**2 * energy[:, None] / 2 + prior
    evidence = special.logsumexp(evidence, axis=-1) - 0.5 * (lags / 0.025) ** 2
    return 0.17 + special.softmax(evidence, axis=1) @ lags


def latency():
    model = fit_ar_noise(read_attention().resample(512), "Fz")
    window = {"tmin": 0.07, "tmax": 0.27, "polarity": "neg"}
    designs = [("together", 1.2), ("apart", 1.2), ("together", 0)]
    for scenario, amplitude_sd in designs:
        rows, measured = [], {}
        for snr in (0.5, 1, 2):
            options = {
                "scenario": scenario,
                "amplitude_sd": amplitude_sd,
                "noise": model,
            }
            sets = [
                own.epochs for own in simulate_single_trials(snr=snr, rng=0, **options)
            ]
            measured[snr] = round(
                np.mean([gm.compute_snr(e, of="trial") for e in sets]).item(), 2
            )
            for epochs in sets:
                found = {
                    m: gm.estimate_single_trials(
                        epochs, "Fz", method=m, **window
                    ).metadata
                    for m in METHODS
                }
                if scenario == "together":
                    best = oracle(epochs, model, snr, amplitude_sd)
                    found["oracle"] = epochs.metadata.assign(
                        latency=best, amplitude=np.nan
                    )
                rows += [
                    {
                        "method": method,
                        "snr": snr,
                        "ms": 1e3 * ((t.latency - t.true_latency) ** 2).mean() ** 0.5,
                        "r": t.latency.corr(t.true_latency),
                        "µV": 1e6
                        * ((t.amplitude - t.true_amplitude) ** 2).mean() ** 0.5,
                        "missing": t.latency.isna().mean(),
                    }
                    for method, t in found.items()
                ]
        table = (
            pd.DataFrame(rows).groupby(["method", "snr"], sort=False).mean().unstack()
        )
        show(
            f"Peaks {scenario}, amplitude SD {amplitude_sd}; compute_snr gives "
            f"{measured}",
            table,
        )


def rt():
    epochs, rows = read_attention(), {}
    for method in METHODS:
        window = {"tmin": 0.25, "tmax": 0.65, "polarity": "pos", "method": method}
        for name, apart in {"by event type": True, "pooled": False}.items():
            table = gm.estimate_single_trials(
                epochs, "Pz", by_event_type=apart, **window
            ).metadata
            table = table.dropna(subset=["latency", "rt"])
            rows[method, name] = (len(table), *stats.pearsonr(table.latency, table.rt))
    show(
        "P3 latency at Pz and reaction time",
        pd.DataFrame(rows, index=["n", "r", "p"]).T,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(truth, held_out, noise, latency, rt)
