"""The search in coupling, and what else its effects could be."""

import numpy as np
import pandas as pd
import pytest
from mne_connectivity import spectral_connectivity_epochs
from numpy.testing import assert_allclose
from result_checks import check_result
from signals.rhythms import CHANNELS, TIMES, cap, cohort, lagged, phases, rhythm

import mne_graphmine as gm
from mne_graphmine.graph import connectivity_links
from mne_graphmine.signals import Connectivity, Layout, Nodes, Selection

pytestmark = pytest.mark.filterwarnings(
    "ignore:There were no Annotations", "ignore:You are writing invalid netcdf"
)
AB = ["a", "b"]
ALPHA = Connectivity(["alpha"])
SIGNED = Connectivity(["alpha"], signed=True)


def find(subjects, conditions=AB, **options):
    defaults = {"rng": 0, "alpha": 0.01, "signal": ALPHA}
    return gm.find_effects(subjects, conditions, **defaults | options)


def flags(effects):
    return set(effects.table.flag[0].split("; "))


def test_wpli_equals_mne_connectivitys():
    subjects = cohort(n_subjects=9)
    effects = find(subjects)
    freqs = np.arange(8.0, 15)
    options = {"mode": "cwt_morlet", "cwt_freqs": freqs, "cwt_n_cycles": freqs / 2}
    peer = [
        connectivity_links(
            spectral_connectivity_epochs(s["a"], method="wpli", **options)
        )
        for s in subjects.values()
    ]
    samples = np.rint((effects.times - TIMES[0]) * 100).astype(int)
    expected = np.mean(peer, axis=(0, 1))[samples].T
    assert_allclose(effects.grand_averages[0, :, 0], expected, atol=1e-10)


@pytest.mark.parametrize("signal", [ALPHA, SIGNED, Connectivity(over_time=False)])
def test_a_lag_at_equal_power_is_found_without_a_flag(signal, tmp_path):
    effects = find(cohort(lagged, 12), signal=signal)
    row = effects.table.iloc[0]
    assert {row.channel, row.channel_2, row.band} == {"P4", "C3", "alpha"}
    assert row.flag == ""
    assert row.amplitude_induced == pytest.approx(row.amplitude, rel=0.1)
    assert "power at its ends differs by" in effects.sentences()[0]
    check_result(effects, tmp_path)

    con = effects.to_connectivity()
    matrix = con.get_data("dense").sum(axis=(2, 3))
    forward, backward = (matrix[k] for k in [(10, 5), (5, 10)])
    assert forward == matrix.max() == (-backward if signal.signed else backward)
    con.save(tmp_path / "effect.nc")


def test_the_leading_channel_is_named_first_in_any_order():
    subjects = cohort(lagged, 12)
    reversed_ = {
        n: s.copy().reorder_channels(CHANNELS[::-1]) for n, s in subjects.items()
    }
    first, second = (find(each, signal=SIGNED).table for each in (subjects, reversed_))
    assert (first.channel[0], first.channel_2[0], first.polarity[0]) == ("P4", "C3", 1)
    pd.testing.assert_frame_equal(
        *(t.drop(columns="channels") for t in (first, second))
    )
    new = find(subjects, signal=SIGNED).scores(cohort(lagged, 8, rng=1), wide=True)
    assert np.mean(new.iloc[:, 1] - new.iloc[:, 2]) == pytest.approx(
        first.amplitude[0], 0.2
    )


def test_a_change_of_power_alone_is_flagged():
    def stronger(a, b, rng):
        for trials, gain in [(a, 2), (b, 0.2)]:
            leading = phases(rng, trials)
            trials["P4"] += gain * rhythm(leading)
            trials["C3"] += gain * rhythm(leading - 1)

    effects = find(cohort(stronger, 12))
    assert "power" in flags(effects)
    assert effects.table.power_1[0] > 3


def test_an_evoked_response_is_flagged():
    def evoked(a, b, rng):
        a["P4"] += rhythm(0 * phases(rng, a))
        a["C3"] += rhythm(0 * phases(rng, a) - 1.5)

    subjects = cohort(evoked, 12)
    assert "evoked" in flags(find(subjects))
    assert find(subjects, signal=Connectivity(["alpha"], induced=True)).table.empty


def test_a_zero_lag_mixture_at_equal_power_is_flagged():
    def mixed(a, b, rng):
        for trials in (a, b):
            leading = phases(rng, trials)
            trials["P4"] += 2 * rhythm(leading)
            trials["C3"] += 2 * rhythm(leading - np.pi / 2)
            trials["F4"] += 2 * rhythm(phases(rng, trials))
        a["F4"][:] = 0.6 * a["F4"] + 0.8 * a["C3"]

    effects = find(cohort(mixed, 12))
    assert {effects.table.channel[0], effects.table.channel_2[0]} == {"F4", "P4"}
    assert "mixing" in flags(effects)


def test_one_condition_against_its_baseline():
    effects = find(cohort(lagged, 12), "a", signal=Connectivity(baseline=(None, 0)))
    assert (effects.table.channel[0], effects.table.channel_2[0]) == ("C3", "P4")
    assert "power" in flags(effects)  # the burst has more power than the baseline


def test_groups_get_equally_many_trials():
    subjects = cohort(counts=(8, 8), n_subjects=6)
    subjects |= {f"t{k}": s for k, s in cohort(None, 6, 1, counts=(32, 32)).items()}
    effects = find(subjects, "a", groups=list("x" * 6 + "y" * 6))
    assert effects.table.empty
    assert (effects.n_trials == 8).all()


@pytest.mark.parametrize("quantity", ["wpli", "signed_wpli"])
def test_links_touch_and_are_smoothed_by_their_definition(quantity):
    nodes = Nodes.from_info(cap(), CHANNELS, Selection())
    links = np.column_stack(np.triu_indices(len(CHANNELS), 1))
    layout = Layout(quantity, nodes, TIMES[:2], (1, ""), np.ones(1), links=links)
    axis, ends = layout.space(slice(None)).axes[0], nodes.axis(0.12)
    near = ends.neighbours.toarray()
    differing = [[list(set(a) ^ set(b)) for b in links] for a in links]
    touching = [[len(d) == 2 and near[d[0], d[1]] for d in row] for row in differing]
    assert (axis.neighbours.toarray().astype(bool) == touching).all()

    values = np.random.default_rng(0).normal(size=len(links))
    matrix, kernel = np.zeros(near.shape), ends.smoothing
    matrix[tuple(links.T)] = values
    matrix += -matrix.T if quantity == "signed_wpli" else matrix.T
    expected = kernel @ matrix @ kernel.T / (kernel @ (1 - np.eye(12)) @ kernel.T)
    assert_allclose(axis.blend(values[:, None])[:, 0], expected[tuple(links.T)])


def test_a_large_map_gives_the_scores_of_the_exact_way(monkeypatch, tmp_path):
    from mne_graphmine.effects import _maps, _result
    from mne_graphmine.signals import _data

    subjects = cohort(lagged, 12)
    exact = find(subjects)
    monkeypatch.setattr(_maps, "_POINTS_FOR_A_FLOOR", 1000)
    monkeypatch.setattr(_maps, "_POINTS_IN_BLOCK", 100)
    monkeypatch.setattr(_data, "_MOST_IN_DOUBLE", 0)
    monkeypatch.setattr(_result, "_MOST_SAVED_WHOLE", 0)
    large = find(subjects, n_jobs=2)
    assert large.smallest_p == exact.smallest_p
    assert_allclose(large.held_out_scores, exact.held_out_scores, atol=0.01)
    large.save(tmp_path / "large.h5")
    assert (gm.read_result(tmp_path / "large.h5").templates == large.templates).all()
