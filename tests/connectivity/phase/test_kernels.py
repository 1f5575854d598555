"""The compiled kernels against their plain NumPy versions."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import as_epochs
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm
from mne_graphmine.connectivity.phase import _numpy_kernels as plain
from mne_graphmine.connectivity.phase import _simd_kernels as compiled
from mne_graphmine.connectivity.phase._fft_plan import FftSize, make_plan
from mne_graphmine.connectivity.phase._layout import (
    WIDTH,
    Measure,
    TrialSums,
    aligned_zeros,
)

METHODS = ["wpli", "pli", "wpli2_debiased", "plv", "ppc"]
seeds = st.integers(0, 1000)
group_counts = st.integers(1, 3)
channel_counts = st.sampled_from([2, 4, 6])


def sums_of(kernels, coefficients, wanted=("lag", "sign", "phasor"), start=0.0):
    n_times, n_channels = coefficients.shape[:2]
    n_links = math.comb(n_channels, 2)
    link_sums = {
        name: np.full((n_times if name in wanted else 0, n_links, 2), start)
        for name in ("lag", "sign", "phasor")
    }
    sums = TrialSums(power=np.full((n_times, n_channels), start), **link_sums)
    kernels.accumulate(coefficients.copy(), sums)
    return sums


def test_arrays_start_on_a_cache_line():
    arrays = [aligned_zeros(size, 3) for size in range(1, 20)]
    assert {array.ctypes.data % 64 for array in arrays} == {0}


@given(seeds, st.integers(1, 20), st.integers(1, 4))
def test_pack(seed, n_trials, n_channels):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(n_trials, n_channels, 9))
    offsets, scales = rng.normal(size=(2, n_trials, n_channels))
    found, expected = np.zeros((2, math.ceil(n_trials / WIDTH), 4, 9, WIDTH))
    compiled.pack(data, offsets, scales, found)
    plain.pack(data, offsets, scales, expected)
    assert_array_equal(found, expected)


@given(
    seeds,
    group_counts,
    st.integers(0, 25),
    st.lists(st.integers(0, 19), min_size=1, max_size=11),
)
def test_transform(seed, n_groups, reach, samples):
    rng = np.random.default_rng(seed)
    signals = rng.normal(size=(n_groups, 2, 20, WIDTH))
    taps = [1, 1j] @ rng.normal(size=(2, 2 * reach + 1))
    wavelet = taps + taps[::-1].conj()
    # One time more than is asked for, to see that nothing is written beyond the end.
    found, expected = np.full((2, len(samples) + 1, 2, n_groups, 2, WIDTH), 7.0)
    compiled.transform(signals, wavelet, np.sort(samples), found[:-1])
    plain.transform(signals, wavelet, np.sort(samples), expected[:-1])
    assert_allclose(found, expected, atol=1e-12)


@given(
    seeds, st.integers(1, 5), st.integers(1, 5), st.integers(1, 3), st.integers(1, 9)
)
def test_ffts(seed, n_strands, n_passes, n_folds, n_outputs):
    rng = np.random.default_rng(seed)
    size = FftSize(n_strands, n_passes, n_folds)
    source = rng.normal(size=(2, 30, WIDTH))
    rows = rng.integers(30, size=(n_folds * size.length, 2))
    gains = rng.normal(size=(n_folds * size.length, 2))
    outputs = rng.integers(size.length, size=n_outputs)
    plan = make_plan(size, rows, gains, outputs)

    # (signal, output, part, lane), by the definition.
    inputs = [1, 1j] @ (source[:, rows] * gains[..., None])
    turns = np.outer(outputs, np.arange(n_folds * size.length)) % size.length
    sums = np.exp(2j * np.pi * turns / size.length) @ inputs
    expected = np.stack([sums.real, sums.imag], axis=2)
    for kernels in (compiled, plain):
        spectra = aligned_zeros(*expected.shape)
        kernels.forward_fft(source, plan, spectra)
        assert_allclose(spectra, expected, atol=1e-12)
        coefficients = aligned_zeros(n_outputs, 4, 2, WIDTH)
        kernels.inverse_fft(source, plan, coefficients, 1)
        assert_allclose(coefficients[:, 1:3], expected.swapaxes(0, 1), atol=1e-12)
        assert not coefficients[:, [0, 3]].any()


@given(
    seeds,
    group_counts,
    channel_counts,
    st.sets(st.sampled_from(["lag", "sign", "phasor"])),
)
def test_accumulate(seed, n_groups, n_channels, wanted):
    shape = (3, n_channels, n_groups, 2, WIDTH)
    coefficients = np.random.default_rng(seed).normal(size=shape)
    coefficients[:, :, -1, :, -1] = 0  # an unused lane
    found = sums_of(compiled, coefficients, wanted, start=1.0)
    expected = sums_of(plain, coefficients, wanted, start=1.0)
    for found_array, expected_array in zip(found, expected, strict=True):
        assert_allclose(found_array, expected_array, atol=1e-12)


@pytest.mark.parametrize("measure", Measure)
def test_evaluate(measure):
    coefficients = np.random.default_rng(0).normal(size=(3, 6, 2, 2, WIDTH))
    coefficients[:, 1] = -2.7 * coefficients[:, 0]  # a copy
    coefficients[:, 2] = 0  # a flat channel
    coefficients[:, 3] = 0
    coefficients[:, 3, 0, :, 0] = 1  # flat in all trials but one
    coefficients[1, 4] *= 1e-16  # lost in rounding
    sums = sums_of(plain, coefficients)
    found, expected = np.full((2, 3, 15), np.nan)
    compiled.evaluate(measure.value, sums, 2 * WIDTH, found)
    plain.evaluate(measure.value, sums, 2 * WIDTH, expected)
    assert np.isfinite(found).all()
    assert_allclose(found, expected, atol=1e-14)


@given(seeds, st.integers(0, 14), st.integers(1, 14))
def test_sliding_modulus(seed, reach, decim):
    phasor_sums = np.random.default_rng(seed).normal(size=(13, 3, 2))
    assert_allclose(
        compiled.sliding_modulus(phasor_sums, reach, decim, 2),
        plain.sliding_modulus(phasor_sums, reach, decim, 2),
        atol=1e-14,
    )


@given(seeds, st.integers(1, 2), st.integers(0, 2), st.integers(0, 5))
def test_scatter(seed, n_copies, band, start):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(4, 6))
    rows = rng.permutation(12)[: 6 * n_copies].reshape(6, n_copies)
    rows[rng.integers(6)] = -1
    found, expected = np.ones((2, 12, 3, 9))
    compiled.scatter(values, 0.3, rows, found, band, start)
    plain.scatter(values, 0.3, rows, expected, band, start)
    assert_allclose(found, expected, atol=1e-15)


ALL_MEASURES = f"""
import sys, mne, numpy as np, mne_graphmine as gm
from mne_graphmine.connectivity.phase import _layout, _request
epochs = mne.read_epochs(sys.argv[1])
cons = gm.compute_phase_connectivity(epochs, [10], method={METHODS}, n_jobs=2)
cons += gm.compute_phase_connectivity(epochs, [10], method={METHODS}, decim=30)
cons.append(gm.compute_dynamic_plv(epochs, 8, 13))
np.save(sys.argv[2], np.hstack([con.get_data().reshape(25, -1) for con in cons]))
print(_request.kernels.__name__, _layout.WIDTH)
"""


@pytest.mark.parametrize(
    ("setting", "kernels"),
    [
        ({"NUMBA_CPU_NAME": "generic"}, "_simd_kernels 4"),
        ({"NUMBA_DISABLE_JIT": "1"}, f"_numpy_kernels {WIDTH}"),
    ],
    ids=["narrow vectors", "no compiler"],
)
def test_other_machines_give_the_same(setting, kernels, tmp_path):
    epochs = as_epochs(np.random.default_rng(0).normal(size=(270, 5, 260)), 256.0)
    files = [tmp_path / "x-epo.fif", tmp_path / "x.npy"]
    epochs.save(files[0], fmt="double")
    run = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", ALL_MEASURES, *files],
        env=os.environ | setting | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.strip().endswith(kernels)
    # By FFT, and directly.
    cons = gm.compute_phase_connectivity(epochs, [10], method=METHODS)
    cons += gm.compute_phase_connectivity(epochs, [10], method=METHODS, decim=30)
    cons.append(gm.compute_dynamic_plv(epochs, 8, 13))
    expected = np.hstack([con.get_data().reshape(25, -1) for con in cons])
    assert_allclose(np.load(files[1]), expected, atol=1e-12)
