"""Nothing that is logged or printed raises on a console with few characters."""

import io
import logging
import os
import subprocess
import sys

import mne
import pytest
from helpers import oddball

import mne_graphmine as gm
from mne_graphmine._runtime import logger
from mne_graphmine.cli import main

NAME = "Ü≥被"
SHOWN = {"ascii": r"\xdc>=\u88ab", "cp1252": r"Ü>=\u88ab", "utf-8": NAME}


def console(monkeypatch, encoding, name="stdout"):
    """Replace a standard stream, and return a function that reads what it got."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, name, stream)
    return lambda: stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", SHOWN)
def test_results_and_log_lines_are_spelt_out(encoding, monkeypatch):
    epochs = oddball(10, 0).rename_channels({"Pz": NAME})
    epochs.event_id = {NAME: 1}
    written = console(monkeypatch, encoding)
    peak = gm.measure_peak(epochs, NAME)
    print(peak, [peak])
    assert written().count(f"<Peak | {SHOWN[encoding]}: ") == 2
    assert ("uV" if encoding == "ascii" else "µV") in written()
    gm.mine_trials(epochs, verbose=True)
    assert f"kept {SHOWN[encoding]}: " in written()
    assert NAME in peak.summary()


def test_the_log_under_pythonioencoding():
    code = f"""
import mne, mne_graphmine._runtime
mne_graphmine._runtime.logger.info({NAME!a} + ": 3 \\xb5V")
"""
    run = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (run.stdout.strip(), run.stderr) == (rb"\xdc>=\u88ab: 3 uV", b"")


def test_a_log_file_is_served_too(tmp_path):
    handler = logging.FileHandler(tmp_path / "log.txt", encoding="cp1252")
    mne.utils.logger.addHandler(handler)
    try:
        logger.warning(NAME)
    finally:
        mne.utils.logger.removeHandler(handler)
        handler.close()
    assert (tmp_path / "log.txt").read_text("cp1252").strip() == SHOWN["cp1252"]


@pytest.mark.parametrize("command", ["report", "study", "demo"])
def test_help_is_ascii(command, monkeypatch):
    written = console(monkeypatch, "ascii")
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert "usage:" in written()


def test_the_command_line_spells_out_names(tmp_path, monkeypatch):
    written = console(monkeypatch, "ascii")
    errors = console(monkeypatch, "ascii", "stderr")
    missing = tmp_path / f"{NAME}-epo.fif"
    assert main(["report", str(missing), "--out", str(tmp_path / "r.html")]) == 1
    assert f"{SHOWN['ascii']}-epo.fif" in errors()
    print(NAME)  # as the commands do
    assert SHOWN["ascii"] in written()
