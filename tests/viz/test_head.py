"""The pieces that figures of heads share."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.image import AxesImage

from mne_graphmine.viz._head import draw_topomap, inset_grid


def test_insets_are_in_reading_order_and_apart():
    _, ax = plt.subplots()
    insets = inset_grid(ax, 2, 3)
    ax.figure.draw_without_rendering()
    first = insets[0, 0].get_position()
    assert first.y0 > insets[1, 0].get_position().y1
    assert first.x1 == pytest.approx(insets[0, 1].get_position().x0)


@pytest.mark.parametrize(
    ("sensors", "drawn"),
    [
        (range(8), AxesImage),
        (range(7), PathCollection),
        ([*range(8), 0], PathCollection),
    ],
)
def test_few_or_coincident_sensors_are_coloured_and_not_interpolated(sensors, drawn):
    positions = np.random.default_rng(0).uniform(-0.7, 0.7, (8, 2))[list(sensors)]
    _, ax = plt.subplots()
    artist = draw_topomap(ax, positions, positions[:, 0], "RdBu_r", (-1, 1))
    assert isinstance(artist, drawn)
    assert artist.get_clim() == (-1, 1)
