import os
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose

EVERY_KERNEL = """
import numpy as np
from mne_graphmine import graph

rng = np.random.default_rng(0)
points = rng.normal(size=(14, 3))
lattice = rng.integers(5, size=(30, 2))
distances = graph.euclidean_distances(points)
lengths = distances * (distances < 1.6)
results = [
    graph.gabriel_graph(points).toarray(),
    graph.gabriel_graph(points[:, :2]).toarray(),
    graph.gabriel_graph(lattice).toarray(),
    graph.relative_neighborhood_graph(distances, precomputed=True).toarray(),
    graph.distance_correlation(points),
    graph.distance_correlation(points.reshape(3, 2, 7)),
    graph.global_efficiency(lengths),
    graph.local_efficiency(lengths),
    graph.dominant_sets(np.exp(-distances)).labels,
]
numbers = np.concatenate([np.ravel(result) for result in results])
"""


def test_the_kernels_give_the_same_as_plain_python():
    run = subprocess.run(
        [sys.executable, "-W", "error", "-c", EVERY_KERNEL + "print(*numbers)"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    compiled = {}
    exec(EVERY_KERNEL, compiled)
    assert_allclose(
        np.array(run.stdout.split(), float), compiled["numbers"], atol=1e-12
    )
