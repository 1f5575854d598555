"""What the estimation of single trials' latencies and amplitudes achieves.

python benchmarks/single_trial_validation.py [latency] [rt] [imposed] [shift]
"""

import warnings
from itertools import product

import mne
import numpy as np
import pandas as pd
from _calibration.single_trials import P3, SFREQ, real_trials, split_real_trials
from _shared import read_attention, run_parts, show
from scipy import linalg, signal, special, stats

import mne_graphmine as gm
from mne_graphmine.simulation import fit_ar_noise, simulate_single_trials

METHODS = ("whitened", "woody", "mlr", "mlrd")
N1 = {"tmin": 0.07, "tmax": 0.27, "polarity": "neg"}


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def oracle(epochs, model, snr, amplitude_sd):
    """Return the posterior mean given the true waveform, noise and priors.

    No estimator has a lower expected error or a higher correlation.
    """
    times = epochs.times
    lags = np.arange(-51, 52) / 512
    shifted = times - lags[:, None]
    shapes = -5e-6 * np.exp(-0.5 * ((shifted - 0.17) / 0.025) ** 2)  # (lag, time)
    shapes += 3e-6 * np.exp(-0.5 * ((shifted - 0.29) / 0.03) ** 2)

    # The noise covariance follows from the AR model's impulse response and the SNR.
    n_impulse = 4096
    denominator = np.concatenate([[1], -model.coefficients])
    impulse = signal.lfilter([1], denominator, signal.unit_impulse(n_impulse))
    autocovariance = signal.correlate(impulse, impulse)[n_impulse - 1 :]
    covariance = linalg.toeplitz(autocovariance[: len(times)])
    noise_variance = np.mean(shapes[lags == 0] ** 2) / snr
    covariance *= noise_variance / covariance[0, 0]
    filters = linalg.solve(covariance, shapes.T)  # (time, lag)
    match = epochs.get_data()[:, 0] @ filters  # (trial, lag)
    energy = (shapes.T * filters).sum(axis=0)

    # Sum the likelihood over the gains, which are lognormal or all 1.
    gains = np.ones(1)
    log_prior = 0
    if amplitude_sd:
        gains = np.geomspace(0.2, 4, 40)
        variance = np.log1p(amplitude_sd**2)
        log_prior = -((np.log(gains) + variance / 2) ** 2) / (2 * variance)
    by_gain = gains * match[..., None] - gains**2 * energy[:, None] / 2 + log_prior
    by_lag = special.logsumexp(by_gain, axis=-1) - 0.5 * (lags / 0.025) ** 2
    return 0.17 + special.softmax(by_lag, axis=1) @ lags


def scores(table):
    """Return how one set's estimates compare with the truth."""
    return {
        "ms": 1e3 * rms(table.latency - table.true_latency),
        "r": table.latency.corr(table.true_latency),
        "µV": 1e6 * rms(table.amplitude - table.true_amplitude),
        "missing": table.latency.isna().mean(),
    }


def latency():
    model = fit_ar_noise(read_attention().resample(512), "Fz")
    for scenario, amplitude_sd in [("together", 1.2), ("apart", 1.2), ("together", 0)]:
        rows = []
        measured_snr = {}
        for snr in (0.5, 1, 2):
            simulations = simulate_single_trials(
                snr=snr,
                scenario=scenario,
                amplitude_sd=amplitude_sd,
                noise=model,
                rng=0,
            )
            sets = [simulation.epochs for simulation in simulations]
            snrs = [gm.compute_snr(epochs, of="trial") for epochs in sets]
            measured_snr[snr] = round(np.mean(snrs).item(), 2)
            for epochs in sets:
                # The constant guess gives every trial the peak of the average.
                peak = gm.measure_peak(epochs.average(), "Fz", **N1)
                tables = {
                    "constant": epochs.metadata.assign(
                        latency=peak.latency, amplitude=peak.amplitude
                    )
                }
                for method in METHODS:
                    single = gm.estimate_single_trials(
                        epochs, "Fz", method=method, **N1
                    )
                    tables[method] = single.metadata
                if scenario == "together":
                    best = oracle(epochs, model, snr, amplitude_sd)
                    tables["oracle"] = epochs.metadata.assign(
                        latency=best, amplitude=np.nan
                    )
                for method, table in tables.items():
                    rows.append({"method": method, "snr": snr} | scores(table))
        by_cell = pd.DataFrame(rows).groupby(["method", "snr"], sort=False)
        title = f"Peaks {scenario}, amplitude SD {amplitude_sd}"
        show(f"{title}; compute_snr gives {measured_snr}", by_cell.mean().unstack())
        show("The largest standard error of a cell", by_cell.sem().max())


def references():
    return {"as recorded": real_trials(), "REST": gm.set_rest_reference(real_trials())}


def rt():
    rows = {}
    designs = product(references().items(), METHODS, (None, "eeg"), (False, True))
    for (reference, epochs), method, picks, by_type in designs:
        single = gm.estimate_single_trials(
            epochs, "Pz", picks=picks, method=method, by_event_type=by_type, **P3
        )
        table = single.metadata.dropna(subset=["latency", "rt"])
        test = stats.pearsonr(table.latency, table.rt)
        low, high = test.confidence_interval()
        name = (reference, method, picks or "Pz", "by type" if by_type else "pooled")
        rows[name] = {"n": len(table), "r": test.statistic, "low": low, "high": high}
    show("P3 latency at Pz and reaction time", pd.DataFrame(rows).T)


def imposed():
    """Delay whole real trials by known lags, on top of their own unknown ones."""
    rows = []
    for (reference, epochs), seed in product(references().items(), range(10)):
        lags = np.rint(np.random.default_rng(seed).normal(0, 0.04 * SFREQ, len(epochs)))
        data = [
            np.roll(trial, int(lag), axis=-1)
            for trial, lag in zip(epochs.get_data(), lags, strict=True)
        ]
        delayed = mne.EpochsArray(data, epochs.info, tmin=epochs.tmin)
        for picks in (None, "eeg"):
            table = gm.estimate_single_trials(delayed, "Pz", picks=picks, **P3).metadata
            r = stats.pearsonr(table.latency, lags).statistic
            rows.append({"reference": reference, "picks": picks or "Pz", "r": r})
    by_design = pd.DataFrame(rows).groupby(["reference", "picks"]).r
    show("Estimated latency and imposed lag", by_design.agg(["mean", "std"]))


def shift():
    """Delay half of the real trials by 39 ms, and measure that in several ways."""
    rows = []
    for seed in range(20):
        epochs = split_real_trials(40, 5, np.random.default_rng(seed))
        row = {}
        for picks in (None, "eeg"):
            result = gm.compare_single_trials(
                epochs, "Pz", ("a", "b"), picks=picks, **P3
            )
            row[f"compare_single_trials, {picks or 'Pz'}"] = result.table.difference[0]
        for name, by_type in {"own templates": True, "pooled template": False}.items():
            single = gm.estimate_single_trials(
                epochs, "Pz", by_event_type=by_type, **P3
            )
            means = [single[name].metadata.latency.mean() for name in "ab"]
            row[f"estimate_single_trials, {name}"] = means[0] - means[1]
        peaks = [gm.measure_peak(epochs[name].average(), "Pz", **P3) for name in "ab"]
        row["peaks of the averages"] = peaks[0].latency - peaks[1].latency
        rows.append(row)
    show("A delay of 39 ms", (1e3 * pd.DataFrame(rows)).agg(["mean", "std"]).T)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(latency, rt, imposed, shift)
