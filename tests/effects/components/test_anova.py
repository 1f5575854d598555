"""The analysis of variance equals its peers, and a comparison of nested models."""

import itertools

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from factorial import FACES, MASKED, TWO_BY_THREE, measured, noise, study
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from result_checks import check_result
from scipy import linalg, stats
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multitest import multipletests

import mne_graphmine as gm

pytestmark = pytest.mark.filterwarnings(
    "ignore:Some values are missing", "ignore:.*the robust test does not"
)
GROUPS = np.repeat(["a", "b", "c"], [5, 8, 11])
AGES = np.random.default_rng(0).uniform(20, 60, 24) + 10 * (GROUPS == "c")
LOADS = {"load": ["low", "mid", "high"]}
F_TEST = ["F", "df_1", "df_2", "p_uncorrected"]


def scores_of(n_cells, seed=1):
    """Return scores with effects of everything, and far from sphericity."""
    rng = np.random.default_rng(seed)
    scores = rng.normal(size=(24, n_cells)) * np.linspace(1, 3, n_cells)
    return scores + np.outer(AGES / 40 + (GROUPS == "b"), rng.normal(size=n_cells))


def anova(measures, **options):
    return measures.anova(n_permutations=99, **options).set_index("term")


def in_microvolts(measures):
    table = measures.to_data_frame()
    return table.assign(y=table.mean_amplitude * 1e6)


def assert_same(ours, theirs):
    assert_allclose(np.array(ours, float), np.array(theirs, float), rtol=1e-8)


@pytest.mark.filterwarnings("ignore:Averages of")
@pytest.mark.parametrize(
    ("name", "design", "component"),
    [
        ("face_n170", gm.Design(**FACES), ("PO8", 0.11, 0.15, "neg")),
        ("masked_faces", gm.Design(MASKED), ("O1", 0.14, 0.24, "neg")),
    ],
)
def test_real_within_designs_equal_statsmodels(data, name, design, component):
    measures = gm.measure_erps(data / name, design, {"c": component})
    peer = AnovaRM(in_microvolts(measures), "y", "subject", list(design.within)).fit()
    assert_same(anova(measures).loc[peer.anova_table.index, F_TEST], peer.anova_table)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # in pingouin
def test_a_real_mixed_design_equals_pingouin(data):
    folder = data / "stop_signal"
    design = gm.Design(
        {"stop": ["success", "failure"]},
        between="group",
        participants=folder / "participants.tsv",
    )
    sites = {name: name for name in ("FCz", "Cz", "CPz")}
    measures = gm.measure_erps(folder, design, {"P3": (sites, 0.3, 0.4, "pos")})
    ours, table = anova(measures), in_microvolts(measures)
    for factor in ("stop", "region"):
        means = table.groupby(["subject", "group", factor]).y.mean().reset_index()
        peer = pingouin.mixed_anova(means, "y", factor, "subject", "group")
        peer.columns = peer.columns.str.replace("-", "_")
        terms = ["group", factor, f"group:{factor}"]
        assert_same(
            ours.loc[terms, [*F_TEST, "partial_eta_squared"]],
            peer[["F", "DF1", "DF2", "p_unc", "np2"]],
        )


def test_the_correction_and_generalised_eta_equal_pingouins():
    measures = measured(scores_of(6), TWO_BY_THREE)
    peer = pingouin.rm_anova(in_microvolts(measures), "y", ["side", "load"], "subject")
    peer.columns = peer.columns.str.replace("-", "_")
    assert_same(
        anova(measures)[["F", "epsilon", "p_value", "generalised_eta_squared"]],
        peer[["F", "eps", "p_GG_corr", "ng2"]],
    )
    assert peer.eps.min() < 1


def test_unbalanced_groups_with_a_covariate_equal_statsmodels():
    scores, sexes = scores_of(2), np.resize(["f", "m"], 24)
    columns = {"group": GROUPS, "sex": sexes, "age": AGES}
    ours = anova(measured(scores, {"cue": ["x", "y"]}, **columns))
    frame = pd.DataFrame(columns).assign(age=AGES - AGES.mean())
    terms = ["", "group", "sex", "group:sex", "age"]
    for within, values in {"": scores.sum(axis=1), "cue": scores @ [1, -1]}.items():
        fit = smf.ols("y ~ C(group, Sum) * C(sex, Sum) + age", frame.assign(y=values))
        peer = anova_lm(fit.fit(), typ=3)[["F", "df", "PR(>F)"]].to_numpy()
        for term, row in zip(terms, peer, strict=False):
            if name := ":".join(filter(None, [term, within])):
                assert_same(ours.loc[name, ["F", "df_1", "p_value"]], row)


def test_a_mixed_design_with_a_covariate_equals_a_comparison_of_models():
    scores = scores_of(6)
    ours = anova(measured(scores, TWO_BY_THREE, group=GROUPS, age=AGES))
    dummies = np.equal.outer(GROUPS, ["a", "b", "c"]).astype(float)
    between = {
        "": np.ones((24, 1)),
        "group": dummies[:, :2] - dummies[:, 2:],
        "age": (AGES - AGES.mean())[:, None],
    }
    means = [np.full((n, 1), n**-0.5) for n in (2, 3)]
    side, load = (linalg.null_space(mean.T) for mean in means)
    within = {
        "": np.kron(*means),
        "side": np.kron(side, means[1]),
        "load": np.kron(means[0], load),
        "side:load": np.kron(side, load),
    }

    def scatter(values, without=None):
        model = np.hstack([x for name, x in between.items() if name != without])
        residuals = values - model @ np.linalg.lstsq(model, values, rcond=None)[0]
        return residuals.T @ residuals

    for b, w in list(itertools.product(between, within))[1:]:
        values = scores @ within[w]
        errors = scatter(values)
        df = np.array([between[b].shape[1], 24 - 4]) * values.shape[1]
        f_value = (np.trace(scatter(values, b)) / np.trace(errors) - 1) * df[1] / df[0]
        roots = np.linalg.eigvalsh(errors)
        epsilon = roots.sum() ** 2 / (len(roots) * np.sum(roots**2))
        assert_same(
            ours.loc[
                f"{b}:{w}".strip(":"), ["F", "df_1", "df_2", "epsilon", "p_value"]
            ],
            [f_value, *df, epsilon, stats.f.sf(f_value, *(epsilon * df))],
        )


@given(st.integers(0, 999), st.floats(0.01, 100), st.floats(-50, 50))
def test_order_scale_and_offset_change_no_test(seed, scale, offset):
    scores, order = scores_of(3, seed), np.random.default_rng(seed).permutation(24)
    first = measured(scores, LOADS, group=GROUPS, age=AGES)
    second = measured(
        scale * scores[order, ::-1] + offset,
        LOADS,
        group=GROUPS[order],
        age=12 * AGES[order] + 1900,
    )
    columns = ["F", "epsilon", "p_value", "generalised_eta_squared"]
    assert_allclose(anova(first)[columns], anova(second)[columns], rtol=1e-6)


def test_the_robust_p_value_of_one_group_is_the_exact_sign_flip_test():
    scores = scores_of(2)[:8]
    exact = stats.permutation_test(
        [scores @ [1, -1]], np.mean, permutation_type="samples"
    )
    found = measured(scores, {"cue": ["x", "y"]}).anova().p_robust.item()
    assert found == pytest.approx(exact.pvalue)


def test_a_false_alarm_of_the_classical_test_is_warned_of():
    # Four widely spread subjects against twenty who agree; Welch's p is 0.3.
    scores = np.r_[[-3, 9, -2, 10], np.linspace(-1, 1, 20)][:, None]
    measures = measured(scores, None, group=np.repeat(["a", "b"], [4, 20]))
    with pytest.warns(RuntimeWarning, match="classical test finds 'group'"):
        row = measures.anova().iloc[0]
    assert row.p_value < 0.05 < 0.2 < row.p_robust


def test_the_detectable_size_has_the_stated_power():
    scores = scores_of(2)
    size = anova(measured(scores, {"cue": ["x", "y"]})).detectable.item() * 1e6
    power = pingouin.power_ttest(
        d=size / np.std(scores @ [1, -1], ddof=1), n=24, contrast="paired"
    )
    assert power == pytest.approx(0.8, abs=1e-6)


def test_cell_means_and_their_intervals():
    scores = scores_of(3)
    means = measured(scores, LOADS).cell_means()
    low, high = stats.ttest_1samp(scores, 0).confidence_interval()
    assert_same(means[["low", "high"]] * 1e6, np.c_[low, high])
    centred = scores - scores.mean(axis=1, keepdims=True)
    margins = stats.t.ppf(0.975, 23) * stats.sem(centred) * np.sqrt(3 / 2)
    assert_same((means.high_within - means["mean"]) * 1e6, margins)


def test_group_means_are_adjusted_for_the_covariate():
    scores = scores_of(1)
    means = measured(scores, None, group=GROUPS, age=AGES).cell_means("group")
    frame = pd.DataFrame({"y": scores[:, 0], "group": GROUPS, "age": AGES})
    at_mean_age = pd.DataFrame({"group": list("abc"), "age": AGES.mean()})
    peer = smf.ols("y ~ group + age", frame).fit().predict(at_mean_age)
    assert_same(means["mean"] * 1e6, peer)
    assert means.n_subjects.tolist() == [5, 8, 11]


def test_pairwise_tests_are_paired_or_welchs_with_holms_correction():
    scores = scores_of(3)
    pairs = list(itertools.combinations(range(3), 2))
    loads = measured(scores, LOADS).pairwise()
    p_values = [stats.ttest_rel(scores[:, a], scores[:, b]).pvalue for a, b in pairs]
    assert_same(loads.p_holm, multipletests(p_values, method="holm")[1])
    assert loads.contrast[0] == "low minus mid"

    groups = measured(scores, LOADS, group=GROUPS).pairwise("group")
    means = [scores[name == GROUPS].mean(axis=1) for name in "abc"]
    welch = [stats.ttest_ind(means[a], means[b], equal_var=False) for a, b in pairs]
    assert_same(groups[["t", "p_value"]], welch)


def test_compare_takes_weights_and_levels():
    scores = scores_of(6)
    measures = measured(scores, TWO_BY_THREE)
    trend = measures.compare({"high": 1, "mid": -0.5, "low": -0.5}).iloc[0]
    peer = stats.ttest_1samp(scores @ np.tile([-0.25, -0.25, 0.5], 2), 0)
    assert_same(trend[["t", "p_value"]], peer)
    sides = measures.compare(["left", "right"])
    assert_same(sides.t**2, anova(measures).F["side"])


def test_a_sorted_or_shortened_table_is_read_by_name():
    measures = measured(scores_of(3), LOADS)
    measures.table = measures.table.query("subject != 'sub-24'").sort_values("load")
    with pytest.warns(RuntimeWarning, match="'sub-24' has no value"):
        found = anova(measures)
    assert_same(found.F, anova(measured(scores_of(3)[:23], LOADS)).F)


def test_sets_of_channels_make_a_lateralised_response_an_interaction(tmp_path):
    data = noise(0, 12, 2)
    data[:, 0, 3] -= 1  # C4, for the left hand
    data[:, 1, 1] -= 1
    subjects, design = study(data, {"hand": ["left", "right"]})
    component = ({"C3": "C3", "C4": ["C4"]}, 0.1, 0.4, "neg")
    measures = gm.measure_erps(subjects, design, {"LRP": component})
    means = data[..., 20:51].mean(axis=-1)
    double = (means[:, 0, 1] - means[:, 0, 3]) - (means[:, 1, 1] - means[:, 1, 3])
    assert_same(anova(measures).F["hand:region"], stats.ttest_1samp(double, 0)[0] ** 2)
    check_result(measures, tmp_path)


def test_measures_with_a_design_are_a_whole_result(tmp_path):
    measures = measured(scores_of(6), TWO_BY_THREE, group=GROUPS, age=AGES)
    check_result(measures, tmp_path)
    again = gm.read_result(tmp_path / "result.h5")
    pd.testing.assert_frame_equal(anova(again), anova(measures))
    assert "Analysis of variance" in (tmp_path / "report.html").read_text("utf-8")


def test_averages_are_pooled_by_tag_as_their_trials_would_be():
    subjects, _ = study(noise(0, 4, 6), TWO_BY_THREE)
    for evokeds in subjects.values():
        for evoked, count in zip(evokeds, [10, 20, 30] * 2, strict=True):
            evoked.nave = count
    component = {"c": ("Cz", 0.0, 0.5, "pos")}
    first = gm.measure_erps(subjects, ["left", "right"], component).table.iloc[0]
    parts = [e.get_data("Cz", tmin=0).mean() for e in subjects["sub-01"][:3]]
    assert first.mean_amplitude == pytest.approx(np.average(parts, weights=[1, 2, 3]))
    assert first.n_trials == 60
    with pytest.raises(ValueError, match="'left' shares trials with 'low'"):
        gm.measure_erps(subjects, ["left", "low"], component)


def test_bad_arguments():
    measures = measured(scores_of(3), LOADS, group=GROUPS)
    with pytest.raises(ValueError, match="no term 'side'. Choose from 'group'"):
        measures.pairwise("side")
    with pytest.raises(ValueError, match="measure must be"):
        measures.anova("area")
    with pytest.raises(ValueError, match="a dict of weights, or use anova"):
        measures.compare()
    with pytest.raises(ValueError, match="has its own groups"):
        measures.compare(["low", "mid"], groups=["a", "b"] * 12)
