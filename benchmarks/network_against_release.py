"""Time the group network from files to result, beside that of release 0.2.0 (Linux).

    python benchmarks/network_against_release.py

The epochs are noise of 1 s at 256 Hz. With ``decim=4`` the settings are a study's. Each
version runs in processes of its own, in turn, and the shortest of three runs counts.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mne
import numpy as np
from _shared import ROOT, compare, peak_so_far, released_source

# subjects, trials, channels, decim
CASES = [(37, 280, 34, 4), (12, 120, 256, 4), (37, 280, 34, 1)]


def write_subjects(folder, n_subjects, n_trials, n_channels):
    """Save subjects with two conditions."""
    info = mne.create_info(n_channels, 256, "eeg")
    order = np.arange(n_trials)
    events = np.c_[1000 * order, 0 * order, 1 + order % 2]
    for seed in range(n_subjects):
        data = np.random.default_rng(seed).normal(0, 1e-5, (n_trials, n_channels, 257))
        epochs = mne.EpochsArray(data, info, events, -0.2, {"a": 1, "b": 2})
        epochs.save(Path(folder) / f"sub-{seed:02d}-epo.fif")


def measure(folder, decim):
    """Print the seconds, the peak memory and some values, of the imported version."""
    import mne_graphmine as gm

    files = sorted(Path(folder).iterdir())
    gm.compute_group_network(files[:2], ["a", "b"], decim=int(decim))  # to compile
    start = time.perf_counter()
    network = gm.compute_group_network(files, ["a", "b"], decim=int(decim), rng=0)
    seconds = time.perf_counter() - start
    values = network.samples[0].ravel()[::997].tolist()
    print(json.dumps({"seconds": seconds, "GB": peak_so_far(), "values": values}))


def measured(source, folder, decim):
    """Measure the package in a folder."""
    output = subprocess.check_output(
        [sys.executable, "-W", "ignore", __file__, folder, str(decim)],
        env=os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"},
    )
    return json.loads(output.splitlines()[-1])


def main():
    """Print both versions' time and memory in each case."""
    with released_source() as earlier:
        for *sizes, decim in CASES:
            with tempfile.TemporaryDirectory() as folder:
                write_subjects(folder, *sizes)
                sources = [ROOT, earlier] * 3
                runs = [measured(source, folder, decim) for source in sources]
            ours, theirs = (
                min(runs[first::2], key=lambda run: run["seconds"]) for first in (0, 1)
            )
            title = "{} subjects, {} trials, {} channels".format(*sizes)
            compare(f"{title}, decim={decim}", ours["seconds"], theirs["seconds"], 2)
            largest = np.abs(np.subtract(ours["values"], theirs["values"])).max()
            print(
                f"  {ours['GB']:.2f} GB against {theirs['GB']:.2f}; differs by "
                f"{largest:.0e}"
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(*sys.argv[1:])
    else:
        main()
