"""Put results into mne.Report."""

from ._html import Section
from ._recording import (
    RecordingAnalysis,
    analyze_recording,
    make_report,
    strongest_channel,
)
from ._reference import decide_reference
from ._sections import add_to_report

__all__ = [
    "RecordingAnalysis",
    "Section",
    "add_to_report",
    "analyze_recording",
    "decide_reference",
    "make_report",
    "strongest_channel",
]
