"""Time a study of components and effects beside the whole study of release 0.2.0.

    python benchmarks/study_against_release.py

Each is one command from files to the report, on one core, and the shorter of two runs
counts. The first study is motor_imagery. The second is simulated, with as many trials
as most ERP studies have.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mne
from _shared import DATA, ROOT, compare, released_source

import mne_graphmine as gm

COMMAND = "import sys; from mne_graphmine.cli import main; sys.exit(main())"


def seconds(source, arguments):
    """Run the study command with the package in a folder."""
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", COMMAND, "study", *arguments, "--out", "study"],
            env=os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"},
            cwd=out,
            capture_output=True,
            check=True,
        )
        return time.perf_counter() - start


def write_simulated(folder):
    """Save 40 subjects with 280 trials of 32 channels."""
    for seed in range(40):
        (epochs,) = gm.simulation.simulate_cohort(
            1, n_standard=200, n_target=80, channels=32, rng=seed
        ).values()
        epochs.save(Path(folder) / f"sub-{seed:02d}-epo.fif")


def main():
    """Print both times for each study."""
    mne.set_log_level("error")
    component = ["--component", "late", "Cz", "0.3", "0.5", "pos"]
    with released_source() as earlier, tempfile.TemporaryDirectory() as simulated:
        write_simulated(simulated)
        studies = {
            "motor_imagery": [DATA / "motor_imagery", "--conditions", "left", "right"],
            "280 trials": [simulated, "--conditions", "target", "standard"],
        }
        for name, arguments in studies.items():
            whole = [*arguments, *component]
            asked = [*whole, "--analyses", "components", "effects"]
            rounds = [(seconds(ROOT, asked), seconds(earlier, whole)) for _ in range(2)]
            compare(name, *map(min, zip(*rounds, strict=True)), target=3)


if __name__ == "__main__":
    main()
