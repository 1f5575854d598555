import base64
import io
import re

import numpy as np
import pytest
from helpers import oddball
from matplotlib.image import imread
from numpy.testing import assert_array_equal

import mne_graphmine as gm


def test_the_numbers_are_those_of_the_single_steps(attention):
    window = {"tmin": 0.25, "tmax": 0.6}
    found = gm.report.analyze_recording(
        attention, "Pz", conditions=["position2"], min_degree=4, **window
    )
    kept = gm.select_trials(
        gm.set_rest_reference(attention)["position2"], "Pz", min_degree=4, **window
    )
    (row,) = found.table.itertuples()
    assert_array_equal(found.selected.selection, kept.selection)
    assert row.snr_kept == pytest.approx(gm.compute_snr(kept, "Pz", **window)[0])
    assert row.amplitude == pytest.approx(
        gm.measure_peak(kept, "Pz", **window).amplitude
    )


def test_the_report_has_the_verdict_the_warnings_and_whole_figures():
    with pytest.warns(RuntimeWarning, match="'target'"):
        page = "".join(gm.make_report(oddball(20, 1), "Pz", rng=0).html)
    assert "EEG reference: REST" in page
    assert "on held-out trials" in page
    assert "has 1 trial(s) and is kept whole" in page
    images = re.findall(r'data:image/png;base64,([^"]+)', page)
    assert len(images) == 3
    for encoded in images:  # a sheared image runs into its own margins
        assert np.all(imread(io.BytesIO(base64.b64decode(encoded)))[:, [0, -1]] == 1)


def test_only_results_are_added(epochs):
    with pytest.raises(TypeError, match="result must be one of Peak.* got EpochsArray"):
        gm.add_to_report(gm.make_report(epochs, min_degree=1), epochs)
