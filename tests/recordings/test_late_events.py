"""A table of events may go on after its recording has stopped."""

import numpy as np
import pandas as pd
import pytest
from recordings.lab import BOTH, NAMES, ONSETS, SFREQ, make_raw, read, saved


def with_events(folder, onsets):
    table = pd.DataFrame({"onset": onsets, "duration": 0, "trial_type": NAMES})
    table.to_csv(folder / "sub-1_task-a_events.tsv", sep="\t", index=False)
    return saved(make_raw(None), folder / "sub-1_task-a_eeg.fif")


def test_events_after_the_end_are_counted(tmp_path):
    onsets = np.r_[ONSETS[:10] / SFREQ, 30, 40]
    epochs, notes = read(with_events(tmp_path, onsets), BOTH)
    assert epochs.drop_log == ((),) * 10 + (("NO_DATA",),) * 2
    assert "Left out 2 epoch(s) reaching beyond the recording" in notes


def test_onsets_in_milliseconds_are_refused(tmp_path):
    with pytest.raises(ValueError, match="after its end.* onsets .* in seconds"):
        read(with_events(tmp_path, 1000 * ONSETS / SFREQ), BOTH)
