import numpy as np
import pytest
from helpers import as_epochs
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import mne_graphmine as gm
from mne_graphmine.simulation import (
    ARNoise,
    Coupling,
    coupled_bursts,
    fit_ar_noise,
    simulate_cohort,
    simulate_oddball,
    simulate_single_trials,
)


def test_the_oddball_has_its_components_where_it_says():
    simulated = simulate_oddball(80, 80, noise=0, jitter=0, rng=0)
    target = simulated.truth["target"]
    assert_allclose(simulated.epochs["target"].average().data, target.data, atol=1e-9)
    assert target.get_peak(mode="pos") == ("Pz", pytest.approx(0.35, abs=0.004))
    channel, latency = target.get_peak(mode="neg", tmax=0.2)
    assert channel in ("Fz", "FC1", "FC2")
    assert latency == pytest.approx(0.1, abs=0.004)


def test_the_noise_has_its_size_correlation_and_artefacts():
    epochs = simulate_oddball(
        200, 0, response=0, tmin=0, artifact_fraction=0.2, rng=0
    ).epochs
    data, artifact = epochs.get_data(["Cz", "FC1"]), epochs.metadata.artifact
    assert artifact.sum() == 40
    assert (data[~artifact].std(), data[artifact].std()) == pytest.approx(
        (10e-6, 50e-6), rel=0.1
    )
    assert np.corrcoef(data[:, 0].ravel(), data[:, 1].ravel())[0, 1] > 0.4


def test_a_second_visit_has_the_same_people_and_new_trials():
    def visit(number, **options):
        cohort = simulate_cohort(
            2, visit=number, n_standard=0, n_target=2, rng=0, **options
        )
        return np.array([epochs.get_data() for epochs in cohort.values()])

    clean = visit(0, noise=0, jitter=0)
    assert_array_equal(clean, visit(1, noise=0, jitter=0))
    assert np.abs(clean[0] - clean[1]).max() > 1e-6
    assert np.abs(visit(0) - visit(1)).max() > 1e-5


def test_the_papers_sets():
    sets = simulate_single_trials(rng=0)
    assert (len(sets), sets[0].epochs.get_data().shape) == (42, (128, 1, 205))
    (steady,) = simulate_single_trials(
        1, n_trials=3000, snr=2, jitter=0, amplitude_sd=0, rng=0
    )
    assert gm.compute_snr(steady.epochs, of="trial") == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize(("scenario", "expected"), [("together", 1), ("apart", 0)])
def test_the_scenarios(scenario, expected):
    (simulated,) = simulate_single_trials(
        1, n_trials=400, snr=1e9, jitter=0.01, amplitude_sd=0, scenario=scenario, rng=0
    )
    data = simulated.epochs.get_data()[:, 0]
    assert np.corrcoef(data.argmin(axis=1), data.argmax(axis=1))[0, 1] == pytest.approx(
        expected, abs=0.15
    )


def test_the_metadata_of_single_trials_are_true():
    (simulated,) = simulate_single_trials(1, snr=1e12, scenario="together", rng=0)
    epochs = simulated.epochs
    data = epochs.get_data()[:, 0]
    truth = epochs.metadata
    assert_allclose(epochs.times[data.argmin(axis=1)], truth.true_latency, atol=0.0012)
    assert_allclose(data.min(axis=1), truth.true_amplitude, rtol=0.005)
    assert truth.true_amplitude.between(4 * -5e-6, 0.2 * -5e-6).all()


def test_the_oddballs_latencies_are_true_and_vary_as_much_as_it_says():
    epochs = simulate_oddball(0, 300, channels=19, sfreq=250.0, noise=0, rng=0).epochs
    truth = epochs.metadata
    p3 = epochs.times[epochs.get_data("Pz")[:, 0].argmax(axis=1)]
    n1 = epochs.times[epochs.get_data("Fz")[:, 0].argmin(axis=1)]
    assert_allclose(p3, truth.p3_latency, atol=0.0025)
    assert_allclose(n1, truth.n1_latency, atol=0.0025)
    spreads = [truth.p3_latency.std(), truth.n1_latency.std()]
    assert_allclose(spreads, [0.025, 0.005], rtol=0.15)


def test_in_a_burst_the_second_electrode_lags_the_first():
    epochs = as_epochs(np.zeros((1, 3, 256)))
    coupling = Coupling(links=(("2", "0"),), interval=(0.25, 1.75), strength=3, lag=1)
    bursts = coupled_bursts(coupling, epochs.info, epochs.times, 5, rng=0)
    assert not bursts[:, 1].any()
    assert not bursts[..., (epochs.times < 0.25) | (epochs.times > 1.75)].any()
    middle = signal.hilbert(bursts)[..., 128]
    assert_allclose(np.abs(middle[:, [0, 2]]), 3, rtol=0.01)
    assert_allclose(np.angle(middle[:, 2] / middle[:, 0]), 1, atol=0.01)


def test_an_ar_model_and_its_order_are_recovered():
    white = np.random.default_rng(0).normal(size=(20, 1, 3000))
    epochs = as_epochs(signal.lfilter([1], [1, -0.9, 0.4], white), sfreq=512.0)
    found = fit_ar_noise(epochs, 0, order="aic", baseline=(None, None))
    assert len(found.coefficients) < 6
    assert_allclose(found.coefficients[:2], [0.9, -0.4], atol=0.02)
    (simulated,) = simulate_single_trials(
        1, n_trials=500, snr=1e-9, noise=ARNoise(np.array([0.6]), 512.0), rng=0
    )
    again = fit_ar_noise(simulated.epochs, "Fz", order=1, baseline=(None, None))
    assert_allclose(again.coefficients, [0.6], atol=0.02)
