"""Time and peak memory of a study, for 20 and 200 simulated subjects.

python benchmarks/study_scaling.py
"""

import tempfile
import time
from pathlib import Path

from _shared import peak_memory

from mne_graphmine.simulation import Coupling, simulate_oddball

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        files = [
            str(Path(folder) / f"sub-{number:03d}-epo.fif") for number in range(200)
        ]
        for number, path in enumerate(files):
            options = {"coupling": Coupling(), "subject": number, "rng": 1000 + number}
            simulate_oddball(160, 40, **options).epochs.save(path)
        for n in (20, 200):
            for run in ("first run", "second run"):
                start = time.perf_counter()
                peak = peak_memory(
                    "import mne_graphmine as gm\n"
                    f"gm.run_study({files[:n]}, ['target', 'standard'], "
                    f"'{folder}/{n}', templates='clusters')"
                )
                print(
                    f"{n} subjects, {run}: {time.perf_counter() - start:.0f} s, "
                    f"{peak:.2f} GB",
                    flush=True,
                )
