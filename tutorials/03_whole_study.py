"""
How do I get from my raw files to a result?
===========================================

One call reads a folder of continuous recordings, cuts and averages the trials, tests
the conditions, and writes a report with its tables and figures.
"""

# %%
# The data
# --------
# The public group has only averages, so we simulate ten subjects' oddball task, in
# which targets have the larger P3. We save it in the Brain Imaging Data Structure
# (:term:`BIDS`). With your own data, skip this step. A plain folder of files named like
# ``sub-01.vhdr`` or ``sub-01_run-2.bdf`` does as well.
import tempfile
from pathlib import Path

import mne
import mne_bids
import numpy as np

import mne_graphmine as gm

scratch = tempfile.TemporaryDirectory()
root = Path(scratch.name) / "bids"
cohort = gm.simulation.simulate_cohort(
    10, n_standard=60, n_target=30, channels=19, tmin=-0.5, tmax=1, noise=6e-6, rng=0
)
for number, epochs in enumerate(cohort.values(), start=1):
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    events = epochs.events.copy()
    events[:, 0] = epochs.time_as_index(0) + len(epochs.times) * np.arange(len(events))
    mne_bids.write_raw_bids(
        raw,
        mne_bids.BIDSPath(f"{number:02d}", task="oddball", root=root),
        events=events,
        event_id=epochs.event_id,
        format="BrainVision",
        allow_preload=True,
        verbose="error",
    )

# %%
# Try one file first
# ------------------
# Reading takes decisions: which markers are the events, where the electrodes lie, which
# trials to leave out. Check them once on one subject. ``filter`` is in Hz, and
# ``reject`` is the largest peak-to-peak amplitude of a trial, in volts. If your events
# are numbers, name them: ``{"target": [11, 12], "standard": 21}``.
conditions = ["target", "standard"]
preparation = {"filter": (0.1, 30), "epoch": (-0.2, 0.8), "reject": 150e-6}
first_file = next(root.glob("sub-01/eeg/*.vhdr"))
epochs = gm.read_recording(
    first_file, conditions=conditions, verbose=True, **preparation
)

# %%
# Run the study
# -------------
# Each subject is re-referenced, by default with :term:`REST`, and averaged with less
# weight on unusually noisy trials. Then come the two analyses of the last tutorials:
# the search for effects, and the test of any components that you name. ``analyses`` can
# also name ``"power"``, ``"itc"`` and ``"wpli"``, and ``conditions`` can be a design.
out = Path(scratch.name) / "results"
study = gm.run_study(
    root,
    conditions,
    out,
    components={"P3": ("Pz", 0.3, 0.45, "pos")},
    analyses=["components", "effects"],
    **preparation,
)
print(*study.findings, sep="\n")

# %%
# Those sentences are in ``results.txt``. The warning concerns peaks, and not the mean
# amplitude that was tested. Here is the same from a terminal, with ``--reject`` in µV:
#
# .. code-block:: bash
#
#    mne-graphmine study bids --conditions target standard --out results \
#        --filter 0.1 30 --reject 150 --component P3 Pz 0.3 0.45 pos \
#        --analyses components effects
figure = study.plot()

# %%
# This figure opens ``report.html``, under a table of the findings. The bands hold for
# each time alone, so take the tests from the table.
#
# Check the subjects
# ------------------
# Before you believe the findings, see what became of each subject's trials. The report
# has this table, and a page for each subject. ``n_effective`` is what the weighted
# trials are worth.
columns = ["subject", "condition", "n_found", "n_kept", "n_effective", "outlier"]
study.quality[columns].head(4)

# %%
# What you get
# ------------
# For the paper, take ``findings.csv`` and the PDF or SVG files in ``figures``. R, JASP
# and SPSS open ``components_wide.csv`` as it is. If a run is interrupted, or you add
# subjects, the same call computes only what is missing, as does ``study.toml``.
print(*sorted(path.name for path in out.glob("[a-z]*")), sep=", ")
scratch.cleanup()

# %%
# What to report
# --------------
# ``methods.txt`` says what was done, with the settings, versions and citations. Check
# it, and add your recording's details and any subjects whom you left out.
#
# What can go wrong
# -----------------
# - **Blinks and bad channels.** Nothing here finds them. If need be, clean the data and
#   mark the bad channels in MNE, and pass the ``-epo.fif`` files.
# - **A subject who fails** is named, and the others go on. Look at ``study.failures``.
# - **Who is who.** Runs are joined by their names. Check the number of subjects.
# - **The reference.** If your data have the one that you want, keep it with
#   ``reference="recorded"``. Another moves components from their textbook places.
# - **Picking from the report.** It tests several questions, each at 5%. Say beforehand
#   which is yours.
#
# :doc:`../reading` has the formats, and :doc:`../command_line` the options and files.
