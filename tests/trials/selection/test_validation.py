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


def with_ratios(by_split):
    """Return a validation in which each method has these error ratios."""
    errors = 3 * np.column_stack(list(by_split.values()))
    return gm.SelectionValidation(
        methods=list(by_split),
        conditions=["a"],
        errors=errors[np.newaxis],
        plain_errors=np.full((1, len(errors)), 3.0),
        fraction_kept=np.ones(len(by_split)),
        params={},
    )


@pytest.mark.parametrize(
    ("ratio", "spread", "opening"),
    [(0.8, 0.1, "Use "), (0.8, 0.3, "No gain is certain"), (0.95, 0.3, "No gain:")],
)
def test_an_uncertain_gain_is_mentioned_but_not_claimed(ratio, spread, opening):
    splits = spread * np.linspace(-1, 1, 41)
    verdict = with_ratios({"core": 1 + splits, "weighted": ratio + splits}).verdict
    assert verdict.startswith(opening)
    assert "weighted average" in verdict
    assert f"{ratio:.2f}" in verdict


def test_an_outcome_needs_all_splits_and_more_than_a_trifle():
    spread = np.linspace(-1, 1, 41)
    by_split = {
        "better": 0.8 + 0.1 * spread,
        "worse": 1.2 + 0.1 * spread,
        "mostly better": 0.8 + 0.3 * spread,
        "mostly worse": 1.2 + 0.3 * spread,
        "a trifle better": 0.99 + 0.001 * spread,
    }
    table = with_ratios(by_split).to_data_frame()
    assert table.outcome.tolist() == ["better", "worse"] + ["unclear"] * 3
    first = table.loc[0, ["error_ratio", "ci_low", "ci_high"]]
    assert first.tolist() == pytest.approx([0.8, 0.705, 0.895])


def test_each_row_is_its_public_function_on_the_same_halves():
    others = {
        "auto": lambda half: gm.select_trials(half).average(),
        "4": lambda half: gm.select_trials(half, min_degree=4).average(),
        "central": lambda half: gm.select_trials(half, method="core").average(),
        "weights": gm.robust_average,
    }
    epochs = oddball(40, 0, artifact_fraction=0.2).pick("Pz")
    found = ratios(gm.validate_selection(epochs, others=others, n_splits=2, rng=0))
    ours = found[["hubs_auto", "hubs_degree_4", "core", "weighted"]]
    assert ours.tolist() == pytest.approx(found[list(others)].tolist())
