import mne
import numpy as np
import pytest
from helpers import oddball
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import mne_graphmine as gm
from mne_graphmine._inputs import head_coordinates
from mne_graphmine.step import (
    GRID_X,
    GRID_Y,
    Parcel,
    global_field_power,
    topographic_similarity,
)
from mne_graphmine.step.parcellation._segmentation import segment

BLOBS = [(8e-6, 0.402, 0.1, -0.45), (-5e-6, 0.151, -0.3, 0.3)]  # volts, s, x, y
WIDE = {"wide": (0, 40)}


def blob(size, latency, x0, y0, x, y, t, carrier=0.0, width=0.03):
    place = np.exp(-((x - x0) ** 2 + (y - y0) ** 2) / (2 * 0.3**2))
    course = np.exp(-0.5 * ((t - latency) / width) ** 2) * np.cos(
        2 * np.pi * carrier * (t - latency)
    )
    return size * place[..., None] * course


def planted(blobs=BLOBS, sfreq=256.0, channels=64, **shape):
    template = oddball(1, 1, sfreq=sfreq, channels=channels)
    x, y = head_coordinates(template.info, template.ch_names).T
    data = sum(blob(*peak, x, y, template.times, **shape) for peak in blobs)
    return mne.EvokedArray(data, template.info, template.tmin)


@pytest.mark.parametrize("sfreq", [128.0, 256.0, 1000.0])
def test_planted_blobs_come_back_with_their_extent(sfreq):
    found = gm.parcellate_evoked(planted(sfreq=sfreq), bands=WIDE)
    assert len(found.steps) == 2
    grid = np.meshgrid(GRID_X, GRID_Y, indexing="ij")
    for step, (size, latency, x, y) in zip(
        found.steps.itertuples(), BLOBS, strict=True
    ):
        assert step.polarity == np.sign(size)
        assert step.amplitude == pytest.approx(size, rel=0.06)
        assert abs(step.latency - latency) < 0.001
        assert max(abs(step.x - x), abs(step.y - y)) <= 0.075
        assert step.offset - step.onset == pytest.approx(2.355 * 0.03, abs=0.008)
        truth = blob(1, latency, x, y, *grid, found.times) >= 0.5
        inside = found.labels("wide") == step.Index
        assert (inside & truth).sum() / (inside | truth).sum() > 0.9
        assert step.gfp == pytest.approx(
            np.sqrt(np.mean(found.volume("wide")[inside] ** 2))
        )


@pytest.mark.parametrize(
    ("band", "carrier"), [("delta", 2), ("theta", 5.5), ("alpha", 10), ("beta", 20)]
)
def test_padding_and_filtering_do_not_move_latencies(band, carrier):
    evoked = planted([(5e-6, 0.3, 0, 0)], carrier=carrier, width=0.1)
    evoked.data += 1e-3  # an offset, which padding with zeros would turn into steps
    top = gm.parcellate_evoked(evoked, bands=[band]).steps.iloc[0]
    assert (top.polarity, top.channel) == (1, "Cz")
    assert abs(top.latency - 0.3) < 0.002


def test_caps_share_one_grid_and_nothing_is_extrapolated():
    dense = planted([(5e-6, 0.3, -0.45, -0.55)])
    sparse = dense.copy().pick(oddball(1, 1).ch_names)
    found = [gm.parcellate_evoked(cap, bands=WIDE) for cap in (dense, sparse)]
    assert_allclose(*(cap.steps[["x", "y"]][:1] for cap in found), atol=0.076)
    covered = [np.isfinite(cap.volume("wide")[..., 0]) for cap in found]
    assert covered[0].shape == (33, 37)
    assert covered[1].sum() < covered[0].sum()
    assert (found[1].labels("wide")[~covered[1]] == -1).all()


@given(st.integers(0, 2**32), st.floats(0, 1))
def test_parcels_are_disjoint_connected_and_above_half(seed, prominence):
    volume = ndimage.gaussian_filter(
        np.random.default_rng(seed).normal(size=(14, 9, 8)), 1
    )
    parcels, owners = segment(volume, 0.2, prominence), np.zeros(volume.size)
    for peak, voxels in parcels:
        owners[voxels] += 1
        shares = volume.ravel()[voxels] / volume.ravel()[peak]
        assert 0.5 - 1e-6 <= shares.min() <= shares.max() == 1
        assert (
            ndimage.label(
                np.isin(np.arange(volume.size), voxels).reshape(volume.shape)
            )[1]
            == 1
        )
    assert owners.max() == 1
    assert parcels[0][0] == np.abs(volume).argmax()


def test_a_deep_valley_divides_and_a_shallow_one_does_not():
    def parcels(values):
        return [
            voxels.tolist()
            for _, voxels in segment(np.reshape(values, (-1, 1, 1)), 0.2, 0.3)
        ]

    assert parcels([0.4, 0.6, 1, 0.55, 0.9, 0.46, 0.1]) == [[1, 2, 3], [4, 5]]
    assert parcels([0.4, 0.6, 1, 0.8, 0.9, 0.46, 0.1]) == [[1, 2, 3, 4]]
    assert parcels([1, -0.8, 0, 0.15]) == [[0], [1]]
    assert parcels([1, 0, 0.21, 0.11, 0, 0.19]) == [[0], [2, 3]]


def test_equations_by_hand():
    one = Parcel(np.array([1, 2, 3]), np.array([1.0, 2, 3]))
    other = Parcel(np.array([2, 3, 4]), np.array([2.0, 6, 4]))
    # Deviations are (-1, 0, 1) and (-2, 2, 0); voxels 2 and 3 give 0 * -2 + 1 * 2.
    assert topographic_similarity(one, other) == pytest.approx(2 / np.sqrt(2 * 8))
    assert topographic_similarity(one, one) == pytest.approx(1)
    assert (
        topographic_similarity(one, Parcel(np.array([8, 9]), np.array([1.0, 2]))) == 0
    )
    assert global_field_power(np.array([3.0, -4])) == pytest.approx(np.sqrt(12.5))


def test_to_evoked_returns_the_chosen_activity():
    evoked = planted()
    found = gm.parcellate_evoked(evoked, bands=WIDE)
    negative = found.to_evoked(found.steps[found.steps.polarity < 0])
    inside = negative.data != 0
    assert_array_equal(negative.times, evoked.times)
    assert_allclose(negative.data[inside], evoked.data[inside], rtol=0.02)
    assert negative.data.max() == 0
    assert inside[evoked.data < -3.2e-6].all()
    assert_allclose(found.to_evoked().data, negative.data + found.to_evoked(0).data)
    with pytest.raises(ValueError, match="rows of the table, which has 2"):
        found.to_evoked([5])


def test_to_evoked_starts_and_ends_with_the_step():
    found = gm.parcellate_evoked(planted(sfreq=250.0), bands=WIDE, tmin=0.05)
    for step in found.steps.itertuples():
        evoked = found.to_evoked(step.Index)
        active = evoked.times[evoked.data.any(axis=0)]
        assert_allclose(active[[0, -1]], [step.onset, step.offset], atol=0.0041)
        assert active.mean() == pytest.approx(step.latency, abs=0.002)


@pytest.mark.parametrize(
    ("window", "latency"), [({"tmin": 0.16}, 0.402), ({"tmax": 0.39}, 0.151)]
)
def test_a_peak_at_the_edge_of_the_window_is_no_step(window, latency):
    found = gm.parcellate_evoked(planted(), bands=WIDE, **window)
    assert found.steps.latency.tolist() == pytest.approx([latency], abs=0.001)


def test_no_part_of_a_channels_offset_passes_a_band():
    evoked = planted()
    expected = gm.parcellate_evoked(evoked, bands=["delta"]).volume("delta")
    evoked.data += np.linspace(-0.01, 0.01, 64)[:, None]
    found = gm.parcellate_evoked(evoked, bands=["delta"]).volume("delta")
    assert_allclose(found, expected, atol=1e-12)


def test_the_figure_shows_each_step_at_its_place_and_in_its_colour():
    found = gm.parcellate_evoked(planted(), bands=WIDE)
    ax = found.plot(times=[0.404, 0.152], show=False).axes[0]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["152", "404"]
    colours = {line.get_label(): to_rgba(line.get_color()) for line in ax.lines}
    assert colours["Positive STEP"] != colours["Negative STEP"]

    by_time = zip(ax.images, ax.collections, BLOBS[::-1], strict=True)
    for image, outline, (size, _, x, y) in by_time:
        pixels = image.get_array()
        row, column = np.unravel_index(np.abs(pixels).argmax(), pixels.shape)
        assert image.origin == "lower"
        assert_allclose([GRID_X[column], GRID_Y[row]], [x, y], atol=0.076)
        assert pixels[row, column] == pytest.approx(size / 8e-6, abs=0.05)

        map_centre = np.reshape(image.get_extent(), (2, 2)).mean(axis=1)
        outline_centre = outline.get_paths()[0].vertices.mean(axis=0)
        assert_allclose(outline_centre - map_centre, [x, y], atol=0.076)
        sign = "Positive" if size > 0 else "Negative"
        assert tuple(outline.get_edgecolor()[0]) == colours[f"{sign} STEP"]


def test_meg_takes_one_type(meg_eeg):
    with pytest.raises(ValueError, match="one channel type at a time"):
        gm.parcellate_evoked(meg_eeg)
    with pytest.raises(ValueError, match="picks='mag'"):
        gm.parcellate_evoked(meg_eeg, picks="grad")
    steps = gm.parcellate_evoked(meg_eeg, picks="mag").steps
    assert set(steps.polarity) == {-1, 1}
    assert steps.channel.str.startswith("MEG").all()
