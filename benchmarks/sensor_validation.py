"""What REST, the graph Fourier filter and the ranking of its modes achieve.

python benchmarks/sensor_validation.py [rest] [fourier] [halves] [ranking]
"""

import warnings

import mne
import numpy as np
import pandas as pd
from _calibration.graph_tools import as_epochs, two_conditions
from _shared import DATA, read_attention, read_picture_matching, run_parts, show
from scipy import stats

import mne_graphmine as gm
from mne_graphmine.simulation import simulate_oddball

WINDOWS = [(0.05, 0.25), (0.25, 0.6)]  # in seconds


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def rest():
    for name in ("eeglab30", "sample60"):
        toolbox = np.load(DATA / "rest_reference" / f"{name}.npz")
        places = dict(
            zip(toolbox["ch_names"].tolist(), 0.095 * toolbox["xyz"], strict=True)
        )
        info = mne.create_info(list(places), 100.0, "eeg")
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        found = gm.set_rest_reference(mne.EvokedArray(toolbox["data_in_uV"], info))
        print(
            f"REST against the toolbox, {name}: "
            f"{error(found.data, toolbox['data_rest_uV']):.2%}"
        )
    for channels in (19, 64):
        info = simulate_oddball(1, 1, channels=channels).epochs.info
        sphere = mne.make_sphere_model("auto", "auto", info)
        sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
        forward = mne.make_forward_solution(info, None, sources, sphere)
        upper = np.repeat(forward["source_rr"][:, 2] > sphere["r0"][2], 3)
        truth = forward["sol"]["data"][:, upper]
        average = mne.EvokedArray(truth - truth.mean(axis=0), info)
        found = gm.set_rest_reference(average, forward=forward).data
        peer = average.copy().set_eeg_reference("REST", forward=forward).data
        print(
            f"{channels} electrodes, four-shell head: error "
            f"{error(gm.set_rest_reference(average).data, truth):.1%} with REST and "
            f"{error(average.data, truth):.1%} with the average; with a Forward, "
            f"{error(found, peer):.0e} from MNE"
        )


def fit_filter(epochs, tmin, tmax):
    with (
        warnings.catch_warnings()
    ):  # of flat channels, and of filters that keep nothing
        warnings.simplefilter("ignore", RuntimeWarning)
        return gm.GraphFourierFilter(tmin, tmax, rng=0).fit(epochs)


def fourier():
    smooth = simulate_oddball(0, 120, channels=64, noise=0, rng=0).epochs
    noise = 30e-6 * np.random.default_rng(0).standard_normal(smooth.get_data().shape)
    smooth.apply_function(lambda data: data + noise, channel_wise=False)
    print("Simulated P3 in sensor noise:", fit_filter(smooth, 0.2, 0.5).summary())
    for window in WINDOWS:
        fitted = fit_filter(read_attention(), *window)
        print(f"visual_attention, {window} s:", fitted.summary())

    fits = [
        fit_filter(epochs, 0.05, 0.25) for epochs in read_picture_matching().values()
    ]
    subjects = pd.DataFrame(
        {
            "gain": fitted.held_out_gain_,
            "signal": fitted.held_out_signal_,
            "error ratio": fitted.held_out_error_ratio_,
            "SNR": fitted.gain_verdict_,
            "squared error": fitted.error_verdict_,
        }
        for fitted in fits
    )
    show("picture_matching, 50-250 ms", subjects.describe())
    show("Verdicts", subjects[["SNR", "squared error"]].apply(pd.Series.value_counts))


def pooled_snr(trials):
    signal, noise = gm.stats.signal_and_noise_power(trials)
    return signal.sum() / noise.sum()


def on_unseen_trials(fitted, seen, unseen):
    """Return a filter's gain and squared-error ratio on (trial, channel, time) data."""
    gain = np.nan
    if pooled_snr(unseen) > 0:
        gain = pooled_snr(fitted.matrix_ @ unseen) / pooled_snr(unseen) - 1
    average = seen.mean(axis=0)
    filtered_error = np.sum((fitted.matrix_ @ average - unseen.mean(axis=0)) ** 2)
    plain_error = np.sum((average - unseen.mean(axis=0)) ** 2)
    return gain, filtered_error / plain_error


def agreement(table, no_change):
    """Compare what one half claims with what the other half shows."""
    n_halves = len(table)
    table = table.dropna()
    decided = table[table.verdict != "cannot tell"]
    confirmed = (decided.found > no_change) == (decided.verdict == "rises")
    return {
        "halves": n_halves,
        "with both numbers": len(table),
        "lowest claim": table.claimed.min(),
        "highest claim": table.claimed.max(),
        "rank correlation": stats.spearmanr(table.claimed, table.found).statistic,
        "median miss": (table.claimed - table.found).abs().median(),
        "median miss of 'no change'": (no_change - table.found).abs().median(),
        "inside the interval": table.found.between(table.low, table.high).sum(),
        "verdicts": len(decided),
        "confirmed": confirmed.sum(),
    }


def compare_halves(recordings, window, n_splits):
    """Fit on random halves of each recording, and check on the other halves."""
    rng = np.random.default_rng(0)
    gains = []
    ratios = []
    for recording in recordings:
        epochs = recording.copy().pick("eeg", exclude="bads").crop(*window)
        trials = epochs.get_data()
        for _ in range(n_splits):
            seen, unseen = np.array_split(rng.permutation(len(epochs)), 2)
            fitted = fit_filter(epochs[seen], None, None)
            if not fitted.kept_.any():
                continue
            gain, ratio = on_unseen_trials(fitted, trials[seen], trials[unseen])
            claim = (fitted.held_out_gain_, *fitted.held_out_gain_interval_)
            gains.append((*claim, fitted.gain_verdict_, gain))
            interval = fitted.held_out_error_ratio_interval_
            claim = (fitted.held_out_error_ratio_, *interval)
            ratios.append((*claim, fitted.error_verdict_, ratio))
    columns = ["claimed", "low", "high", "verdict", "found"]
    return pd.DataFrame(
        {
            "gain": agreement(pd.DataFrame(gains, columns=columns), 0),
            "error ratio": agreement(pd.DataFrame(ratios, columns=columns), 1),
        }
    )


def halves():
    """Check whether what a filter reports from half of the trials predicts the rest."""
    for window in WINDOWS:
        table = compare_halves([read_attention()], window, 100)
        show(f"visual_attention, {window} s", table)
    subjects = read_picture_matching().values()
    show("picture_matching, 50-250 ms", compare_halves(subjects, WINDOWS[0], 5))


def differs_in_mean(first, second, rng):
    """Test the largest t of the sensors' mean amplitudes, by permutation."""

    def largest_t(one, other, axis):
        t_values = stats.ttest_ind(means[one], means[other], axis=-2).statistic
        return np.abs(t_values).max(axis=-1)

    means = np.vstack([first, second]).mean(axis=-1)  # (trial, channel)
    indices = np.split(np.arange(len(means)), [len(first)])
    test = stats.permutation_test(
        indices, largest_t, n_resamples=199, alternative="greater", rng=rng
    )
    return test.pvalue <= 0.05


def ranking():
    """Plant a P3 in 30 trials of real noise, and look for it against 60 without."""
    rng = np.random.default_rng(0)
    found = []
    for _ in range(40):
        first, second = two_conditions((30, 60), rng, scale=0.5)
        modes = gm.rank_graph_modes(as_epochs(first), as_epochs(second))
        found.append((modes.separable.any(), differs_in_mean(first, second, rng)))
    table = pd.DataFrame(found, columns=["rank_graph_modes", "largest t"])
    show("Sets of 40 in which a P3 of half the size is found", table.sum())


if __name__ == "__main__":
    run_parts(rest, fourier, halves, ranking)
