import numpy as np
import pytest
from helpers import as_epochs, oddball
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import mne_graphmine as gm
from mne_graphmine.trials.selection._tuning import filter_trials


def ratios(validation):
    return validation.to_data_frame().set_index("method").error_ratio


@pytest.mark.parametrize(("artifacts", "limit"), [(0.2, 0.6), (0.0, 1.05)])
def test_core_and_weights_against_the_truth(artifacts, limit):
    simulated = gm.simulation.simulate_oddball(
        0, 100, artifact_fraction=artifacts, rng=0
    )
    epochs, truth = simulated.epochs, simulated.truth["target"].data
    plain = np.linalg.norm(epochs.average().data - truth)
    for evoked in (
        gm.robust_average(epochs),
        gm.select_trials(epochs, method="core").average(),
    ):
        assert np.linalg.norm(evoked.data - truth) < limit * plain
        assert 78 <= evoked.nave <= (85 if artifacts else 100)


def test_a_rare_large_response_is_not_taken_for_noise():
    epochs = oddball(60, 8, response=30, jitter=0)
    assert_allclose(gm.robust_average(epochs).data, epochs.average().data, atol=1e-6)
    standard, target = gm.robust_average(epochs, by_event_type=True)
    assert (standard.comment, target.nave) == ("standard", 8)
    assert_allclose(target.data, gm.robust_average(epochs["target"]).data, atol=1e-15)


def test_validation_finds_the_gain_where_there_is_one():
    found = gm.validate_selection(
        oddball(60, 0, artifact_fraction=0.2), rng=0, n_splits=10
    )
    assert ratios(found)[["core", "weighted"]].max() < 0.7
    assert ratios(found)[["hubs_degree_4", "random"]].min() > 1
    assert found.verdict.startswith("Use the")


@pytest.mark.parametrize("seed", range(4))
def test_validation_reports_no_gain_on_noise(seed):
    found = gm.validate_selection(oddball(60, 0, response=0, rng=seed), "Pz", rng=0)
    assert found.verdict.startswith("No gain")
    assert ratios(found).min() > 0.97


def test_a_random_subset_costs_what_theory_says():
    epochs = as_epochs(np.random.default_rng(0).normal(size=(120, 1, 200)))
    others = {"plain": lambda own: own.average()}
    table = gm.validate_selection(
        epochs, others=others, rng=0, n_jobs=2
    ).to_data_frame()
    random, plain = table.set_index("method").loc[["random", "plain"]].itertuples()
    assert random.error_ratio == pytest.approx(
        (1 + 1 / random.fraction_kept) / 2, rel=0.07
    )
    assert plain.error_ratio == pytest.approx(1)


def test_held_out_real_trials(headset, attention):
    better = ["core", "weighted"]
    assert ratios(gm.validate_selection(headset["target"], rng=0))[better].max() < 0.9
    assert ratios(gm.validate_selection(attention, rng=0))[better].max() < 1.05


def test_small_conditions():
    with pytest.raises(ValueError, match="at least 8 trials in a condition"):
        gm.validate_selection(oddball(5, 5))
    with pytest.warns(RuntimeWarning, match="'target' is left out"):
        assert gm.validate_selection(oddball(12, 1), n_splits=2).conditions == [
            "standard"
        ]


@pytest.mark.parametrize("kind", ["fir", "butterworth"])
def test_the_filters_are_scipys_forward_and_backward(kind):
    data = np.random.default_rng(0).normal(size=(60, 100))
    if kind == "fir":
        design = signal.firwin(2 * 128, (1, 30), pass_zero=False, fs=128), 1
    else:
        design = signal.butter(2, (1, 30), "bandpass", fs=128)
    expected = signal.filtfilt(*design, data.ravel()).reshape(data.shape)
    assert_allclose(
        filter_trials(data, kind, 2, (1, 30), 128)[10:-10], expected[10:-10], atol=1e-8
    )


def test_the_winning_setting_gives_its_snr_when_applied(epochs):
    targets = epochs["target"]
    tuning = gm.tune_selection(targets, "Pz", l_freq=1, h_freq=20, tmin=0)
    table = tuning.to_data_frame()
    assert (len(table), table.score.sum()) == (24, 1)
    assert tuning.best["mean_snr"] == table.mean_snr.max()
    assert gm.compute_snr(tuning.apply(targets), "Pz", tmin=0) == pytest.approx(
        tuning.best["mean_snr"]
    )


def test_tuning_refuses_impossible_filters(epochs):
    with pytest.raises(ValueError, match="Nyquist frequency, 64 Hz"):
        gm.tune_selection(epochs, h_freq=70)
    with pytest.raises(ValueError, match="lowest usable l_freq is"):
        gm.tune_selection(epochs, l_freq=0.05)


def test_reliability_equals_the_single_steps():
    cohort = gm.simulation.simulate_cohort(
        4, n_standard=12, n_target=20, channels=19, response=3, rng=0
    )
    cohort["sim-04"].info["bads"] = ["Pz"]
    window = {"tmin": 0.2, "tmax": 0.5}
    found = gm.compute_reliability(cohort, "Pz", polarity="pos", min_degree=2, **window)
    amplitudes = []
    for epochs in list(cohort.values())[:3]:
        kept = gm.select_trials(
            gm.set_rest_reference(epochs)["target"], "Pz", min_degree=2, **window
        )
        amplitudes.append(
            gm.measure_peak(kept.average(), "Pz", polarity="pos", **window).amplitude
        )
    cell = "condition == 'target' and reference == 'rest' and trials == 'selected'"
    table = found.to_data_frame().query(cell).set_index("measure")
    assert len(table) == 11
    expected = np.std(amplitudes, ddof=1) / np.mean(amplitudes)
    assert table.loc[
        "amplitude", ["n_subjects", "cv", "inverse_cv"]
    ].tolist() == pytest.approx([3, expected, 1 / expected])
    curve = found.convergence().query(f"{cell} and measure == 'amplitude'")
    assert_array_equal(np.rint(100 * curve.fraction), range(20, 101, 5))
    assert curve.deviation.iloc[0] > curve.deviation.iloc[-1] == 0


def test_band_power_of_a_sine():
    wave = 3 * np.sin(2 * np.pi * 25 * np.arange(256) / 128)
    noise = 1e-3 * np.random.default_rng(0).normal(size=(2, 6, 1, 256))
    subjects = [as_epochs(wave + own) for own in noise]
    table = gm.compute_reliability(
        subjects, "0", references=["recorded"]
    ).to_data_frame()
    means = table[table.trials == "all"].set_index("measure")["mean"]
    assert means["power_beta2"] == pytest.approx(4.5, rel=0.02)
    assert means["power_theta"] < 0.01


def test_an_uncertain_gain_is_mentioned_but_not_claimed(headset):
    verdict = gm.validate_selection(headset["target"], "TP10", rng=0).verdict
    assert verdict.startswith("No gain is certain: the weighted average has 0.8")
