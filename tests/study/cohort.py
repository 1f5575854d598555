"""What the tests of studies share."""

import mne
import numpy as np
import pandas as pd
from helpers import oddball
from numpy.testing import assert_allclose, assert_array_equal

CONDITIONS = ["target", "standard"]
OPTIONS = {"bands": ["alpha"]}
P3 = {"P3": ("Pz", 0.25, 0.45, "pos")}


def stamps(folder):
    stored = (folder / "subjects").glob("*.h5")
    return {path.name: path.stat().st_mtime_ns for path in stored}


def contents(folder):
    """Return the results, without the stored subjects and the lock."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.parent.name != "subjects" and "lock" not in path.name
    }


def assert_same_results(one, other):
    for name in ("peaks", "validation", "quality"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))
    assert one.findings == other.findings
    assert_array_equal(one.network.p_values, other.network.p_values)
    assert_allclose(
        one.bna_evaluation.decisions.decision, other.bna_evaluation.decisions.decision
    )


def averages(effects, seed=0):
    """Return subjects with a response, 1 µV of noise, and these effects (µV) at Pz."""
    template = oddball().average()
    info, times = template.info, template.times
    rng = np.random.default_rng(seed)
    places = np.array([channel["loc"][:3] for channel in info["chs"]])
    distances = np.linalg.norm(places - places[info["ch_names"].index("Pz")], axis=1)
    blob = np.exp(-((distances[:, None] / 0.06) ** 2) - ((times - 0.35) / 0.06) ** 2)
    response = 5 * np.outer(places[:, 1] / 0.09, np.exp(-(((times - 0.1) / 0.04) ** 2)))
    return {
        f"sub-{number:02d}": [
            mne.EvokedArray(
                (response + size * blob + rng.normal(size=blob.shape)) * 1e-6,
                info,
                times[0],
                name,
                nave=30,
            )
            for name, size in zip(CONDITIONS, (effect, 0), strict=True)
        ]
        for number, effect in enumerate(effects)
    }


# Enough electrodes for REST by their count, but none of them low on the head
PARTIAL_CAP = (
    "Fz FCz Cz CPz Pz F1 F2 F3 F4 FC3 FC4 C1 C2 C3 C4 CP3 CP4 P1 P2 P3 P4".split()
)
