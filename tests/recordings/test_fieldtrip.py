"""What a FieldTrip structure states: its clock, types, units and positions."""

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from recordings.lab import (
    CHANNELS,
    CODES,
    ONSETS,
    assert_same_trials,
    cells,
    cut,
    make_raw,
    read,
    signals,
    struct_array,
)

BY_CODE = ["target=1", "standard=2"]


def save(folder, **variables):
    scipy.io.savemat(folder / "a.mat", variables)
    return folder / "a.mat"


def trials(data, labels=CHANNELS, **fields):
    times = cells([np.arange(-20, 81) / 100] * len(data))
    struct = {"label": cells(labels), "trial": cells(list(data)), "time": times}
    return struct | {"trialinfo": CODES[: len(data)]} | fields


def continuous(data, **fields):
    times = cells([np.arange(data.shape[1]) / 100])
    return {"label": cells(CHANNELS), "trial": cells([data]), "time": times} | fields


def events_at(samples):
    pairs = zip(samples, CODES, strict=True)
    return struct_array([{"type": "trig", "sample": s, "value": c} for s, c in pairs])


@pytest.mark.parametrize(
    ("fields", "samples"),
    [
        ({"cfg": {"origfs": 500}}, 5 * ONSETS + 1),
        ({"cfg": {"origfs": 50}}, ONSETS / 2 + 1),
        ({"hdr": {"Fs": 500}}, 5 * ONSETS + 1),
        (  # resampled twice and then filtered, which makes up a sampleinfo
            {
                "cfg": {"previous": {"origfs": 250, "previous": {"origfs": 500}}},
                "sampleinfo": [1, 2200],
            },
            5 * ONSETS + 1,
        ),
        (
            {"cfg": {"origfs": 500, "previous": {"trl": [901, 11900, 0]}}},
            5 * ONSETS + 901,
        ),
        ({"sampleinfo": [901, 3100]}, ONSETS + 901),
    ],
)
def test_events_count_the_samples_of_the_original_file(tmp_path, fields, samples):
    path = save(
        tmp_path, data=continuous(signals(), **fields), event=events_at(samples)
    )
    assert_same_trials(read(path, BY_CODE)[0], cut(make_raw()))


def test_events_that_may_have_been_converted_or_lie_outside(tmp_path):
    data = continuous(signals(), cfg={"origfs": 200})
    with pytest.warns(RuntimeWarning, match="would also fit 100 Hz"):
        read(save(tmp_path, data=data, event=events_at(ONSETS + 1)))
    data = continuous(signals()[:, :1800])
    with pytest.warns(RuntimeWarning, match="1 event.* outside the data"):
        read(save(tmp_path, data=data, event=events_at(ONSETS + 1)))


def test_a_blanked_stretch_costs_only_its_epoch(tmp_path):
    data = signals()
    data[:, 210:230] = np.nan
    path = save(tmp_path, data=continuous(data), event=events_at(ONSETS + 1))
    epochs, _ = read(path, BY_CODE)
    assert not epochs.info["bads"]
    assert_same_trials(epochs, cut(make_raw(), slice(1, None)))


@pytest.mark.parametrize(("kind", "lost"), [("trial", [4]), ("visual", [3, 4, 5])])
def test_a_rejected_trial_does_not_cost_its_neighbours(tmp_path, kind, lost):
    epochs = cut(make_raw())
    samples = 1 + 70 * np.arange(12)[:, None] + [0, 100]
    cfg = {"artfctdef": {kind: {"artifact": samples[4]}}}
    path = save(tmp_path, data=trials(epochs.get_data(), sampleinfo=samples, cfg=cfg))
    assert_same_trials(read(path, BY_CODE)[0], epochs[~np.isin(np.arange(12), lost)])
    with pytest.warns(RuntimeWarning, match="artefacts in cfg.artfctdef cannot"):
        read(save(tmp_path, data=trials(epochs.get_data(), cfg=cfg)))


def test_types_and_units_from_the_header(tmp_path):
    epochs = cut(make_raw())
    data = epochs.get_data() * np.array([1e6, 1e9] + [1e3] * 17)[:, None]
    header = {
        "label": cells(CHANNELS[::-1]),
        "chantype": cells((["eog", "unknown"] + ["eeg"] * 17)[::-1]),
        "chanunit": cells((["uV", "nV"] + ["mV"] * 17)[::-1]),
    }
    found, _ = read(save(tmp_path, data=trials(data, hdr=header)), BY_CODE)
    assert found.get_channel_types()[:2] == ["eog", "eeg"]
    assert_allclose(found.get_data()[:, 1:], epochs.get_data()[:, 1:], atol=1e-12)
    assert np.ptp(found.get_data()[0, 0]) == pytest.approx(np.ptp(data[0, 0]) / 1e6)

    header["chanunit"] = cells(["V"] * 19)
    path = save(tmp_path, data=trials(epochs.get_data() * 1e6, hdr=header))
    with pytest.warns(RuntimeWarning, match="chanunit cannot be right; .* in µV"):
        assert_same_trials(read(path, BY_CODE)[0], epochs)


@pytest.mark.parametrize(
    "system", [{"coordsys": "ctf", "unit": "cm"}, {"type": "ctf151"}]
)
def test_meg_has_positions_and_no_eeg_beside_it(tmp_path, system):
    sensors = [f"MRT{number}" for number in range(11, 26)]
    places = np.random.default_rng(0).normal(size=(15, 3)) * 0.06
    in_cm = 100 * places[:, [1, 0, 2]] * [1, -1, 1]  # to the nose, the left and up
    grad = {"label": cells(sensors[::-1]), "chanpos": in_cm[::-1]} | system
    labels = [*sensors, "Cz", "BG1", "ADC7", "UPPT002"]
    volts = cut(make_raw()).get_data()
    data = volts * np.array([1e8] * 15 + [1] * 4)[:, None]
    header = {"label": cells(sensors), "chanunit": cells(["fT"] * 15)}
    epochs, _ = read(save(tmp_path, data=trials(data, labels, grad=grad, hdr=header)))
    assert epochs.get_channel_types() == ["mag"] * 15 + ["eeg", "misc", "misc", "stim"]
    assert_allclose([each["loc"][:3] for each in epochs.info["chs"][:15]], places)
    assert_allclose(epochs.get_data("mag"), volts[:, :15] * 1e-7)


def test_a_listed_electrode_is_eeg_whatever_its_label(tmp_path):
    labels = [f"MLF{number}" for number in range(11, 30)]
    struct = trials(cut(make_raw()).get_data(), labels, elec={"label": cells(labels)})
    assert set(read(save(tmp_path, data=struct))[0].get_channel_types()) == {"eeg"}


def test_components_and_mixed_rates_are_refused(tmp_path):
    struct = trials(cut(make_raw()).get_data())
    with pytest.raises(ValueError, match="holds components, not channels"):
        read(save(tmp_path, comp=struct | {"topo": np.eye(19)}))
    slower = struct | {"time": cells([np.arange(-20, 81) / 50] * 12)}
    with pytest.raises(ValueError, match="at 50 and at 100 Hz"):
        read(save(tmp_path, a=struct, b=slower))
