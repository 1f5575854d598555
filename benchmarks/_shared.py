"""What the benchmarks share: the recordings, timing, memory and printing."""

import functools
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import mne

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("MNE_GRAPHMINE_TEST_DATA", ROOT.parent / "shared" / "data"))

if "pytest" not in sys.modules:  # there, MNE's warnings must stay visible
    mne.set_log_level("error")


def best_time(function, repeats=5):
    """Return the shortest of some runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_so_far():
    """Return this process's peak resident memory in GB (Linux)."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def peak_memory(code):
    """Run code in a new process, and return its peak resident memory in GB (Linux)."""
    report = "\nprint(_shared.peak_so_far())"
    run = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", "import _shared\n" + code + report],
        cwd=Path(__file__).parent,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return float(run.stdout.split()[-1])


def compare(title, ours, peer, target=None):
    """Print two times and their ratio."""
    goal = f" (target {target:g}x)" if target else ""
    print(
        f"{title}: {ours:.4g} s against {peer:.4g} s, {peer / ours:.1f}x{goal}",
        flush=True,
    )


def show(title, table):
    """Print a table under its title."""
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def run_parts(*parts):
    """Run the parts named on the command line, or all."""
    names = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or names:
        names[name]()


def read_attention():
    return mne.read_epochs(DATA / "visual_attention" / "visual_attention-epo.fif")


def read_picture_matching():
    files = sorted((DATA / "picture_matching").glob("*-epo.fif"))
    return {path.name[:6]: mne.read_epochs(path).pick("eeg") for path in files}


# Each cohort's two conditions; an effect is the first minus the second.
COHORTS = {
    "face_n170": ("faces", "cars"),
    "visual_p3": ("oddball", "control"),
    "reward_positivity": ("win", "loss"),
    "spatial_cueing": ("valid", "invalid"),
    "lexical_decision": ("word", "nonword"),
    "picture_matching": ("nomatch", "match"),
    "novelty_oddball": ("novel", "standard"),
}
# Where each effect is known to be: channels, first and last time, and polarity.
TEXTBOOK = {
    "face_n170": (["PO8"], 0.11, 0.15, -1),
    "visual_p3": (["Pz"], 0.3, 0.5, 1),
    "reward_positivity": (["FCz"], 0.24, 0.34, 1),
    "spatial_cueing": (["PO7", "PO8"], 0.09, 0.14, 1),
    "lexical_decision": (["Cz"], 0.3, 0.5, 1),
    "picture_matching": (["PO8"], 0.22, 0.26, 1),
    "novelty_oddball": (["Cz"], 0.2, 0.35, 1),
}


@functools.cache
def read_cohort(name, conditions=None):
    """Return each subject's EEG averages of the conditions. Do not edit them."""
    conditions = list(conditions or COHORTS[name])
    cohort = {}
    for path in sorted((DATA / name).glob("*.fif")):
        if path.name.endswith("-epo.fif"):
            epochs = mne.read_epochs(path, verbose=False)
            evokeds = [epochs[condition].average() for condition in conditions]
        else:
            evokeds = mne.read_evokeds(path, conditions, verbose=False)
        cohort[path.name[:6]] = [evoked.pick("eeg") for evoked in evokeds]
    return cohort


@contextmanager
def released_source(commit="5789753"):
    """Yield a folder with the files of a commit, by default release 0.2.0."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder
