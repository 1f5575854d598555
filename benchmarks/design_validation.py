"""What the tests of a design achieve in real data.

python benchmarks/design_validation.py [real] [power] [speed] [detectable] [latency]
"""

import time
import warnings

import mne
import numpy as np
import pandas as pd
from _factorial import FACE_CELLS, as_study, cell_noise, responses
from _planted import noise_sd, plant, residuals
from _shared import DATA, compare, run_parts, show
from scipy.interpolate import CubicSpline

import mne_graphmine as gm
from mne_graphmine.cohort import Sensors
from mne_graphmine.signals import voltage_space

_LEVELS = {"level": ["a", "b", "c"]}
_DELAY = 0.012  # seconds


def real():
    """Search the two real factorial studies."""
    faces = {"object": ["face", "car"], "form": ["intact", "scrambled"]}
    masked = {
        "exposure": ["16ms", "166ms"],
        "emotion": ["angry", "neutral"],
        "side": ["left", "right"],
    }
    for name, design in {
        "face_n170": gm.Design(faces, cells=FACE_CELLS),
        "masked_faces": gm.Design(masked),
    }.items():
        effects = gm.find_effects(DATA / name, design, rng=0)
        print(*effects.sentences(), effects.terms, sep="\n")


def _one_of_three(rng, shape, size):
    """Plant an effect of ``size`` SDs of a difference in one level, in 20 subjects."""
    like, noise = cell_noise(rng, 20, ["face_n170"], FACE_CELLS)
    data = noise[:, rng.permutation(4)[:3]]
    planted = plant(rng, like, shape)
    data[:, 0] += size * noise_sd(data[:, 0] - data[:, 1], planted) * planted.pattern
    return like, data, planted


def _cluster_test(like, data, n_permutations):
    """Return the times of MNE's clusters with p <= 0.05."""

    def f_values(*levels):
        stacked = np.swapaxes(levels, 0, 1)
        return mne.stats.f_mway_rm(stacked, [3], "A", return_pvals=False)[0]

    # It shuffles all rows, so it has more power without the subjects' own means.
    centred = data - data.mean(axis=1, keepdims=True)
    _, clusters, p_values, _ = mne.stats.spatio_temporal_cluster_test(
        list(centred.transpose(1, 0, 3, 2)),
        threshold=mne.stats.f_threshold_mway_rm(len(data), [3], "A"),
        stat_fun=f_values,
        n_permutations=n_permutations,
        adjacency=mne.channels.find_ch_adjacency(like.info, "eeg")[0],
        buffer_size=None,
    )
    passing = (each for each, p in zip(clusters, p_values, strict=True) if p <= 0.05)
    return [like.times[samples] for samples, _ in passing]


def power(n_sets=60, n_permutations=200):
    """Compare with MNE's cluster test; an effect must meet the planted time."""
    rows, rng = [], np.random.default_rng(0)
    for shape, size in [
        ("plateau", 0),
        ("plateau", 0.7),
        ("plateau", 1),
        ("bump", 1.5),
        ("bump", 2.5),
    ]:
        for _ in range(n_sets):
            like, data, planted = _one_of_three(rng, shape, size)
            study = as_study(like, data, _LEVELS)
            table = gm.find_effects(
                *study, n_permutations=n_permutations - 1, rng=rng
            ).table
            theirs = [
                (t.min(), t.max()) for t in _cluster_test(like, data, n_permutations)
            ]
            limits = (planted.start, planted.stop) if size else (-np.inf, np.inf)
            found = [
                any(start <= limits[1] and stop >= limits[0] for start, stop in spans)
                for spans in (zip(table.onset, table.offset, strict=True), theirs)
            ]
            rows.append((shape, size, *found))
    table = pd.DataFrame(rows, columns=["shape", "sd", "ours", "mne"])
    show(
        f"Power in {n_sets} studies (0 SD: false alarms)",
        table.groupby(["shape", "sd"]).mean(),
    )
    gaps = (table.ours.astype(float) - table.mne)[table.sd > 0]
    print(f"Difference in power: {gaps.mean():+.3f}, SE {gaps.sem():.3f}")


def speed(n_sets=3):
    """Compare the processor time of 1,000 permutations."""
    rng, times = np.random.default_rng(0), []
    for _ in range(n_sets):
        like, data, _ = _one_of_three(rng, "plateau", 1)
        study = as_study(like, data, _LEVELS)
        marks = [time.process_time()]
        gm.find_effects(*study, rng=0)
        marks.append(time.process_time())
        _cluster_test(like, data, 1000)
        times.append(np.diff([*marks, time.process_time()]))
    compare("Three levels", *np.median(times, axis=0), target=5)


def detectable(n_sets=100):
    """Plant an effect of the size that a null result names, at a random place."""
    rows, rng = [], np.random.default_rng(0)
    for n_levels in [2, 3] * n_sets:
        like, noise = cell_noise(rng, 20, ["face_n170"], FACE_CELLS)
        noise, within = noise[:, :n_levels], {"level": list("abc")[:n_levels]}
        null = gm.find_effects(*as_study(like, noise, within), rng=rng).terms.iloc[0]
        planted = plant(rng, like, "bump")
        sensors = Sensors.from_info(like.info, like.ch_names)
        space = voltage_space(sensors, like.times, slice(None))
        peak = space.smooth_nodes(space.to_points(planted.pattern)).max()
        for column in ("detectable", "detectable_anywhere"):
            data = noise.copy()
            data[:, 0] += null[column] * planted.pattern / peak
            table = gm.find_effects(*as_study(like, data, within), rng=rng).table
            found = table.latency.between(planted.start, planted.stop).any()
            rows.append((n_levels, column, found))
    table = pd.DataFrame(rows, columns=["levels", "size", "found"])
    show(
        f"Power at that size, in {n_sets} studies",
        table.groupby(["levels", "size"]).mean(),
    )


_COMPONENTS = {
    "N170": ("face_n170", ("PO8", 0.11, 0.2, "neg")),
    "P3a": ("novelty_oddball", ("Cz", 0.15, 0.4, "pos")),
    "P3b": ("visual_p3", ("Pz", 0.25, 0.6, "pos")),
}


def _latency_tests(rng, name, component, delay, gain):
    """Change 24 subjects' responses, and add other subjects' noise to both copies."""
    like, data = responses(name)
    channel = like.ch_names.index(component[0])
    own = rng.permutation(data[:, 0, channel])[:24]
    later = CubicSpline(like.times, own, axis=1)(
        np.maximum(like.times - delay, like.times[0])
    )
    # A difference has the noise of two averages.
    pool = residuals(name)[1][:, channel] / np.sqrt(2)
    noise = [
        rng.permutation(pool)[:24] * rng.choice([-1, 1], (24, 1)) for _ in range(2)
    ]
    cells = np.stack([gain * later + noise[0], own + noise[1]], axis=1)[:, :, None]
    study = as_study(like.copy().pick([channel]), cells, {"copy": ["changed", "own"]})
    measures = gm.measure_erps(*study, {"named": component})
    for measure in ("peak_latency", "onset_latency", "fractional_area_latency"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            test = measures.compare(measure=measure).iloc[0]
        yield measure, test, bool(caught)


def latency(n_sets=200):
    """Plant a delay of 12 ms, or a response 1.5 times as large."""
    warnings.simplefilter("ignore", RuntimeWarning)
    rows, rng = [], np.random.default_rng(0)
    for label, (name, component) in _COMPONENTS.items():
        for _ in range(n_sets):
            delayed = _latency_tests(rng, name, component, _DELAY, 1)
            larger = _latency_tests(rng, name, component, 0, 1.5)
            for (measure, test, warned), (_, null, _) in zip(
                delayed, larger, strict=True
            ):
                tested = 1 if np.isfinite(test.p_value) else np.nan
                rows.append(
                    {
                        "component": label,
                        "measure": measure,
                        "tested": tested == 1,
                        "warned": warned,
                        "ms": test.difference_ms,
                        "covers": tested * (test.low <= _DELAY <= test.high),
                        "power": tested * (test.p_value <= 0.05),
                        "false_alarms": null.p_value <= 0.05,
                    }
                )
    by_measure = pd.DataFrame(rows).groupby(["component", "measure"], sort=False)
    show(
        f"Latencies in {n_sets} studies",
        by_measure.mean().assign(sd_ms=by_measure.ms.std()),
    )


if __name__ == "__main__":
    run_parts(real, power, speed, detectable, latency)
