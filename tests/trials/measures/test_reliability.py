import numpy as np
import pytest
from helpers import as_epochs
from numpy.testing import assert_array_equal

import mne_graphmine as gm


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
    subjects = [as_epochs(wave + trials) for trials in noise]
    table = gm.compute_reliability(
        subjects, "0", references=["recorded"]
    ).to_data_frame()
    means = table[table.trials == "all"].set_index("measure")["mean"]
    assert means["power_beta2"] == pytest.approx(4.5, rel=0.02)
    assert means["power_theta"] < 0.01
