"""Averages of each kind are told apart, and an ending may be in capitals."""

import mne
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from recordings import lab
from recordings.lab import BOTH, CHANNELS, cells, cut, make_raw, read, saved

from mne_graphmine.cohort import subject_recording
from mne_graphmine.recordings import DerivedFile, recording_files
from mne_graphmine.recordings.formats import open_file


def averages():
    return [cut(make_raw())[name].average() for name in BOTH]


def write_erp(folder, bins, **fields):
    erp = {
        "bindata": np.stack(list(bins.values()), axis=-1) * 1e6,
        "xmin": -0.2,
        "srate": 100,
        "bindescr": cells(list(bins)),
        "chanlocs": lab.struct_array([{"labels": name} for name in CHANNELS]),
    }
    scipy.io.savemat(folder / "a.erp", {"ERP": erp | fields}, appendmat=False)
    return folder / "a.erp"


def timelock(evoked, **fields):
    return {"label": cells(CHANNELS), "time": evoked.times, "avg": evoked.data} | fields


def write_average(folder, program, fields):
    evoked = averages()[0]
    if program == "erplab":
        return write_erp(folder, {"target": evoked.data}, **fields)
    if program == "mne":
        return saved([mne.grand_average(averages())], folder / "a-ave.fif")
    scipy.io.savemat(folder / "a.mat", {"target": timelock(evoked, **fields)})
    return folder / "a.mat"


GRAND = {"version": {"name": "/toolbox/ft_timelockgrandaverage.m"}}


@pytest.mark.parametrize(
    ("program", "fields"),
    [
        ("erplab", {"history": "ERP = pop_gaverager(ALLERP, 'Erpsets', 1:9);"}),
        ("erplab", {"workfiles": cells(["p1.erp", "p2.ERP"])}),
        ("fieldtrip", {"cfg": {"baseline": [-0.2, 0], "previous": GRAND}}),
        ("mne", {}),
    ],
)
def test_a_grand_average_can_be_read_but_is_no_subject(tmp_path, program, fields):
    path = write_average(tmp_path, program, fields)
    assert "is a grand average" in read(path)[1]
    with pytest.raises(DerivedFile, match=f"'{path.name}' is a grand average"):
        subject_recording(path)


@pytest.mark.parametrize(
    ("program", "fields"),
    [
        ("erplab", {"workfiles": cells(["p1_run1.set", "p1_run2.set"])}),
        ("fieldtrip", {"cfg": GRAND | {"method": "within"}}),
    ],
)
def test_an_average_of_runs_is_a_subject(tmp_path, program, fields):
    (evoked,) = subject_recording(write_average(tmp_path, program, fields))
    assert_allclose(evoked.data, averages()[0].data, atol=1e-15)


def test_difference_waves_are_listed_and_empty_averages_left_out(tmp_path):
    rare, frequent = (evoked.data for evoked in averages())
    bins = {"none": 0 * rare, "a": rare, "b": frequent, "effect": frequent - rare}
    path = write_erp(tmp_path, bins | {"mean": (rare + frequent) / 2})
    assert open_file(path).differences == ["effect"]
    assert_allclose(read(path, ["B3"])[0][0].data, frequent, atol=1e-15)

    target, standard = averages()
    variables = {
        "missed": timelock(target) | {"avg": np.nan * rare},
        "effect": timelock(standard, cfg={"operation": "x1 - x2"}),
        "target": timelock(target),
    }
    scipy.io.savemat(tmp_path / "a.mat", variables)
    run = open_file(tmp_path / "a.mat")
    assert [evoked.comment for evoked in run.content] == ["effect", "target"]
    assert (run.differences, run.content[0].info["bads"]) == (["effect"], [])
    assert "Left out, as averages without trials: 'missed'." in run.notes


def test_a_brainvision_average(tmp_path):
    evoked = averages()[0]
    path = saved(mne.io.RawArray(evoked.data, evoked.info), tmp_path / "rare.vhdr")
    header = path.read_text("utf-8")

    def state(lines):
        text = header.replace("[Common Infos]", f"[Common Infos]\n{lines}")
        path.write_text(text, "utf-8")

    state("Averaged=YES\nAveragedSegments=6")
    with pytest.raises(ValueError, match="an average with 0 'Time 0' markers"):
        read(path)
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk2=Time 0,,21,1,0\n")
    (found,), _ = read(path)
    assert (found.comment, found.nave) == ("rare", 6)
    assert_allclose(found.times, evoked.times, atol=1e-9)
    assert_allclose(found.data, evoked.data, atol=1e-11)
    state("DataType=FREQUENCYDOMAIN")
    with pytest.raises(ValueError, match="FREQUENCYDOMAIN data, not voltages"):
        read(path)


@pytest.mark.parametrize("ending", [".fif", ".fif.gz", ".vhdr", ".edf", ".set"])
def test_endings_in_capitals(tmp_path, ending):
    path = saved(make_raw(), tmp_path / f"a{ending}")
    expected, _ = read(path, BOTH)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(file.name.upper().replace("A", "a", 1)))
    path = path.with_name(f"a{ending.upper()}")
    lab.assert_same_trials(read(path, BOTH)[0], expected)
    assert len(recording_files(path)) == len(list(tmp_path.iterdir()))


def test_gaps_of_an_edf_file_in_capitals(tmp_path):
    clocks = [second + 50 * (second > 2) for second in range(22)]
    records = [f"+{t}\x14\x14\0+{t}.5\x14tone\x14\0".encode() for t in clocks]
    digital = lab.signals() * 1e7
    path = tmp_path / "a.EDF"
    lab.write_edf(path, CHANNELS, digital, reserved="EDF+D", annotations=records)
    seconds = np.delete(np.arange(21), 2)
    assert read(path)[0].events[:, 0].tolist() == (100 * seconds + 50).tolist()
