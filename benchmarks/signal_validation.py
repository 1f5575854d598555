"""What the search achieves in power and coupling, beside the alternatives.

python benchmarks/signal_validation.py [real] [coupling] [planted] [power] [speed]
[memory]
"""

import re
import time
import warnings

import mne
import numpy as np
import pandas as pd
from _oscillations import motor_imagery, motor_imagery_on, relabelled
from _shared import compare, peak_memory, read_picture_matching, run_parts, show
from mne_connectivity import spectral_connectivity_epochs

import mne_graphmine as gm
from mne_graphmine.cohort import Sensors
from mne_graphmine.connectivity import LinkRule
from mne_graphmine.effects import GroupMap
from mne_graphmine.signals import Connectivity, Power, Selection, load_signal
from mne_graphmine.stats import AgainstZero, SignFlips, permutation_p_values

_BANDS = ["theta", "alpha", "beta"]
_HANDS = ["left", "right"]
_BASELINE = (-1.1, -0.3)
_N_PERMUTATIONS = 199
_NEAR_EYES_OR_MUSCLES = re.compile(r"(Fp|AF|FT|TP|T|F)[\dz]")


def real():
    """Search motor imagery, with no channel, band or window given."""
    for conditions, signal in [
        (dict.fromkeys(_HANDS, 0.5), Power(baseline=(None, 0))),
        (_HANDS, "power"),
        (_HANDS, Connectivity(signed=True)),
    ]:
        effects = gm.find_effects(motor_imagery(), conditions, signal=signal, rng=0)
        print(f"\n{effects.summary().split(':')[0]}", *effects.sentences(), sep="\n")


class _Search:
    """The search in any set of subjects, whose values are estimated once."""

    def __init__(self, subjects, conditions, signal, picks=None):
        selection = Selection(conditions=conditions, picks=picks)
        self.signal = load_signal(subjects, signal, selection)
        self.space = self.signal.layout.space(self.signal.window)
        data = self.signal.data
        contrasts = data[:, 0] - data[:, 1] if len(conditions) == 2 else data[:, 0]
        self._contrasts = self.space.to_points(contrasts)

    def __call__(self, rng, chosen):
        """Return the place of the highest peak, or None if it does not pass."""
        model = AgainstZero(np.ones(len(chosen)))
        group_map = GroupMap(self._contrasts[chosen], model, self.space)
        null = group_map.permuted_maxima(
            SignFlips.draw(len(chosen), _N_PERMUTATIONS, rng)
        )
        heights = np.abs(group_map.values)
        passes = permutation_p_values(heights.max(), null) <= 0.05
        return np.unravel_index(heights.argmax(), heights.shape)[0] if passes else None


def _finds_links(samples, chosen, correction):
    rule = LinkRule(seed=0, correction=correction, n_permutations=_N_PERMUTATIONS)
    return rule.decide([each[chosen] for each in samples]).mask.any()


def _contrasts():
    """Yield the name, subjects, conditions, baseline and size of a set."""
    pictures = {n: s.set_eeg_reference() for n, s in read_picture_matching().items()}
    yield "nomatch - match", pictures, ["nomatch", "match"], None, 14
    yield "single - match", pictures, ["single", "match"], None, 14
    yield "left - right", motor_imagery(), _HANDS, None, 20
    pooled = {
        name: relabelled(np.random.default_rng(0), epochs, len(epochs))
        for name, epochs in motor_imagery().items()
    }
    yield "imagery - baseline", pooled, ["a"], _BASELINE, 20


def coupling(n_sets=30):
    """Count the random sets of real subjects in which anything is found."""
    rows, rng = [], np.random.default_rng(0)
    for name, subjects, conditions, baseline, size in _contrasts():
        names = next(iter(subjects.values())).ch_names
        inner = [each for each in names if not _NEAR_EYES_OR_MUSCLES.match(each)]
        for channels, picks in {"all": None, "not frontal or temporal": inner}.items():
            samples = gm.compute_group_network(
                subjects,
                conditions,
                bands=_BANDS,
                picks=picks,
                baseline=baseline,
                rng=0,
            ).samples
            signals = [Connectivity(signed=s, baseline=baseline) for s in (False, True)]
            searches = [_Search(subjects, conditions, each, picks) for each in signals]
            for _ in range(n_sets):
                chosen = rng.permutation(len(subjects))[:size]
                found = [_finds_links(samples, chosen, each) for each in ("fdr", "nbs")]
                found += [search(rng, chosen) is not None for search in searches]
                rows.append((channels, name, *found))
    methods = ["links", "NBS", "wPLI", "signed"]
    table = pd.DataFrame(rows, columns=["channels", "contrast", *methods])
    show(f"Of {n_sets} sets", table.groupby(["channels", "contrast"]).mean())
    show("Mean and SE", table.groupby("channels")[methods].agg(["mean", "sem"]))


def _with_coupling(rng, epochs, patterns, gain):
    """Add two 10 Hz sources to all trials; only in a does one lag the other."""
    epochs = relabelled(rng, epochs, len(epochs) // 2).copy()
    data, times = epochs.get_data(copy=False), epochs.times
    phases = rng.uniform(0, 2 * np.pi, (len(epochs), 2))
    is_a = epochs.events[:, 2] == 1
    phases[is_a, 1] = phases[is_a, 0] - rng.normal(np.pi / 2, 0.5, is_a.sum())
    burst = np.exp(-0.5 * ((times - 0.4) / 0.12) ** 2)
    sources = burst * np.cos(2 * np.pi * 10 * times + phases[..., None])
    data += gain * np.median(data.std(axis=-1)) * patterns.T @ sources
    return epochs


def _needed(sizes, power):
    """Return the number of subjects for 80% power; NaN if it is never reached."""
    rising = np.maximum.accumulate(power.to_numpy())
    return np.interp(0.8, rising, sizes) if rising[-1] >= 0.8 else np.nan


def planted(n_pairs=8, n_sets=4, sizes=(6, 8, 10, 13, 16, 20, 26, 32, 40), gain=0.4):
    """Plant lagged coupling between patches, or between just two electrodes."""
    names = tuple(next(iter(motor_imagery().values())).ch_names)
    cohort, rng = motor_imagery_on(names, -0.2, 0.8), np.random.default_rng(0)
    sensors = Sensors.from_info(cohort[0].info, names)
    angles, near = (
        sensors.angles(),
        sensors.neighbours().toarray() | np.eye(64, dtype=bool),
    )
    for kind, width in {"patches of SD 0.3 rad": 0.3, "two electrodes": 1e-3}.items():
        rows = []
        for pair in rng.choice(np.argwhere(angles > 1), n_pairs):
            patterns = np.exp(-0.5 * (angles[pair] / width) ** 2)
            subjects = {
                str(k): _with_coupling(rng, epochs, patterns, gain)
                for k, epochs in enumerate(cohort)
            }
            ab = ["a", "b"]
            samples = gm.compute_group_network(
                subjects, ab, bands=_BANDS, rng=0
            ).samples
            searches = [
                _Search(subjects, ab, Connectivity(signed=s)) for s in (False, True)
            ]
            for size in np.repeat(sizes, n_sets):
                chosen = rng.permutation(len(subjects))[:size]
                row = {"size": size, "links": _finds_links(samples, chosen, "fdr")}
                for label, search in zip(["wPLI", "signed"], searches, strict=True):
                    row[label] = (link := search(rng, chosen)) is not None
                    if link is not None:
                        touches = near[np.ix_(search.signal.layout.links[link], pair)]
                        is_right = (
                            touches.diagonal().all() or touches[::-1].diagonal().all()
                        )
                        row[f"{label} names it"] = float(is_right)
                rows.append(row)
        table = pd.DataFrame(rows)
        power = table.groupby("size").mean()
        show(f"Power with {kind}", power)
        for label in ("links", "wPLI", "signed"):
            print(f"{label}: {_needed(sizes, power[label]):.0f} subjects for 80%")
        print(table.filter(like="names it").mean().round(2).to_string())


def _log_ratios(subjects, conditions, freqs):
    """Return (subject, frequency, time, channel) dB, by MNE's usual route."""
    decim = round(0.05 * next(iter(subjects.values())).info["sfreq"])
    options = {"n_cycles": np.minimum(freqs / 2, 7), "average": True, "decim": decim}
    ratios = []
    for epochs in subjects.values():
        a, b = (
            epochs[c].compute_tfr("morlet", freqs, picks="all", **options).data
            for c in conditions
        )
        ratios.append(10 * np.log10(a / b).transpose(1, 2, 0))
    return np.array(ratios)


def _cluster_test(ratios, info, n_permutations):
    channels = mne.channels.find_ch_adjacency(info, "eeg")[0]
    adjacency = mne.stats.combine_adjacency(*ratios.shape[1:3], channels)
    p_values = mne.stats.permutation_cluster_1samp_test(
        ratios, n_permutations=n_permutations, adjacency=adjacency
    )[2]
    return (p_values <= 0.05).any()


def power(n_sets=30):
    """Compare with MNE's cluster test, in sets of 12 real subjects."""
    rows, rng = [], np.random.default_rng(0)
    for name, subjects, conditions, _, _ in list(_contrasts())[:3]:
        search = _Search(subjects, conditions, Power())
        good = {
            n: s.copy().pick(search.signal.layout.nodes.names)
            for n, s in subjects.items()
        }
        ratios = _log_ratios(good, conditions, search.signal.layout.freqs)
        for _ in range(n_sets):
            chosen = rng.permutation(len(subjects))[:12]
            theirs = _cluster_test(
                ratios[chosen], search.signal.info, _N_PERMUTATIONS + 1
            )
            rows.append((name, search(rng, chosen) is not None, theirs))
    table = pd.DataFrame(rows, columns=["contrast", "ours", "mne"])
    show(f"Power in {n_sets} sets", table.groupby("contrast").mean())
    gaps = table.ours.astype(float) - table.mne
    print(f"Difference in power: {gaps.mean():+.3f}, SE {gaps.sem():.3f}")


def _seconds(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def speed():
    """Compare processor times for 20 subjects of motor imagery."""
    subjects = dict(list(motor_imagery().items())[:20])
    first = subjects["sub-001"]

    def ours(signal):
        def search():
            return gm.find_effects(subjects, _HANDS, signal=signal, rng=0)

        return min(_seconds(search) for _ in range(3))

    freqs = _Search(subjects, _HANDS, Power()).signal.layout.freqs
    peer = _seconds(
        lambda: _cluster_test(_log_ratios(subjects, _HANDS, freqs), first.info, 1000)
    )
    compare("Power, from epochs to effects", ours("power"), peer, target=10)

    freqs = np.arange(5.0, 31)
    options = {"cwt_freqs": freqs, "cwt_n_cycles": np.minimum(freqs / 2, 7)}
    options |= {"fmin": (5, 8, 14), "fmax": (8, 14, 30), "faverage": True}

    def estimates():
        for hand in _HANDS:
            spectral_connectivity_epochs(
                first[hand], method="wpli", mode="cwt_morlet", **options
            )

    peer = len(subjects) * min(_seconds(estimates) for _ in range(2))
    compare("wPLI, against 20 times one subject's estimates", ours("wpli"), peer, 30)
    compare(
        "Signed wPLI, with effects to check", ours(Connectivity(signed=True)), peer, 30
    )


_CHANNELS = """
import functools, mne, numpy as np, mne_graphmine as gm
montage = mne.channels.make_standard_montage("biosemi128")
info = mne.create_info(montage.ch_names, 250.0, "eeg").set_montage(montage)
events = np.c_[np.arange(80), np.zeros(80, int), np.repeat([1, 2], 40)]
def subject(seed):
    data = np.random.default_rng(seed).normal(size=(80, 128, 1001))
    data[:40, :5, 300:] += data[:40, 60:65, 294:-6]
    return mne.EpochsArray(1e-5 * data, info, events, -1, dict(a=1, b=2))
subjects = [functools.partial(subject, seed) for seed in range(40)]
assert len(gm.find_effects(subjects, ["a", "b"], signal=SIGNAL, n_jobs=2).table)
"""
_VERTICES = """
import mne, numpy as np, mne_graphmine as gm
from scipy import sparse
def estimate(seed, size):
    data = np.random.default_rng(seed).normal(size=(20484, 251))
    data[:300, 100:150] += size
    return mne.SourceEstimate(data, [np.arange(10242)] * 2, -0.2, 0.004)
subjects = [lambda k=k: dict(a=estimate(k, 1), b=estimate(k + 99, 0))
            for k in range(30)]
mesh = sum(sparse.eye_array(20484, k=k) for k in (1, 100, 101))
assert len(gm.find_effects(subjects, ["a", "b"], adjacency=mesh, n_jobs=2).table)
"""


def memory():
    """Measure the peak, with subjects who are read when needed, as files are."""
    for title, code in {
        "wPLI, 40 subjects, 128 channels, 4 s": _CHANNELS.replace("SIGNAL", "'wpli'"),
        "Power, the same": _CHANNELS.replace("SIGNAL", "'power'"),
        "30 subjects, 20,484 vertices, 1 s": _VERTICES,
    }.items():
        start = time.perf_counter()
        peak = peak_memory(code)
        print(f"{title}: {peak:.2f} GB (target 4), {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    run_parts(real, coupling, planted, power, speed, memory)
