import numpy as np
import pytest
from helpers import as_epochs, oddball

import mne_graphmine as gm


def ratios(validation):
    return validation.to_data_frame().set_index("method").error_ratio


def test_validation_finds_the_gain_where_there_is_one():
    found = gm.validate_selection(
        oddball(60, 0, artifact_fraction=0.2), rng=0, n_splits=10
    )
    assert ratios(found)[["core", "weighted"]].max() < 0.7
    assert ratios(found)[["hubs_degree_4", "random"]].min() > 1
    assert found.verdict.startswith("Use the")


@pytest.mark.parametrize("seed", range(4))
def test_validation_reports_no_gain_on_noise(seed):
    found = gm.validate_selection(oddball(60, 0, response=0, rng=seed), "Pz", rng=0)
    assert found.verdict.startswith("No gain")
    assert ratios(found).min() > 0.97


def test_a_random_subset_costs_what_theory_says():
    epochs = as_epochs(np.random.default_rng(0).normal(size=(120, 1, 200)))
    others = {"plain": lambda half: half.average()}
    table = gm.validate_selection(
        epochs, others=others, rng=0, n_jobs=2
    ).to_data_frame()
    random, plain = table.set_index("method").loc[["random", "plain"]].itertuples()
    assert random.error_ratio == pytest.approx(
        (1 + 1 / random.fraction_kept) / 2, rel=0.07
    )
    assert plain.error_ratio == pytest.approx(1)


def test_held_out_real_trials(headset, attention):
    better = ["core", "weighted"]
    assert ratios(gm.validate_selection(headset["target"], rng=0))[better].max() < 0.9
    assert ratios(gm.validate_selection(attention, rng=0))[better].max() < 1.05


def test_small_conditions():
    with pytest.raises(ValueError, match="at least 8 trials in a condition"):
        gm.validate_selection(oddball(5, 5))
    with pytest.warns(RuntimeWarning, match="'target' is left out"):
        assert gm.validate_selection(oddball(12, 1), n_splits=2).conditions == [
            "standard"
        ]


def test_an_uncertain_gain_is_mentioned_but_not_claimed(headset):
    verdict = gm.validate_selection(headset["target"], "TP10", rng=0).verdict
    assert verdict.startswith("No gain is certain: the weighted average has 0.8")
