"""Time the group tests and a whole study beside those of an earlier commit.

    python benchmarks/against_release.py [COMMIT]

The commit is release 0.2.0 unless one is given. Each version runs in processes of its
own, in turn and on one thread, and its shortest processor time counts.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings

import numpy as np
from _shared import DATA, ROOT, compare, read_cohort, released_source

N_ROUNDS = 3


def jobs():
    """Return each job's function, and how often a process repeats it."""
    import mne_graphmine as gm

    subjects = read_cohort("face_n170")
    rng = np.random.default_rng(0)
    groups, ages = ["a"] * 15 + ["b"] * 25, rng.uniform(20, 60, 40)
    # (subject, band, window, link), of 32 channels
    a, b = rng.standard_normal((2, 20, 3, 8, 496))

    def search(**options):
        return lambda: gm.find_effects(subjects, ["faces", "cars"], rng=0, **options)

    def clusters(**options):
        return lambda: gm.stats.network_based_statistic(a, b, rng=0, **options)

    def study():
        with tempfile.TemporaryDirectory() as folder:
            gm.run_study(DATA / "face_n170", ["faces", "cars"], f"{folder}/out", rng=0)

    return {
        "find_effects, paired": (search(), 5),
        "find_effects, groups": (search(groups=groups), 5),
        "find_effects, covariate": (search(covariate=ages), 5),
        "NBS, paired": (clusters(paired=True), 3),
        "NBS, Welch": (clusters(paired=False), 3),
        "NBS, Student": (clusters(paired=False, test="student"), 3),
        "A study of face_n170": (study, 1),
    }


def time_jobs():
    """Print the shortest time of each job, in the version that is imported."""
    warnings.simplefilter("ignore")
    times = {}
    for name, (job, repeats) in jobs().items():
        for _ in range(repeats):
            start = time.process_time()
            job()
            times[name] = min(times.get(name, np.inf), time.process_time() - start)
    print(json.dumps(times))


def times_of(source):
    """Time the jobs with the package in this folder."""
    run = subprocess.run(
        [sys.executable, __file__, "--time"],
        env=os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(run.stdout.splitlines()[-1])


def main(commit="5789753"):
    """Print each job's time in both versions."""
    with released_source(commit) as earlier:
        rounds = [(times_of(ROOT), times_of(earlier)) for _ in range(N_ROUNDS)]
    for name in rounds[0][0]:
        ours, theirs = np.min([[now[name], then[name]] for now, then in rounds], axis=0)
        compare(name, ours, theirs, target=1)


if __name__ == "__main__":
    if sys.argv[1:] == ["--time"]:
        time_jobs()
    else:
        main(*sys.argv[1:])
