"""Each format's trials are those of plain MNE code with the right options."""

from datetime import UTC, datetime

import mne
import numpy as np
import pytest
import scipy.io
from helpers import quiet_peer
from numpy.testing import assert_allclose
from recordings import lab
from recordings.lab import (
    BOTH,
    CHANNELS,
    CODES,
    NAMES,
    ONSETS,
    assert_same_trials,
    cells,
    cut,
    make_raw,
    names_of,
    read,
    saved,
    struct_array,
)

import mne_graphmine as gm

BY_CODE = ["target=1", "standard=2"]


@pytest.mark.parametrize("name", ["a_raw.fif", "a.fif.gz", "a.vhdr", "a.edf", "a.set"])
def test_continuous_formats(tmp_path, name):
    path = saved(make_raw(), tmp_path / name)
    plain = mne.io.read_raw(path, verbose="error")
    assert_same_trials(gm.read_recording(path, conditions=BOTH), cut(plain))


def test_a_recording_that_does_not_start_at_sample_zero(tmp_path):
    raw = make_raw(triggers={"STI": lab.pulses()}, first_samp=12345)
    raw.annotations.append(raw.first_time + 3.7, 0.1, "BAD_blink")
    path = saved(raw, tmp_path / "a_raw.fif")
    for conditions in (BOTH, BY_CODE):
        assert_same_trials(read(path, conditions)[0], cut(raw, np.arange(12) != 1))


@pytest.mark.parametrize(
    "target", ["Stimulus/S  1", "Stimulus/S 1", "S1", "S 1", "1", "Stimulus/S1"]
)
def test_brainvision_names_with_any_spaces(tmp_path, target):
    names = ["Stimulus/S  1", "Stimulus/S 11", "Response/R  1"] * 4
    path = saved(make_raw(names), tmp_path / "a.vhdr")
    epochs, _ = read(path.with_suffix(".eeg"), [target])
    assert epochs.events[:, 0].tolist() == ONSETS[::3].tolist()
    assert list(epochs.event_id) == [target]


def test_brainvision_segments_and_bad_intervals(tmp_path):
    path = saved(make_raw(), tmp_path / "a.vhdr")
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write(
            "Mk20=New Segment,,1,1,0\nMk21=New Segment,,231,1,0\n"
            "Mk22=Bad Interval,,540,5,0\nMk23=DC Correction,,840,1,0\n"
        )
    epochs, notes = read(path, BOTH)
    keep = ~np.isin(np.arange(12), [0, 2, 4])
    assert_same_trials(epochs, cut(mne.io.read_raw(path), keep))
    assert "2 epoch(s) across a break" in notes
    assert "1 epoch(s) marked as bad" in notes


@pytest.mark.parametrize("kind", ["boundary", -99])
def test_eeglab_boundaries_cost_only_the_epochs_across_them(tmp_path, kind):
    events = [
        {"type": float(code), "latency": onset + 1.0, "duration": 0, "side": name}
        for onset, code, name in zip(ONSETS, CODES, NAMES, strict=True)
    ]
    # After an epoch's first sample, before one's last, and just outside a third.
    for latency in (181.5, 430.5, 480.5, 581.5):
        events.append({"type": kind, "latency": latency, "duration": 900, "side": ""})
    path = lab.write_eeglab(tmp_path / "a.set", lab.signals(), events)
    for conditions in (BY_CODE, BOTH):
        assert_same_trials(read(path, conditions)[0], cut(make_raw(), slice(2, None)))
    assert list(read(path)[0].event_id) == ["1", "2"]


def eeglab_epochs(path, types=NAMES, extra=(), fields=None, **eeg):
    """Write epochs that hold the previous and the next stimulus too."""
    events = []
    for trial, kind in enumerate(types):
        for name, sample in (
            (types[trial - 1], 3),
            (kind, 21.4),
            (types[trial - 1], 90),
        ):
            row = {"type": name, "latency": 101 * trial + sample, "epoch": trial + 1}
            events.append(row | (fields(trial) if fields else {}))
    data = cut(make_raw()).get_data().transpose(1, 2, 0)
    return lab.write_eeglab(path, data, [*events, *extra], **eeg)


@pytest.mark.parametrize("field", ["rejmanual", "rejthresh", "rejjp", "icarejkurt"])
def test_eeglab_epochs_by_time_zero_without_marked_ones(tmp_path, field):
    marks = {"rejmanual": [], field: np.arange(12) == 4}
    boundary = {"type": "boundary", "latency": 101 * 7 + 50.5, "epoch": 8}
    path = eeglab_epochs(tmp_path / "a.set", extra=[boundary], reject=marks)
    epochs, notes = read(path, BOTH)
    assert_same_trials(epochs, cut(make_raw(), ~np.isin(np.arange(12), [4, 7])))
    assert (epochs.drop_log[4], epochs.drop_log[7]) == (
        ("BAD marked",),
        ("BAD boundary",),
    )
    assert "1 epoch(s) marked as bad (1 of 'target')" in notes


def test_eeglab_epochs_as_mne_exports_them(tmp_path):
    path = saved(cut(make_raw(None)), tmp_path / "a.set")
    assert_same_trials(read(path)[0], mne.read_epochs_eeglab(path, verbose="error"))


@pytest.mark.parametrize(
    "conditions",
    [["target=B1", "standard=B2"], ["target=11", "standard=21"], BOTH],
)
def test_erplab_epochs_by_bin_code_or_description(tmp_path, conditions):
    bins = struct_array([{"description": name} for name in [*BOTH, "all"]])
    path = eeglab_epochs(
        tmp_path / "a.set",
        ["B1,3(11)", "B2,3(21)"] * 6,
        fields=lambda trial: {
            "bini": [trial % 2 + 1, 3],
            "flag": [1, 256, 0][min(trial, 2)],
        },
        EVENTLIST={"bdf": bins},
    )
    assert_same_trials(read(path, conditions)[0], cut(make_raw(), slice(1, None)))


def test_erplab_averages(tmp_path):
    plain = [cut(make_raw())[name].average() for name in BOTH]
    bins = [evoked.data * 1e6 for evoked in plain]
    erp = {
        "bindata": np.stack([*bins, 0 * bins[0]], axis=-1),
        "times": plain[0].times * 1e3,
        "srate": 100,
        "bindescr": cells(["Rare, correct ", "Frequent", "Missed"]),
        "ntrials": {"accepted": [6, 18, 0]},
        "chanlocs": struct_array([{"labels": name} for name in CHANNELS]),
    }
    scipy.io.savemat(path := tmp_path / "a.erp", {"ERP": erp}, appendmat=False)
    evokeds, notes = read(path)
    assert [(e.comment, e.nave) for e in evokeds] == [
        ("Rare, correct", 6),
        ("Frequent", 18),
    ]
    assert_allclose(evokeds[0].data, plain[0].data, atol=1e-15)
    assert_allclose(evokeds[0].times, plain[0].times)
    assert "averages without trials: 'Missed'" in notes
    both, rare = read(path, ["both=B1,2", "rare=Rare, correct"])[0]
    assert_allclose(both.data, (plain[0].data + 3 * plain[1].data) / 4, atol=1e-15)
    assert (both.comment, both.nave, rare.nave) == ("both", 24, 6)


def fieldtrip(epochs, scale=1.0, **fields):
    return {
        "label": cells(epochs.ch_names),
        "trial": cells(list(epochs.get_data() * scale)),
        "time": cells([epochs.times] * len(epochs)),
        "fsample": 100.0,
    } | fields


@pytest.mark.parametrize("scale", [1.0, 1e6])
def test_fieldtrip_trials_in_either_unit(tmp_path, scale):
    table = np.column_stack([np.arange(12) + 1, CODES, np.linspace(0.3, 0.5, 12)])
    struct = fieldtrip(cut(make_raw()), scale, trialinfo=table)
    scipy.io.savemat(path := tmp_path / "a.mat", {"data_clean": struct})
    info = mne.create_info(CHANNELS, 100.0, "eeg")
    plain = mne.read_epochs_fieldtrip(path, info, "data_clean", trialinfo_column=1)
    plain.event_id = {"target": 1, "standard": 2}
    plain.apply_function(lambda data: data / scale)
    assert_same_trials(read(path, BY_CODE)[0], plain)
    assert len(read(path, ["1", "2"], events="trialinfo1")[0]) == 2


def test_fieldtrip_marks_and_unequal_trials(tmp_path):
    epochs = cut(make_raw())
    struct = fieldtrip(
        epochs,
        trialinfo=CODES,
        sampleinfo=np.column_stack([ONSETS - 19, ONSETS + 81]),
        cfg={"artfctdef": {"visual": {"artifact": [[400, 410]]}}},
    )
    struct["trial"][0][3, 5] = np.nan
    struct["trial"][5], struct["time"][5] = struct["trial"][5][:, 5:], epochs.times[5:]
    scipy.io.savemat(path := tmp_path / "a.mat", {"data": struct})
    assert_same_trials(read(path, BY_CODE)[0], epochs[2:].crop(-0.15, verbose="error"))


def test_fieldtrip_variables_averages_and_continuous_data(tmp_path):
    raw, path = make_raw(), tmp_path / "a.mat"
    epochs = cut(raw)
    scipy.io.savemat(path, {name: fieldtrip(epochs[name]) for name in BOTH})
    assert_same_trials(read(path, BOTH)[0]["standard"], epochs["standard"])

    scipy.io.savemat(path, {"a": fieldtrip(epochs), "b": fieldtrip(epochs)})
    with pytest.raises(ValueError, match="data_name=a"):
        read(path)
    assert len(read(path, reader_options={"data_name": "b"})[0]) == 12

    average = epochs.average()
    timelock = {"label": cells(CHANNELS), "time": epochs.times, "avg": average.data}
    scipy.io.savemat(path, {"target": timelock | {"dof": np.full((19, 101), 12)}})
    (evoked,) = read(path, ["target"])[0]
    assert_allclose(evoked.data, average.data)
    assert (evoked.tmin, evoked.nave) == (-0.2, 12)

    whole = {"label": cells(CHANNELS), "trial": cells([raw.get_data()])}
    events = [
        {"type": "STATUS", "sample": onset + 1, "value": code}
        for onset, code in zip(ONSETS, CODES, strict=True)
    ]
    variables = {"data": whole | {"time": cells([raw.times])}}
    scipy.io.savemat(path, variables | {"event": struct_array(events)})
    assert_same_trials(read(path, BY_CODE)[0], epochs)


@pytest.mark.parametrize("data_format", ["int16", "int32"])
@pytest.mark.parametrize("n_samples", [0, 7, lab.N_TIMES])
def test_neuroscan_whatever_its_header_counts(tmp_path, data_format, n_samples):
    path = lab.write_cnt(tmp_path / "a.cnt", data_format, n_samples)
    plain = mne.io.read_raw_cnt(
        path, data_format=data_format, recompute_n_samples=True, verbose="error"
    )
    epochs, notes = read(path, BY_CODE)
    assert_same_trials(epochs, cut(plain))
    assert_same_trials(epochs, cut(make_raw()), atol=2e-8)
    assert "Matched 19 of 19" in notes


def test_egi_simple_binary(tmp_path):
    path = lab.write_egi(tmp_path / "a.raw")
    epochs, _ = read(path, ["target=DIN1", "standard=2"], montage="GSN-HydroCel-32")
    plain = mne.io.read_raw_egi(path).rename_channels({"E33": "Cz"})
    assert_same_trials(epochs, cut(plain))
    assert len(epochs.copy().pick("eeg").ch_names) == 33


def write_mff(path, trials, categories):
    import mffpy
    from mffpy.bin_writer import BinWriter

    writer, signal = mffpy.Writer(str(path)), BinWriter(sampling_rate=100)
    for index, trial in enumerate(trials):
        signal.add_block(
            (trial * 1e6).astype("float32"), offset_us=0 if index else None
        )
    segments = {name: [] for name in categories}
    for index, name in enumerate(categories):
        start = index * 1_010_000
        times = {"beginTime": start, "endTime": start + 1_010_000}
        times |= dict.fromkeys(["evtBegin", "evtEnd"], start + 200_000)
        keys = {"#seg": {"type": "long", "data": 6}}
        status = [{"signalBin": 1, "exclusion": "badChannels", "channels": [5]}]
        segments[name].append(
            times
            | {
                "status": "bad" if index == 2 else "good",
                "keys": keys,
                "channelStatus": status,
            }
        )
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, 3, 4, 5, 6000, UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(signal)
    writer.addxml("categories", categories=segments)
    writer.write()
    return path


def test_egi_segments_and_averages(tmp_path):
    plain = cut(make_raw(channels=[f"E{n}" for n in range(1, 34)]))
    with quiet_peer():
        path = write_mff(tmp_path / "a.mff", plain.get_data(), NAMES)
        epochs, _ = read(path, BOTH)
        assert names_of(epochs) == NAMES[:2] + NAMES[3:]
        assert_allclose(
            epochs.get_data(), np.delete(plain.get_data(), 2, 0), atol=1e-11
        )
        with pytest.raises(ValueError, match=r"from -0.2 to 0.8 s. .* --epoch"):
            read(path, epoch=(-0.5, 1.0))
        path = write_mff(tmp_path / "b.mff", plain.get_data()[:2], BOTH)
        (evoked,) = read(path, ["standard"])[0]
        expected = mne.read_evokeds_mff(path, "standard")
    assert_allclose(evoked.data, expected.data)
    assert (evoked.tmin, evoked.nave) == (-0.2, 6)


@pytest.mark.parametrize(("rests_high", "slope"), [(True, "-"), (False, "+")])
def test_kit_with_either_polarity_of_its_lines(tmp_path, rests_high, slope):
    path = lab.write_kit(tmp_path / "a.con", rests_high=rests_high)
    plain = cut(mne.io.read_raw_kit(path, slope=slope, verbose="error"))
    epochs, _ = read(path, BY_CODE)
    assert names_of(epochs) == NAMES
    assert_allclose(epochs.get_data("mag"), plain.get_data("mag"))


def test_biosemi_status_bits_and_pauses(tmp_path):
    status = lab.pulses() | 0xFE00 | 1 << 20
    data = lab.signals()
    status[370:470] |= 1 << 16  # with no jump in the signals, this is no pause
    status[680:780] |= 1 << 16
    data[:, 680:] += 300e-6
    path = lab.write_bdf(tmp_path / "a.bdf", status, data=data)
    epochs, notes = read(path, BY_CODE)
    assert_same_trials(epochs, cut(mne.io.read_raw(path), np.arange(12) != 3))
    assert "status bits" in notes


def test_edf_with_gaps_and_latin_1_annotations(tmp_path):
    records = []
    for second in range(22):
        clock = second + 100 * (second >= 7)
        text = f"+{clock}\x14\x14\0"
        for onset, name in zip(ONSETS / 100, ["häufig", "selten"] * 6, strict=True):
            if second <= onset < second + 1:
                text += f"+{onset - second + clock}\x14{name}\x14\0"
        records.append(text.encode("latin-1"))
    path = lab.write_edf(
        tmp_path / "a.edf",
        CHANNELS,
        lab.signals() * 1e7,
        reserved="EDF+D",
        annotations=records,
    )
    epochs, _ = read(path, ["target=häufig", "standard=selten"])
    assert_same_trials(epochs, cut(make_raw(), np.arange(12) != 3), atol=2e-7)


def write_unreadable(path):
    name = path.name
    if name == "a-cov.fif":
        mne.make_ad_hoc_cov(make_raw().info).save(path)
    elif name == "log.mat":
        scipy.io.savemat(path, {"responses": [1, 2]})
    elif name == "cut-epo.fif":
        path.write_bytes(saved(cut(make_raw()), path).read_bytes()[:50_000])
    elif name == "lone.vhdr":
        saved(make_raw(), path).with_suffix(".eeg").unlink()
    elif name == "short.set":
        lab.write_eeglab(path, lab.signals(), [{"type": "a", "latency": 1}])
        variables = scipy.io.loadmat(path, appendmat=False, simplify_cells=True)
        scipy.io.savemat(
            path, variables["EEG"] | {"data": "short.fdt"}, appendmat=False
        )
        path.with_suffix(".fdt").write_bytes(bytes(400))
    elif name == "trials.sqd":
        lab.write_kit(path, rests_high=True, acquisition=3)
    else:
        path.write_bytes(b"\0\0\0\3 not a recording" * 40)
    return path


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a-cov.fif", "holds no continuous data, epochs or averages"),
        ("log.mat", "no FieldTrip, EEGLAB or ERPLAB structure among 'responses'"),
        ("lone.vhdr", "needs a file that is missing .*lone.eeg"),
        ("trials.sqd", "read_epochs_kit needs their events"),
        ("a.avg", "no reader .*Neuroscan's averages"),
        ("a.raw", "segmented simple binary"),
        ("a.xyz", "not of a known format"),
        ("cut-epo.fif", "is damaged: it ends too early"),
        ("short.set", "short.fdt' is damaged"),
        ("a.fif", "is damaged"),
        ("a.bdf", "is damaged"),
        ("a.set", "is damaged"),
    ],
)
def test_only_a_damaged_file_is_called_so(tmp_path, name, message):
    with pytest.raises(ValueError, match=message) as caught:
        gm.read_recording(write_unreadable(tmp_path / name))
    assert ("damaged" in str(caught.value).replace(str(tmp_path), "")) == (
        "damaged" in message
    )


def test_a_recording_that_ends_early_is_read_with_a_warning(tmp_path):
    path = lab.write_bdf(tmp_path / "a.bdf", lab.pulses())
    path.write_bytes(path.read_bytes()[: -6 * 6000])
    with pytest.warns(RuntimeWarning, match="only 16 of its 22 records"):
        assert len(gm.read_recording(path)) == 9


def test_saved_epochs_that_were_cut_across_marks(tmp_path):
    raw = make_raw()
    raw.annotations.append(
        [2.3, 3.0, 5.1], [9, 0.1, 0.1], ["boundary", "BAD_a", "BAD_b"]
    )
    epochs, _ = read(saved(cut(raw), tmp_path / "a-epo.fif"))
    assert_same_trials(epochs, cut(raw, ~np.isin(np.arange(12), [0, 2])))


def test_fieldtrip_positions_whose_x_points_to_the_nose(tmp_path):
    labels = [f"E{number}" for number in range(1, 20)]
    right, front, up = np.random.default_rng(0).normal(size=(3, 19))
    places = np.column_stack([right, front, up])
    places *= 0.095 / np.linalg.norm(places, axis=1, keepdims=True)
    in_mm = 1e3 * places[:, [1, 0, 2]] * [1, -1, 1]  # to the nose, the left and up
    electrodes = {"label": cells(labels), "chanpos": in_mm, "coordsys": "ctf"}
    struct = fieldtrip(cut(make_raw(channels=labels)), elec=electrodes)
    scipy.io.savemat(path := tmp_path / "a.mat", {"data": struct})
    found = [channel["loc"][:3] for channel in read(path)[0].info["chs"]]
    assert_allclose(found, places, atol=1e-6)
