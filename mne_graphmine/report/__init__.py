"""Put results into mne.Report."""

from ._group_sections import add_anova, add_effect_tables, with_types
from ._html import FigureFolder, Section, bullets, folded, paragraphs, table_html
from ._recording import (
    PeakSite,
    RecordingAnalysis,
    analyze_recording,
    strongest_channel,
    validate_averaging,
)
from ._recording_report import make_report, readable_peaks, report_recording
from ._reference import decide_reference
from ._sections import add_result, add_to_report
from ._warnings import add_warnings, group_warnings
