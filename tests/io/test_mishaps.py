"""A full disk, too little memory and a hostile file end in a clear error."""

import subprocess
import sys

import h5io
import h5py
import numpy as np
import pytest
from helpers import oddball

import mne_graphmine as gm
from mne_graphmine._runtime import _memory
from mne_graphmine.cli import _commands, main
from mne_graphmine.stats import SignFlips

WRITE_TOO_MUCH = """
import resource, sys, numpy as np
from mne_graphmine._io import write_file
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
waves = list(np.random.default_rng(0).random((40, 500)))
try:
    write_file(sys.argv[1], waves, overwrite=True)
except OSError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Needs a limit on file sizes.")
def test_a_failed_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.h5").write_bytes(b"old")
    command = [sys.executable, "-B", "-c", WRITE_TOO_MUCH, path]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert f"no room to write in '{tmp_path}'" in run.stdout
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_a_class_that_a_file_names_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("class Thing: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "planted", raising=False)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        node = file.create_dataset("h5io", data=np.frombuffer(b"planted.Thing", "u1"))
        node.attrs["TITLE"] = "class"
    with pytest.raises(ValueError, match="not an mne-graphmine result.*allow_pickle"):
        gm.read_result(tmp_path / "a.h5")
    assert "planted" not in sys.modules
    # The file is a real threat: with leave to do so, h5io imports the module.
    assert h5io.read_hdf5(tmp_path / "a.h5", allow_pickle=True).__name__ == "Thing"
    del sys.modules["planted"]


def test_running_out_of_memory_is_explained(monkeypatch, capsys):
    def exhaust(_):
        raise MemoryError

    monkeypatch.setattr(_commands, "report", exhaust)
    assert main(["report", "a.fif"]) == 1
    assert "ran out of memory. Resample" in capsys.readouterr().err


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(_memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(_memory, "_rooms", lambda: [_memory._Room(100_000, None)])


def test_epochs_that_do_not_fit_are_refused(tmp_path, request):
    oddball().save(tmp_path / "a-epo.fif")
    request.getfixturevalue("little_memory")
    with pytest.raises(ValueError, match="40 epochs of 'a-epo.fif' needs .* decim"):
        gm.read_recording(tmp_path / "a-epo.fif")


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize("n_subjects", [14, 30])
def test_resamples_that_do_not_fit_are_refused(n_subjects):
    with pytest.raises(ValueError, match="resamples needs .* Lower n_permutations"):
        SignFlips.all_if_few(n_subjects, 10_000, np.random.default_rng(0))


def test_a_hundred_million_permutations():
    rng = np.random.default_rng(0)
    first, second = rng.normal(size=(2, 6, 1, 1, 10))
    first += 50  # without a cluster there is nothing to permute
    for paired in (True, False):
        with pytest.raises(ValueError, match="limit is 10,000,000. Lower n_perm"):
            gm.stats.network_based_statistic(
                first, second, paired=paired, n_permutations=10**8
            )
    with pytest.raises(ValueError, match="limit is 10,000,000"):
        gm.graph.wald_wolfowitz(first[:, 0, 0], second[:, 0, 0], n_permutations=10**8)
    assert len(SignFlips.all_if_few(8, 10**8, rng)) == 127  # all that there are
