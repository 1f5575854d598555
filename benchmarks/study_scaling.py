"""Time and peak memory of a study with its defaults, as the subjects grow in number.

python benchmarks/study_scaling.py [N_SUBJECTS ...]

Each run is a new process, so its time includes Python's imports.
"""

import sys
import tempfile
import time
from pathlib import Path

from _shared import best_time, peak_memory

from mne_graphmine.simulation import Coupling, simulate_oddball


def write_subjects(folder, n_subjects):
    files = [str(folder / f"sub-{number:03d}-epo.fif") for number in range(n_subjects)]
    for number, path in enumerate(files):
        options = {"coupling": Coupling(), "subject": number, "rng": 1000 + number}
        simulate_oddball(160, 40, **options).epochs.save(path)
    return files


def run(files, out):
    """Return the seconds and GB of a study."""
    start = time.perf_counter()
    memory = peak_memory(
        "import mne_graphmine as gm\n"
        f"gm.run_study({files}, ['target', 'standard'], {str(out)!r})"
    )
    return time.perf_counter() - start, memory


if __name__ == "__main__":
    sizes = sorted({int(word) for word in sys.argv[1:]}) or [20, 200]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = write_subjects(folder, max(sizes))
        run(files[:4], folder / "warm")  # to compile the kernels
        imports = best_time(lambda: peak_memory("import mne_graphmine.study"), 3)
        print(f"Starting Python and importing: {imports:.1f} s", flush=True)
        for n in sizes:
            first, memory = run(files[:n], folder / str(n))
            again, _ = run(files[:n], folder / str(n))
            print(
                f"{n} subjects: {first:.1f} s and {memory:.2f} GB. Unchanged rerun: "
                f"{again:.1f} s, {again / first:.2f} of the first (target 0.2)",
                flush=True,
            )
