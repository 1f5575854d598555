"""What the estimation of single trials' latencies and amplitudes achieves.

python benchmarks/single_trial_validation.py [noise] [latency] [rt]
"""

import warnings

import numpy as np
import pandas as pd
from _shared import read_attention, run_parts, show
from scipy import linalg, signal, special, stats

import mne_graphmine as gm
from mne_graphmine.simulation import (
    fit_ar_noise,
    simulate_oddball,
    simulate_single_trials,
)

METHODS = ("whitened", "woody", "mlr", "mlrd")


def noise():
    alarms = 0
    for seed in range(100):
        epochs = simulate_oddball(80, 0, response=0, rng=seed).epochs
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            gm.estimate_single_trials(epochs, "Pz", tmin=0.2, tmax=0.5, polarity="pos")
        alarms += any("no response to align" in str(w.message) for w in caught)
    print(f"\n100 sets of noise: {alarms} warnings of no response")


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
    run_parts(noise, latency, rt)
