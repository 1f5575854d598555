import numpy as np
from helpers import oddball
from numpy.testing import assert_allclose

import mne_graphmine as gm


def test_ordering_ranks_outliers_last_and_suits_plot_image():
    epochs = oddball(30, 0, artifact_fraction=0.1)
    found = gm.order_trials(epochs, "Pz")
    assert set(np.argsort(found.centrality)[:3]) == set(
        np.flatnonzero(epochs.metadata.artifact)
    )
    (figure,) = epochs.plot_image("Pz", order=found.order, show=False)
    drawn = figure.axes[0].images[0].get_array()
    assert_allclose(drawn, 1e6 * epochs.get_data("Pz")[found.order, 0])
