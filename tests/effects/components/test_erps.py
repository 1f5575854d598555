import warnings
import weakref

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD, as_epochs, oddball, renamed_events, with_values
from hypothesis import given
from hypothesis import strategies as st
from mne.stats import erp
from numpy.testing import assert_allclose
from result_checks import check_result

import mne_graphmine as gm
from mne_graphmine.effects.components import _erps
from mne_graphmine.effects.components._waveform_measures import (
    fractional_area_latency,
    local_peak,
)

CONDITIONS = ["target", "standard"]
P3 = {"P3": ("Pz", 0.25, 0.5, "pos")}
MEASURES = [
    "mean_amplitude",
    "peak_amplitude",
    "peak_latency",
    "fractional_area_latency",
]


@pytest.fixture
def epochs():
    return oddball(12, 12, response=5)


def table_of(subjects, conditions=CONDITIONS, components=P3, **options):
    return gm.measure_erps(subjects, conditions, components, **options).to_data_frame()


def gaussian(times, latency, width=0.05):
    return np.exp(-0.5 * ((times - latency) / width) ** 2)


def as_evoked(data, sfreq=100.0, ch_types="eeg"):
    data = np.atleast_2d(data)
    return mne.EvokedArray(
        data, mne.create_info(len(data), sfreq, ch_types), comment="a"
    )


@pytest.mark.parametrize(
    ("channels", "tmin", "tmax", "polarity"),
    [(["Pz"], 0.3, 0.6, "pos"), (["PO7", "PO8", "O2"], 0.22, 0.34, "neg")],
)
def test_real_trials_agree_with_mne(attention, channels, tmin, tmax, polarity):
    component = {"c": (channels, tmin, tmax, polarity)}
    (row,) = table_of([attention], "position1", component).itertuples()
    trials = attention["position1"].pick(channels).crop(tmin, tmax)
    evoked = trials.average()
    assert (row.n_trials, row.flag) == (40, "")
    assert row.mean_amplitude == pytest.approx(evoked.data.mean(), rel=1e-9)

    peak = erp.compute_peak(evoked, mode=polarity, average=True).iloc[0]
    assert_allclose(
        [row.peak_amplitude, row.peak_latency], peak[["amplitude", "latency"]].tolist()
    )
    # MNE gives the first sample after the crossing.
    area = erp.compute_frac_area_latency(evoked, mode=polarity, average=True)
    assert 0 <= area.fractional_area_latency[0] - row.fractional_area_latency < 1 / 128

    # MNE divides the variance by n, and leaves out the last sample.
    pooled = trials.get_data().mean(axis=1, keepdims=True)
    padded = as_epochs(np.pad(pooled, [(0, 0), (0, 0), (0, 1)]))
    assert_allclose(row.sme, erp.compute_sme(padded)[0] * np.sqrt(40 / 39))


@pytest.mark.filterwarnings("ignore:.*(missing|With fewer trials|are flat)")
@pytest.mark.parametrize(
    ("folder", "conditions", "component", "microvolts"),
    [
        ("face_n170", ["faces", "cars"], ("PO8", 0.11, 0.15, -1), -3.6),
        ("spatial_cueing", ["valid", "invalid"], (["PO7", "PO8"], 0.09, 0.14, 1), 1.8),
    ],
)
def test_textbook_effects(data, folder, conditions, component, microvolts):
    table = table_of(
        sorted((data / folder).glob("*.fif")), conditions, {"c": component}
    )
    first, second = table.groupby("condition", sort=False).mean_amplitude.mean()
    assert 1e6 * (first - second) == pytest.approx(microvolts, rel=0.1)
    assert table.peak_amplitude.notna().all()


@pytest.mark.parametrize("sfreq", [100.0, 256.0, 1000.0])
@pytest.mark.parametrize(("fraction", "z"), [(0.5, 0), (0.1587, -1)])
def test_a_planted_wave_at_any_rate(sfreq, fraction, z):
    wave = -3 * gaussian(np.arange(sfreq) / sfreq, 0.413)
    component = {"N": ("0", 0.15, 0.75, "neg")}
    table = table_of([[as_evoked(wave, sfreq)]], "a", component, fraction=fraction)
    (row,) = table.itertuples()
    assert row.fractional_area_latency == pytest.approx(0.413 + z * 0.05, abs=5e-4)
    assert row.peak_latency == pytest.approx(0.413, abs=0.5 / sfreq)
    assert row.peak_amplitude == pytest.approx(-3, rel=0.01)
    area = -3 * 0.05 * np.sqrt(2 * np.pi)
    assert row.mean_amplitude == pytest.approx(area / 0.6, rel=0.02)


def test_a_local_peak_is_neither_a_neighbours_flank_nor_a_ripple_on_it():
    times = np.arange(1000) / 1000
    wave = gaussian(times, 0.2, 0.02) + 5 * gaussian(times, 0.4)
    wave += 0.03 * np.sin(2 * np.pi * 250 * times) * (times > 0.28)
    wave[340] += 0.2
    _, latency, flag = local_peak(wave, times, slice(150, 351), "pos")
    assert (latency, flag) == (pytest.approx(0.2, abs=1e-3), None)
    assert local_peak(wave, times, slice(200, 351), "pos")[1:] == (latency, None)
    assert local_peak(wave, times, slice(300, 351), "pos")[2] == "edge"


@given(st.integers(0, 1000), st.floats(-50, 50))
def test_peaks_follow_offset_and_sign_and_areas_follow_time(seed, offset):
    times = np.arange(60) / 200
    wave = np.random.default_rng(seed).normal(size=60)
    amplitude, latency, _ = local_peak(wave, times, slice(10, 50), "pos")
    moved = local_peak(offset - wave, times, slice(10, 50), "neg")
    assert moved[:2] == pytest.approx((offset - amplitude, latency))
    forward = fractional_area_latency(wave, times, "pos", 0.3)
    backward = fractional_area_latency(-wave[::-1], times, "neg", 0.7)
    assert forward + backward == pytest.approx(times[-1])


@pytest.mark.parametrize(
    "description",
    [
        ["Pz", 0.25, 0.5, 1],
        (["Pz"], (0.25, 0.5), "pos"),
        {"channels": ["Pz"], "tmin": 0.25, "tmax": 0.5, "polarity": np.int64(1)},
        {"picks": "Pz", "window": (0.25, 0.5), "polarity": "pos"},
    ],
)
def test_every_way_to_describe_a_component(epochs, description):
    found = table_of([epochs], components={"P3": description})
    pd.testing.assert_frame_equal(found, table_of([epochs]))


def test_every_kind_of_subject(epochs, tmp_path):
    averages = epochs.average(by_event_type=True)
    epochs.save(tmp_path / "a-epo.fif")
    mne.write_evokeds(tmp_path / "a-ave.fif", averages)
    subjects = {
        "trials": epochs,
        "file of trials": tmp_path / "a-epo.fif",
        "list": averages,
        "dict": {name: epochs[name].average() for name in CONDITIONS},
        "file of averages": str(tmp_path / "a-ave.fif"),
    }
    components = P3 | {"N1": (["Fz", "Cz"], 0.05, 0.15, "abs")}
    found = gm.measure_erps(subjects, CONDITIONS, components)
    table = found.to_data_frame()
    assert list(table) == [
        "subject",
        "condition",
        "component",
        "n_trials",
        *MEASURES,
        "sme",
        "flag",
    ]
    assert table.condition[:4].tolist() == ["target"] * 2 + ["standard"] * 2
    values = table[["n_trials", *MEASURES]].to_numpy().reshape(5, -1)
    assert_allclose(values, values[[0] * 5], rtol=1e-4)
    assert table.sme.isna().tolist() == [False] * 8 + [True] * 12
    assert "SME is missing for 3 subjects given as averages" in found.summary()
    assert_allclose(found.waveforms[2, 1, 0], epochs["standard"].average("Pz").data[0])


def test_subjects_are_matched_by_name_and_time(epochs):
    other = epochs.copy().reorder_channels(epochs.ch_names[::-1]).crop(0, 0.7)
    by_index = {"P3": (epochs.ch_names.index("Pz"), 0.25, 0.5, 1)}
    finer = epochs.copy().resample(512)
    found = gm.measure_erps([epochs, other, finer], "target", by_index)
    values = found.table[MEASURES].to_numpy()
    assert_allclose(values[1], values[0])
    assert_allclose(values[2], values[0], rtol=0.05)
    assert_allclose(found.times, other.times)
    with pytest.raises(
        ValueError, match="Subject '1': Component 'P3': .* channel 'Pz'"
    ):
        table_of([epochs, other.drop_channels("Pz")])


def test_one_subjects_trials_are_in_memory_at_a_time(epochs, monkeypatch):
    read = _erps.subject_recording
    earlier = []

    def watched(subject, conditions):
        assert all(reference() is None for reference in earlier)
        recording = read(subject, conditions)
        earlier.append(weakref.ref(recording))
        earlier.append(weakref.ref(recording._data))
        return recording

    monkeypatch.setattr(_erps, "subject_recording", watched)
    assert len(table_of([epochs.copy() for _ in range(3)])) == len(earlier) == 6


def test_bad_channels_are_left_out_aloud(epochs, tmp_path):
    data = epochs.get_data()
    data[:, epochs.ch_names.index("Pz")] = np.nan
    spoilt = with_values(epochs, data)
    spoilt.info["bads"] = ["Pz"]
    subjects = {"spoilt": spoilt, "whole": epochs}
    with pytest.warns(RuntimeWarning, match="'spoilt' is measured without the bad"):
        table = table_of(subjects, "target", {"P3": (["Pz", "Cz"], 0.25, 0.5, 1)})
    at_cz = table_of([epochs], "target", {"P3": ("Cz", 0.25, 0.5, 1)})
    assert_allclose(table[MEASURES][:1], at_cz[MEASURES])
    assert table.flag.tolist() == ["bad channel", ""]

    with pytest.warns(RuntimeWarning, match="1 of 1 rows have no good channel"):
        found = gm.measure_erps([spoilt], "target", P3)
    assert found.table[[*MEASURES, "sme"]].isna().all(axis=None)
    check_result(found, tmp_path)


def test_a_peak_below_zero_counts_and_its_missing_area_is_counted():
    evoked = as_evoked(gaussian(np.arange(100) / 100, 0.4) - 3)
    with pytest.warns(RuntimeWarning, match="1 of 1 rows have no area of the wanted"):
        (row,) = table_of([[evoked]], "a", {"P": ("0", 0.2, 0.6, 1)}).itertuples()
    assert (row.peak_amplitude, row.peak_latency) == pytest.approx((-2, 0.4))
    assert row.flag == "wrong sign; no area"


def test_flat_copied_and_single_trials_are_named(epochs):
    def messages(subject):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            table_of([subject], "target")
        return " ".join(str(warning.message) for warning in caught)

    targets = epochs["target"]
    data = targets.get_data()
    data[0] = 0
    data[1] = data[2]
    said = messages(with_values(targets, data))
    assert "1 trial(s) are flat" in said
    assert "duplicated, so the SME is too small" in said
    assert "have one trial, and so no SME" in messages(targets[0])
    said = messages([with_values(targets, 0 * data).average()])
    assert "Channel 'Pz' is flat" in said
    assert "1 of 1 rows are flat" in said


def test_unequal_counts_point_to_the_mean():
    with pytest.warns(RuntimeWarning, match="'standard' have 20 .* mean amplitudes"):
        found = gm.measure_erps([oddball(20, 15, response=5)], CONDITIONS, P3)
    assert "Compare mean amplitudes" in found.summary()
    with pytest.warns(RuntimeWarning, match="from 8 to 20 trials of 'target'"):
        table_of([oddball(0, n, response=5) for n in (8, 20)], "target")


def test_meg(meg_eeg):
    def measure(channels):
        component = {"M100": (channels, 0.06, 0.14, "abs")}
        return gm.measure_erps([[meg_eeg]], meg_eeg.comment, component)

    magnetometers = meg_eeg.copy().pick("mag").crop(0.06, 0.14)
    channel, latency, amplitude = magnetometers.get_peak(return_amplitude=True)
    found = measure(channel)
    assert_allclose(
        found.table[["peak_amplitude", "peak_latency"]], [[amplitude, latency]]
    )
    assert found.plot(show=False).axes[1].get_ylabel() == "Amplitude (fT)"
    with pytest.raises(ValueError, match="'M100': .* types 'grad', 'mag'"):
        measure("meg")
    with pytest.warns(RuntimeWarning, match="gradiometers with their signs"):
        measure(meg_eeg.copy().pick("grad").ch_names[:2])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"components": {}}, TypeError, "components must be a dict"),
        ({"components": {"P": ("Pz", 0.2, 0.5)}}, TypeError, "'P' is .* Give"),
        ({"components": {"P": "Pz"}}, TypeError, "'P' is 'Pz'. Give"),
        ({"components": {"P": {"picks": "Pz"}}}, ValueError, "has the keys 'picks'"),
        ({"components": {"P": ("Pz", 0.2, 0.5, 0)}}, ValueError, "'pos' or 1"),
        ({"components": {"P": ("Pz", None, 0.5, 1)}}, TypeError, "tmin of component"),
        ({"components": {"P": ("Pz", 0.3, 0.3, 1)}}, ValueError, "has 1 sample"),
        ({"conditions": ["target"] * 2}, ValueError, "each condition once"),
        (
            {"conditions": {"target": 1}},
            TypeError,
            "a name, a list of names or a Design",
        ),
        ({"conditions": "novel"}, ValueError, "Subject '0': .*condition 'novel'"),
        ({"fraction": 50}, ValueError, "fraction must be above 0 and below 1"),
    ],
)
def test_bad_arguments(epochs, options, error, message):
    with pytest.raises(error, match=message):
        table_of([epochs], **options)


def test_it_does_all_that_results_do_and_draws_its_table(tmp_path):
    conditions = AWKWARD[3:5]
    subjects = {
        name: renamed_events(oddball(8, 8, rng=seed, response=9), conditions)
        for seed, name in enumerate(AWKWARD[2:5])
    }
    components = {"$P_$": ("Pz", 0.1, 0.6, "abs"), "<b>x": ("eeg", 0.05, 0.5, "abs")}
    found = gm.measure_erps(subjects, conditions, components)
    check_result(found, tmp_path)
    _, axes = plt.subplots(1, 3)
    found.plot(component="<b>x", axes=axes, show=False)
    rows = found.table[found.table.component == "<b>x"]
    drawn = [line.get_ydata() for line in axes[1].lines[:3]]
    assert_allclose(np.ravel(drawn), 1e6 * rows.mean_amplitude)


def test_one_subjects_figure_shows_the_sme(epochs):
    found = gm.measure_erps([epochs], CONDITIONS, P3)
    _, amplitudes, latencies = found.plot(show=False).axes
    bars = np.array(amplitudes.collections[-1].get_segments())
    assert_allclose(np.ptp(bars[..., 1], axis=1), 2e6 * found.table.sme)
    assert latencies.get_ylim()[0] <= 250 < 500 <= latencies.get_ylim()[1]
