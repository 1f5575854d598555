"""wPLI against mne-connectivity, over sampling rates and cap sizes (Linux, x86).

    python benchmarks/wpli_grid.py [32] [64] [128]

Each cell is 100 trials of 1.5 s. Ours runs on two threads, once as compiled for this
processor and once held to AVX2; and on one thread, to show what the second gains. The
best run in ten seconds is compared with one run of the peer, which keeps all of the
processor's instructions. Run it on an idle machine.
"""

import multiprocessing
import os
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

import mne
import numpy as np
from _shared import best_time, peak_so_far
from speed import CYCLES, FREQS, our_wpli, peer_wpli

SECONDS_OF_RUNS = 10  # on a shared machine, short runs are often disturbed
RATES = (250, 500, 1000, 2000)
# Of the 14 frequencies, larger caps take fewer. With all, the peer would need a quarter
# of an hour, and for the last cell more memory than a laptop has.
FREQUENCIES_OF_CAP = {32: slice(None), 64: slice(0, None, 2), 128: slice(3, None, 7)}
AVX2_ONLY = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}


@dataclass
class Run:
    """One implementation's result for one cell."""

    seconds: float
    gigabytes: float  # the whole process's peak
    links: np.ndarray  # (link, frequency, time)
    seconds_alone: float  # on one thread


def measure(is_peer, n_channels, sfreq, n_trials=100):
    warnings.simplefilter("ignore")  # the peer's
    shape = (n_trials, n_channels, int(1.5 * sfreq))
    data = np.random.default_rng(0).standard_normal(shape)
    epochs = mne.EpochsArray(data, mne.create_info(n_channels, sfreq, "eeg"))
    chosen = FREQUENCIES_OF_CAP[n_channels]
    wavelets = {"freqs": FREQS[chosen], "n_cycles": CYCLES[chosen]}

    Path("/proc/self/clear_refs").write_text("5")  # forget the last cell's peak
    if is_peer:
        start = time.perf_counter()
        con = peer_wpli(epochs, **wavelets)
        seconds = seconds_alone = time.perf_counter() - start
    else:
        jobs = [partial(our_wpli, epochs, n_jobs=n, **wavelets) for n in (1, 2)]
        rounds = []
        deadline = time.perf_counter() + SECONDS_OF_RUNS * (n_trials > 2)
        while not rounds or time.perf_counter() < deadline:
            rounds.append([best_time(job, 2) for job in jobs])
        seconds_alone, seconds = np.min(rounds, axis=0)
        con = our_wpli(epochs, n_jobs=2, **wavelets)
    gigabytes = peak_so_far()
    rows, columns = np.tril_indices(n_channels, -1)
    links = con.get_data("dense")[rows, columns]
    return Run(seconds, gigabytes, links, seconds_alone)


def warm_worker(is_peer, environment):
    """Start a process with more variables, and let it import and compile."""
    worker = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with patch.dict(os.environ, environment):
        worker.submit(measure, is_peer, 32, 250, n_trials=2).result()
    return worker


def print_grid(caps, cache):
    peer_worker = warm_worker(True, {})
    environments = {"native": {}, "AVX2": AVX2_ONLY | {"NUMBA_CACHE_DIR": cache}}
    our_workers = {}
    for name, environment in environments.items():
        # The first compiles, so that the second's memory does not hold the compiler's.
        warm_worker(False, environment).shutdown()
        our_workers[name] = warm_worker(False, environment)
    for n_channels in caps:
        n_freqs = len(FREQS[FREQUENCIES_OF_CAP[n_channels]])
        for sfreq in RATES:
            peer = peer_worker.submit(measure, True, n_channels, sfreq).result()
            print(
                f"{n_channels} channels, {n_freqs} frequencies, {sfreq} Hz: "
                f"mne-connectivity {peer.seconds:.1f} s, {peer.gigabytes:.2f} GB"
            )
            for name, worker in our_workers.items():
                ours = worker.submit(measure, False, n_channels, sfreq).result()
                print(
                    f"  {name}: {ours.seconds:.3f} s, "
                    f"{peer.seconds / ours.seconds:.0f}x (target 50x), "
                    f"{ours.seconds_alone / ours.seconds:.2f}x one thread (target "
                    f"1.6x), {ours.gigabytes:.2f} GB, differs by "
                    f"{np.abs(ours.links - peer.links).max():.0e}",
                    flush=True,
                )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_grid([int(cap) for cap in sys.argv[1:]] or FREQUENCIES_OF_CAP, folder)
