"""The curve of p against window length."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from connectivity.group.builders import by_link, threshold
from numpy.testing import assert_allclose
from result_checks import check_result


@pytest.fixture(scope="module")
def samples():
    """Return noise with a weak effect in one link, from 150 to 300 ms."""
    a, b = np.random.default_rng(0).normal(5, 1, (2, 12, 60, 6))
    a[:, 15:30, 2] += 1
    return a, b


def test_the_curve_is_that_of_running_each_length(samples):
    tuned = threshold(*samples, windows="tuned")
    curve = tuned.tuning
    assert curve.length.tolist() == [0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25]
    for row in curve.itertuples():
        fixed = threshold(*samples, windows=row.length, alpha=0.05 / 7)
        assert row.p_value == pytest.approx(min(7 * fixed.p_values.min(), 1))
        assert row.n_links == by_link(fixed.mask).any(axis=1).sum()
        assert fixed.tuning is None
    (chosen,) = curve[curve.chosen].itertuples()
    assert chosen.p_value == curve.p_value.min()
    assert_allclose(tuned.windows, threshold(*samples, windows=chosen.length).windows)


def test_the_length_that_shows_an_effect_best_is_chosen(samples):
    """The noise all but cancels over the effect's window, and over no other."""
    a, b = (sample.copy() for sample in samples)
    excess = (a - b)[:, 15:30, 2].mean(axis=1, keepdims=True) - 1
    a[:, 15:30, 2] -= 0.99 * excess
    tuned = threshold(a, b, windows="tuned")
    assert tuned.tuning.length[tuned.tuning.chosen].tolist() == [0.15]
    assert_allclose(tuned.windows[1], [0.15, 0.3])
    assert by_link(tuned.mask)[0, 1, 2]


def test_the_curve_is_plotted_saved_and_reported(samples, tmp_path):
    tuned = threshold(*samples, windows="tuned")
    figure = tuned.plot("tuning", show=False)
    drawn = figure.axes[0].lines[0]
    assert_allclose(drawn.get_xdata(), tuned.tuning.length * 1e3)
    assert_allclose(drawn.get_ydata(), tuned.tuning.p_value)
    plt.close(figure)
    check_result(tuned, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "p-value against window length" in page


def test_fixed_windows_have_no_curve(samples):
    with pytest.raises(ValueError, match="Compute with windows='tuned'"):
        threshold(*samples).plot("tuning", show=False)
