"""The search in each term of a design."""

import numpy as np
import pandas as pd
import pytest
from error_rates import assert_valid, generators
from factorial import FACES, MASKED, TWO_BY_THREE, WHOLE, bump, noise, study
from numpy.testing import assert_allclose
from result_checks import check_result

import mne_graphmine as gm
from mne_graphmine.cohort import apply_design
from mne_graphmine.effects._statistics import OmnibusStatistic

GROUPS = np.repeat(["a", "b", "c"], [5, 7, 12])
AGES = np.random.default_rng(0).uniform(20, 60, 24)
CUE = {"cue": ["x", "y"]}
LOADS = {"load": ["low", "mid", "high"]}


def find(subjects, design, **options):
    return gm.find_effects(subjects, design, **{"rng": 0, "alpha": 0.01} | options)


@pytest.fixture(scope="module")
def planted():
    """Three terms have an effect, each at its own place."""
    data = noise(0, 24, 6)
    data[:, 2::3] += 4 * bump(0.3, "Pz")  # the high load
    data[GROUPS == "b", :3] += 4 * bump(0.1, "C3")  # a group's sides
    data[GROUPS == "b", 3:] -= 4 * bump(0.1, "C3")
    data += np.multiply.outer(0.2 * (AGES - 40), bump(0.4, "Fz"))[:, None]
    subjects, design = study(data, TWO_BY_THREE, group=GROUPS, age=AGES)
    return subjects, find(subjects, design)


def test_each_effect_is_found_in_its_own_term(planted):
    _, effects = planted
    clearest = effects.table.groupby("term").first()
    places = {"load": ("Pz", 0.3), "group:side": ("C3", 0.1), "age": ("Fz", 0.4)}
    for term, (channel, latency) in places.items():
        assert clearest.channel[term] == channel
        assert clearest.latency[term] == pytest.approx(latency, abs=0.025)
    # Groups weigh equally, so one group's difference is also a main effect.
    assert set(clearest.index) == {*places, "side"}
    assert clearest.polarity[list(places)].tolist() == [0, 0, 1]
    assert 0.14e-6 < clearest.amplitude["age"] < 0.21e-6


def test_an_omnibus_effect_is_described_by_its_means(planted):
    _, effects = planted
    name = effects.table.query("term == 'load'").name.iloc[0]
    means = effects.cell_means().query("effect == @name").set_index("load")["mean"]
    assert_allclose(means * 1e6, [0, 0, 3.3], atol=0.5)
    pairs = effects.pairwise().query("effect == @name")
    assert pairs.difference.iloc[1] == pytest.approx(means["low"] - means["high"])
    assert "p_value" not in pairs
    assert "describe and do not test" in effects.sentences()[effects.index_of(name)]


def test_scores_have_the_levels_and_new_subjects_can_be_scored(planted):
    _, effects = planted
    assert {"group", "age", "side", "load", "term"} <= set(effects.scores())
    assert len(effects.scores(wide=True).columns) == 3 + 6 * len(effects.table)
    new, _ = study(np.ones((1, 6, 5, 61)), TWO_BY_THREE)
    assert_allclose(effects.scores(new).amplitude, 1e-6)
    assert effects.to_evoked("load").get_peak()[0] == "Pz"
    with pytest.raises(ValueError, match="Each term has an effect of its own"):
        effects.to_evoked()


def test_it_is_a_whole_result(planted, tmp_path):
    _, effects = planted
    check_result(effects, tmp_path, empty=True)  # as some of its terms are
    assert gm.read_result(tmp_path / "result.h5").sentences() == effects.sentences()


def test_terms_choose_maps_and_can_be_corrected_for(planted):
    subjects, effects = planted
    chosen = ["side:group", "side:load"]
    some = find(subjects, effects.design, terms=chosen, correct_terms=True)
    assert some.terms.term.tolist() == ["group:side", "side:load"]
    alone = effects.terms.set_index("term").smallest_p[some.terms.term]
    assert_allclose(some.terms.smallest_p, np.minimum(2 * alone, 1))
    with pytest.raises(ValueError, match="no term 'sex'"):
        find(subjects, effects.design, terms="sex")
    with pytest.raises(ValueError, match="holds its own groups"):
        find(subjects, effects.design, groups=GROUPS)


@pytest.mark.parametrize("between", [None, "groups", "covariate"])
def test_two_conditions_give_the_answer_of_the_plain_call(between):
    values = {"groups": np.repeat(["a", "b"], [9, 15]), "covariate": AGES}
    columns = {between: values[between]} if between else {}
    data = noise(0, 24, 2)
    data[:, 0] += np.multiply.outer(AGES / 10 + 3 * (np.arange(24) < 9), bump())
    subjects, design = study(data, CUE, **columns)
    plain = find(subjects, ["x", "y"], **columns).table
    table = find(subjects, design, terms=design.terms[-1]).table
    assert len(plain)
    pd.testing.assert_frame_equal(table.drop(columns="term"), plain, rtol=1e-7, atol=0)


def test_the_omnibus_map_is_its_formula():
    data = noise(0, 24, 3)[:, :, 0]
    subjects, design = study(noise(0, 24, 3), LOADS, group=GROUPS)
    term = apply_design(design, list(subjects), 3).term("group:load")
    fit = term.model.fit(term.contrasts(data))
    # The same hypothesis in other coordinates: differences from the last level.
    differences = data[:, :2] - data[:, 2:]
    groups = [differences[name == GROUPS] for name in "abc"]
    means = np.concatenate([group.mean(axis=0) for group in groups])
    contrast = np.kron([[1, 0, -1], [0, 1, -1]], np.eye(2))
    covariances = np.zeros((61, 6, 6))
    for index, group in enumerate(groups):
        block = slice(2 * index, 2 * index + 2)
        covariances[:, block, block] = [np.cov(x) / len(group) for x in group.T]
    covariances = contrast @ covariances @ contrast.T
    totals, estimates = covariances + covariances.mean(axis=0), (contrast @ means).T
    squares = np.einsum("pa,pab,pb->p", estimates, np.linalg.inv(totals), estimates)
    assert_allclose(OmnibusStatistic(fit).values, np.sqrt(squares), rtol=1e-4)


def test_a_null_result_says_what_could_have_been_found(tmp_path):
    data = noise(0, 20, 2)
    nothing = find(*study(data, CUE))
    assert "80% power for an effect of about 0." in nothing.summary()
    check_result(nothing, tmp_path, empty=True)
    # A plateau at every channel keeps its size under smoothing.
    plateau = nothing.terms.detectable.item() * 1e6 * np.ones((5, 1))
    for factor, is_found in [(0.2, False), (1.5, True)]:
        changed = data.copy()
        changed[:, 0, :, 20:30] += factor * plateau
        assert bool(len(find(*study(changed, CUE)).table)) == is_found


@pytest.mark.filterwarnings("ignore:Some values", "ignore:.*the robust test")
def test_each_term_keeps_its_error_rate_beside_other_effects():
    """The small group varies most, and is confounded with an age that has an effect."""
    terms = ["group", "load", "group:load"]

    def p_values(rng):
        ages = rng.normal(size=24) + (GROUPS == "c")
        data = noise(rng, 24, 3) * np.array([1, 1, 2])[:, None, None]
        data[GROUPS == "a"] *= 2
        data += np.multiply.outer(np.outer(ages - ages.mean(), [1, 2, 4]), bump())
        both = study(data, LOADS, group=GROUPS, age=ages)
        search = find(
            *both, terms=terms, n_permutations=99, rng=rng, tmin=0.2, tmax=0.3
        )
        anova = gm.measure_erps(*both, WHOLE).anova(n_permutations=99, rng=rng)
        return [*search.terms.smallest_p, *anova.set_index("term").p_robust[terms]]

    for found in np.transpose([p_values(rng) for rng in generators(100)]):
        assert_valid(found, [0.2])


def test_real_factorial_studies(data):
    faces = find(data / "face_n170", gm.Design(**FACES), terms="object:form")
    assert faces.table.latency[0] == pytest.approx(0.13, abs=0.01)
    masked = find(data / "masked_faces", gm.Design(MASKED))
    assert set(masked.table.term) == {"exposure"}
    pooled = find(data / "masked_faces", ["16ms", "166ms"])
    assert_allclose(pooled.table.amplitude, masked.table.amplitude, rtol=1e-6)
