import mne
import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD, as_epochs, oddball, renamed_events, with_values
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from result_checks import check_result
from scipy import optimize, special, stats

import mne_graphmine as gm
from mne_graphmine.trials.single_trial._inference import welch_test
from mne_graphmine.trials.single_trial._joint_model import ConditionModel, Population
from mne_graphmine.trials.single_trial._template import LAGS, CosineBasis

P3 = {"tmin": 0.2, "tmax": 0.5, "polarity": "pos"}
CONDITIONS = ("target", "standard")


def planted(*changes, sfreq=128.0):
    """Return conditions 'a' and 'b', whose drawn lags have exactly the stated SD."""
    rng = np.random.default_rng(0)
    times = np.arange(round(0.8 * sfreq)) / sfreq
    usual = {"n": 40, "latency": 0.34, "amplitude": 10, "jitter": 0.015, "noise": 2}
    blocks = []
    for change in changes:
        design = usual | change
        z = stats.zscore(rng.normal(size=(design["n"], 1)))
        latencies = design["latency"] + design["jitter"] * z
        peaks = design["amplitude"] * np.exp(-0.5 * ((times - latencies) / 0.04) ** 2)
        blocks.append(peaks + design["noise"] * rng.normal(size=peaks.shape))
    codes = np.repeat([1, 2], [len(block) for block in blocks])
    events = np.column_stack([np.arange(len(codes)), 0 * codes, codes])
    data = 1e-6 * np.concatenate(blocks)[:, None]
    return as_epochs(data, sfreq, events=events, event_id={"a": 1, "b": 2})


def compare(epochs, conditions=("a", "b"), pick=0, **options):
    result = gm.compare_single_trials(epochs, pick, conditions, **P3 | options)
    return result.to_data_frame().set_index("measure")


@pytest.mark.parametrize(
    ("change", "measure", "truth", "sfreq"),
    [
        ({"latency": 0.38}, "latency", 0.04, 128.0),
        ({"latency": 0.30}, "latency", -0.04, 500.0),
        ({"amplitude": 6}, "amplitude", -4e-6, 128.0),
        ({"jitter": 0.04, "n": 80}, "jitter", 0.025, 128.0),
        ({"noise": 5, "n": 25}, None, 0, 128.0),
    ],
)
def test_each_change_shows_in_its_own_row_alone(change, measure, truth, sfreq):
    table = compare(planted(change, {}, sfreq=sfreq))
    assert table.index.tolist() == ["latency", "amplitude", "jitter"]
    for name, row in table.iterrows():
        if name == measure:
            assert row.difference == pytest.approx(truth, rel=0.2)
            assert row.low < truth < row.high
            assert row.p_value < 0.01
        else:
            assert row.p_value > 0.005  # 0.05 over the eleven rows without a change
        assert (row.low < 0 < row.high) == (row.p_value > 0.05)
    assert table.second.latency == pytest.approx(0.34, abs=0.004)
    assert table.second.amplitude == pytest.approx(10e-6, rel=0.07)
    assert table.second.jitter == pytest.approx(0.015, rel=0.2)


def test_clean_trials_give_the_interval_of_a_t_test_on_the_true_latencies():
    clean = {"noise": 0.05, "jitter": 0.025}
    row = compare(planted(clean | {"n": 20}, clean | {"n": 60})).loc["latency"]
    margin = stats.t.ppf(0.975, 32) * 0.025 * np.sqrt(1 / 19 + 1 / 59)
    assert (row.high - row.low) / 2 == pytest.approx(margin, rel=0.15)


@pytest.mark.parametrize(("noise", "jitter"), [(0.01, 0), (0.3, 0), (0, 0.01)])
def test_a_shift_between_samples_is_found_in_noiseless_trials(noise, jitter):
    clean = {"noise": noise, "jitter": jitter}
    row = compare(planted(clean | {"latency": 0.379}, clean)).loc["latency"]
    assert row.difference == pytest.approx(0.039, abs=0.003)  # half the lags' step


def test_order_sign_and_offset_change_only_what_they_must():
    epochs = planted({"latency": 0.36, "amplitude": 8}, {})
    table = compare(epochs)
    swapped = compare(epochs, ("b", "a"))
    assert_allclose(swapped[["difference", "low"]], -table[["difference", "high"]])
    assert_allclose(swapped.p_value, table.p_value)

    # A minimum that lies above zero
    mirrored = compare(with_values(epochs, 30e-6 - epochs.get_data()), polarity="neg")
    assert_allclose(mirrored.drop("amplitude"), table.drop("amplitude"), atol=1e-5)
    assert mirrored.low.amplitude == pytest.approx(-table.high.amplitude, rel=1e-3)
    expected = 30e-6 - table.second.amplitude
    assert mirrored.second.amplitude == pytest.approx(expected, rel=1e-3)


def test_artefacts_do_not_pass_for_jitter():
    epochs = planted({}, {})
    data = epochs.get_data()
    data[:6] += 8e-6 * np.random.default_rng(1).normal(size=data[:6].shape).cumsum(-1)
    row = compare(with_values(epochs, data)).loc["jitter"]
    assert abs(row.difference) < 0.005


@settings(max_examples=5)
@given(seed=st.integers(0, 1000), condition=st.integers(0, 1))
def test_the_likelihood_and_its_gradient_equal_brute_force(seed, condition):
    rng = np.random.default_rng(seed)
    trials = rng.normal(size=(4, 30))
    model = ConditionModel(trials, slice(5, 25), condition)
    basis = CosineBasis(model.times, 1.0)
    weights = rng.normal(size=basis.n_cosines)
    parameters = np.concatenate([[0.1, 0.8, 0.08, 0.15, 0.3, 0.4], weights])
    fits = model.fit_trials(parameters, basis)

    population = Population.of(parameters, condition)
    gains = np.linspace(-3, 5, 401)
    gain_shares = stats.norm.pdf(gains, population.mean_gain, population.gain_sd)
    scale = population.jitter / stats.logistic.std()
    lag_shares = stats.logistic.pdf(LAGS, population.mean_lag, scale)
    shares = np.outer(gain_shares, lag_shares)
    responses = gains[:, None, None] * (basis.at(model.times - LAGS[:, None]) @ weights)
    expected = 0
    for trial, weight in zip(trials[:, 5:25], model.trial_weights[:, 0], strict=True):
        residuals = trial - responses
        misfit = ((residuals @ model.precision) * residuals).sum(axis=-1)
        log_ratio = weight * (trial @ model.precision @ trial - misfit) / 2
        expected += special.logsumexp(log_ratio, b=shares / shares.sum())
    assert fits.log_likelihood == pytest.approx(expected, abs=1e-4)

    gradient = optimize.approx_fprime(
        parameters, lambda point: model.fit_trials(point, basis).log_likelihood
    )
    assert_allclose(fits.scores.sum(axis=0), gradient, atol=1e-3)


def test_the_test_of_influences_is_welchs():
    rng = np.random.default_rng(0)
    first, second = rng.normal(1, 3, 10), rng.normal(0, 1, 40)
    found = welch_test(first.mean() - second.mean(), [first / 10, -second / 40])
    expected = stats.ttest_ind(first, second, equal_var=False)
    assert_allclose(found, [*expected.confidence_interval(), expected.pvalue])


@pytest.fixture
def epochs():
    return oddball(16, 12, response=12)


def test_the_result_does_all_that_results_do(epochs, tmp_path):
    names = AWKWARD[3:5]
    result = gm.compare_single_trials(renamed_events(epochs, names), "Pz", names, **P3)
    assert f"'{names[0]}' minus '{names[1]}' at Pz: latency" in result.summary()
    check_result(result, tmp_path)


def test_noise_is_doubted_in_the_warning_and_the_result():
    epochs = planted({"amplitude": 0, "n": 12}, {"n": 12})
    with pytest.warns(RuntimeWarning, match="'a' shows no response"):
        result = gm.compare_single_trials(epochs, 0, ("a", "b"), **P3)
    assert "'a' shows no response" in result.summary()
    assert "Unsound" in result.plot(show=False).axes[0].get_title()
    assert result.table.p_value[1] < 1e-6  # the amplitudes do differ


def compared(epochs):
    table = compare(epochs, CONDITIONS, "Pz", picks="data")
    return np.array([table.difference.latency, table.difference.jitter])


def estimated(epochs):
    single = gm.estimate_single_trials(epochs, "Pz", picks="data", **P3)
    return single.metadata.latency.to_numpy()


@pytest.mark.parametrize("call", [compared, estimated])
def test_units_order_and_unused_channels_have_no_influence(call, epochs):
    epochs.set_channel_types(
        dict.fromkeys(["F3", "C3"], "mag"), on_unit_change="ignore"
    )
    expected = call(epochs.copy().drop_channels(["O1", "O2"]))
    data = 1e6 * epochs.get_data()
    data[:, mne.pick_types(epochs.info, meg=True)] *= 1e-8
    data[:, -2:] = np.nan
    spoilt = with_values(epochs, data.astype(np.float32).astype(float))
    spoilt.set_channel_types({"O1": "eog"})
    spoilt.info["bads"] = ["O2"]
    spoilt.reorder_channels(spoilt.ch_names[::-1])
    data, metadata = spoilt.get_data(), spoilt.metadata.copy()
    assert_allclose(call(spoilt), expected, atol=1e-4)
    assert_array_equal(spoilt.get_data(), data)
    pd.testing.assert_frame_equal(spoilt.metadata, metadata)


@pytest.mark.parametrize("call", [compared, estimated])
def test_faulty_channels_among_the_picks(call, epochs):
    data = epochs.get_data()
    data[:, 0] = 0
    data[:, 1] = data[:, 2]
    assert np.isfinite(call(with_values(epochs, data))).all()
    data[4, 3, 70] = np.nan
    with pytest.raises(ValueError, match=f"trial 4, channel '{epochs.ch_names[3]}'"):
        call(with_values(epochs, data))


def test_lazy_epochs_with_rejected_flat_and_copied_trials():
    epochs = planted({"n": 14}, {"n": 14})
    data = epochs.get_data()
    data[0, 0, 9] = 1
    data[1] = 0
    data[20] = data[21]
    events = epochs.events * [data.shape[-1], 1, 1]
    raw = mne.io.RawArray(np.hstack(data), epochs.info)
    lazy = mne.Epochs(
        raw, events, epochs.event_id, 0, epochs.tmax, None, reject={"eeg": 0.1}
    )
    with (
        pytest.warns(RuntimeWarning, match="'a' has 1 flat trial"),
        pytest.warns(RuntimeWarning, match="1 trial.* duplicated"),
    ):
        result = gm.compare_single_trials(lazy, 0, ("a", "b"), **P3)
    assert result.n_trials == (12, 14)
    assert len(lazy.events) == 28
    assert not lazy.preload


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": "ab"}, "conditions must be two event names"),
        ({"conditions": ["a", "b", "a"]}, "conditions must be two event names"),
        ({"conditions": ["a", "a"]}, "share trials"),
        ({"conditions": ["x", "a"]}, "no trial of condition 'x'. Choose from 'a', 'b'"),
        ({}, "'b' has 9 trial.* at least 10"),
        ({"tmin": 200, "tmax": 500}, "Choose times from 0 to 0.7"),
        ({"tmax": 0.22}, "at least 8 are needed. Widen it"),
        ({"polarity": "up"}, "polarity must be one of"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        compare(planted({}, {"n": 9}), **options)
