"""A rule that no effect could pass says so, and what it needs is enough."""

import re

import numpy as np
import pytest
from connectivity.group.builders import by_link, threshold

NBS = {"correction": "nbs"}


def with_huge_effect(sizes, **options):
    """Plant 100 SD in one link of 45, in the first 100 ms of 500."""
    rng = np.random.default_rng(0)
    a, b = (rng.normal(5, 1, (size, 50, 45)) for size in sizes)
    a[:, :10, 0] += 100
    return threshold(a, b, **options)


@pytest.mark.parametrize(
    ("options", "needed"),
    [
        # 225 tests: 2 / 2**14 * 225 is 0.027, and twice that is too much.
        ({"test": "wilcoxon"}, 14),
        ({"test": "wilcoxon", "correction": "fdr_flat"}, 14),
        # 7 lengths, of which the longest makes 90 tests: 2 / 2**15 * 90 * 7 is 0.038.
        ({"test": "wilcoxon", "windows": "tuned"}, 15),
        # 2 / comb(16, 8) * 225 is 0.035.
        ({"test": "mannwhitney"}, 8),
        ({"test": "mannwhitney", "paired": False}, 8),
        (NBS, 6),
        (NBS | {"paired": False}, 4),
    ],
)
def test_the_warning_names_the_fewest_subjects_that_do(options, needed):
    message = (
        rf"cannot reach alpha=0.05.* needs at least {needed} (and {needed} )?subjects"
    )
    with pytest.warns(RuntimeWarning, match=message):
        assert not with_huge_effect([needed - 1] * 2, **options).mask.any()
    assert by_link(with_huge_effect([needed] * 2, **options).mask)[0, 0, 0]


def test_permutations_that_draw_the_true_labels_are_allowed_for():
    options = NBS | {"windows": "tuned"}
    with pytest.warns(RuntimeWarning, match="after trying 7 window lengths") as log:
        assert not with_huge_effect((8, 8), **options).mask.any()
    needed = int(re.search(r"at least (\d+) subjects", str(log[0].message))[1])
    assert 9 <= needed <= 11  # 7 * 2 / 2**9 is 0.027
    assert with_huge_effect((needed, needed), **options).mask.any()


def test_only_the_smaller_group_has_to_grow():
    # 1 / comb(11, 2) is 0.018, and 1 / comb(12, 3) is 0.0045.
    with pytest.warns(
        RuntimeWarning, match="With 2 and 9 subjects.* needs at least 3 and 9"
    ):
        with_huge_effect((2, 9), paired=False, alpha=0.01, **NBS)


@pytest.mark.parametrize(("windows", "needed"), [(0.1, 19), ("tuned", 139)])
def test_the_warning_names_the_fewest_permutations_that_do(windows, needed):
    options = NBS | {"windows": windows}
    with pytest.warns(RuntimeWarning, match=f"needs n_permutations={needed},"):
        found = with_huge_effect((20, 20), n_permutations=needed - 1, **options)
    assert not found.mask.any()
    assert with_huge_effect((20, 20), n_permutations=needed, **options).mask.any()
