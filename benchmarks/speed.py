"""Speed and memory, as ratios to peers in the same run, after compilation.

    python benchmarks/speed.py [imports] [trials] [rest] [wpli] [step] [graphs]

Run it on an idle machine.
"""

import cProfile
import pstats
import subprocess
import sys
import warnings

import mne
import numpy as np
from _shared import best_time, compare, peak_memory, run_parts
from scipy import ndimage, signal
from threadpoolctl import threadpool_limits

import mne_graphmine as gm

RNG = np.random.default_rng(0)
FREQS = np.arange(4.0, 31, 2)
CYCLES = np.clip(FREQS / 2, 2, 7)


def noise(n_trials, n_channels, n_times):
    info = mne.create_info(n_channels, 256.0, "eeg")
    return mne.EpochsArray(RNG.standard_normal((n_trials, n_channels, n_times)), info)


def cap_of_64(n_trials):
    return gm.simulation.simulate_oddball(
        0, n_trials, channels=64, sfreq=256.0, tmin=0, tmax=255 / 256, rng=0
    ).epochs


def imports():
    code = (
        "import time, mne; start = time.perf_counter(); import mne_graphmine; "
        "print(time.perf_counter() - start)"
    )
    added = min(
        float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(3)
    )
    print(f"import mne_graphmine after mne: {added:.4f} s (target under 0.2 s)")


def trials():
    import dcor
    import libpysal

    X = RNG.standard_normal((128, 205))
    i, j = np.triu_indices(len(X), 1)
    a, b = X[i], X[j]
    compare(
        "Distance correlation, 128 x 205, against dcor.rowwise",
        best_time(lambda: gm.graph.distance_correlation(X), 10),
        best_time(lambda: dcor.rowwise(dcor.distance_correlation, a, b), 3),
        30,
    )
    points = RNG.random((20_000, 2))
    builders = (gm.graph.gabriel_graph, libpysal.weights.Gabriel)
    # In turns, so that a busy moment of the machine does not fall on one of them.
    turns = [[best_time(lambda f=f: f(points), 2) for f in builders] for _ in range(8)]
    compare(
        "Gabriel graph, 20,000 points, against libpysal", *np.min(turns, axis=0), 10
    )
    peak = peak_memory(
        "import speed; speed.gm.select_trials(speed.noise(1000, 1, 1000))"
    )
    print(f"Selection among 1,000 x 1,000: {peak:.2f} GB (target under 1 GB)")


def rest():
    from mne_graphmine.reference._weights import _solve_sphere

    epochs = cap_of_64(200)

    def recipe():
        sphere = mne.make_sphere_model("auto", "auto", epochs.info)
        sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
        forward = mne.make_forward_solution(epochs.info, None, sources, sphere)
        epochs.copy().set_eeg_reference("REST", forward=forward)

    def first_call():
        _solve_sphere.cache_clear()
        gm.set_rest_reference(epochs)

    peer = best_time(recipe)
    compare(
        "REST, 200 x 64 x 256, first call, against MNE", best_time(first_call), peer, 1
    )
    compare(
        "REST, weights cached",
        best_time(lambda: gm.set_rest_reference(epochs)),
        peer,
        3,
    )


def our_wpli(epochs, freqs=FREQS, n_cycles=CYCLES, **options):
    return gm.compute_phase_connectivity(epochs, freqs, n_cycles=n_cycles, **options)


def peer_wpli(epochs, n_jobs=1, freqs=FREQS, n_cycles=CYCLES):
    from mne_connectivity import spectral_connectivity_epochs

    return spectral_connectivity_epochs(
        epochs,
        method="wpli",
        mode="cwt_morlet",
        cwt_freqs=freqs,
        cwt_n_cycles=n_cycles,
        fmin=freqs[0],
        n_jobs=n_jobs,
    )


def wpli():
    small, epochs = noise(20, 64, 384), noise(200, 64, 384)
    one, two = (best_time(lambda n=n: peer_wpli(small, n), 1) for n in (1, 2))
    print(
        f"mne-connectivity on 20 trials: {one:.1f} s with n_jobs=1, {two:.1f} s with 2"
    )
    peer = best_time(lambda: peer_wpli(epochs, 1 if one < two else 2), 2)
    ours = [best_time(lambda n=n: our_wpli(epochs, n_jobs=n)) for n in (1, 2)]
    compare("wPLI, 200 x 64 x 384, one thread", ours[0], peer, 14)
    compare("wPLI, two threads", ours[1], peer, 25)

    profile = cProfile.Profile()
    profile.runcall(our_wpli, epochs)
    spent = pstats.Stats(profile).get_stats_profile()
    for name in ("inverse_fft", "accumulate", "scatter", "evaluate"):
        print(f"  {name}: {spent.func_profiles[name].cumtime / spent.total_tt:.0%}")
    many = noise(2000, 64, 384)
    ratio = best_time(lambda: our_wpli(many), 3) / ours[0]
    print(f"Ten times the trials take {ratio:.1f} times as long (target at most 12)")
    for name in ("our_wpli", "peer_wpli"):
        peak = peak_memory(f"import speed; speed.{name}(speed.noise(200, 64, 384))")
        print(f"Peak memory of {name}: {peak:.2f} GB")
    peak = peak_memory(
        "import speed; speed.our_wpli(speed.noise(200, 306, 384), decim=4, n_jobs=2, "
        "bands=['delta', 'theta', 'alpha', 'beta'])"
    )
    print(f"306 channels, four bands, decim=4: {peak:.2f} GB (target under 2 GB)")


def averages(n):
    options = {"channels": 64, "sfreq": 256.0, "noise": 1e-6}
    cohort = gm.simulation.simulate_cohort(
        n, n_standard=0, n_target=1, rng=0, **options
    )
    return [epochs.average() for epochs in cohort.values()]


def step():
    evoked = cap_of_64(60).average()
    volumes = ndimage.gaussian_filter(
        RNG.standard_normal((4, 33, 37, 256)), (0, 3, 3, 3)
    )

    def bare():
        for volume in (*volumes, *-volumes):
            ndimage.maximum_filter(volume, size=3)
            ndimage.label(volume > volume.max() / 2)

    ours = best_time(lambda: gm.parcellate_evoked(evoked), 10)
    peer = best_time(bare, 10)
    print(
        f"parcellate_evoked: {ours:.4f} s, {ours / peer:.2f} of bare SciPy (target at "
        "most 3)"
    )
    cohort = averages(400)
    few, many = (best_time(lambda n=n: gm.BNA().fit(cohort[:n]), 2) for n in (40, 400))
    peak = peak_memory("import speed; speed.gm.BNA().fit(speed.averages(400))")
    print(
        f"BNA.fit: {few:.1f} s for 40 subjects and {many:.1f} s for 400, "
        f"{many / few:.1f}x (target at most 20), in {peak:.2f} GB (target under 2 GB)"
    )


def plv_by_pairs(epochs, reach):
    data = mne.filter.filter_data(epochs.get_data(), 256.0, 8, 13)
    phases = np.angle(signal.hilbert(data))
    n_channels = phases.shape[1]
    window = np.ones(2 * reach + 1) / (2 * reach + 1)
    plv = np.zeros((n_channels, n_channels, phases.shape[2]))
    for i, j in zip(*np.triu_indices(n_channels, 1), strict=True):
        mean = np.exp(1j * (phases[:, i] - phases[:, j])).mean(axis=0)
        plv[i, j] = plv[j, i] = np.abs(np.convolve(mean, window, "same"))
    return plv


def graphs():
    import bct

    epochs = noise(100, 64, 512)
    weights = gm.graph.link_matrices(RNG.uniform(0.05, 1, (500, 64 * 63 // 2)))
    lengths = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
    with threadpool_limits(1):
        compare(
            "Dynamic PLV, 100 x 64 x 512, against a loop over pairs",
            best_time(lambda: gm.compute_dynamic_plv(epochs, 8, 13), 10),
            best_time(lambda: plv_by_pairs(epochs, 6), 2),
            20,
        )
        compare(
            "Global efficiency, 500 x 64 nodes, against bctpy",
            best_time(lambda: gm.graph.global_efficiency(lengths), 10),
            best_time(lambda: [bct.efficiency_wei(matrix) for matrix in weights], 1),
            200,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peers'
    run_parts(imports, trials, rest, wpli, step, graphs)
