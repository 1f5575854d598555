"""Who is who, the study's design, and subjects on common channels and times."""

from ._alignment import (
    at_times,
    common_channels,
    common_times,
    info_at_rate,
    linearly_at_times,
)
from ._averages import Average, condition_averages
from ._baselines import (
    Baseline,
    describe_baselines,
    find_baseline,
    unlike_baselines_note,
    unlike_subjects_note,
    warn_of_baselines,
)
from ._cohort import Cohort, checksum, load_cohort, shared_channels
from ._contrasts import Conditions, contrast_weights, contrast_words
from ._design import (
    Design,
    apply_design,
    design_of_groups,
    design_to_keep,
    kept_design,
    names_in,
    with_cells,
)
from ._design_checks import check_design, level_words
from ._groups import Groups, has_groups, read_groups, two_groups
from ._means import Mean, marginal_means, means_table, pairs_table
from ._participants import subject_key
from ._sensors import Sensors, pick_map_channels, pick_search_channels
from ._subjects import (
    LazyEpochs,
    Subjects,
    at_least,
    find_subjects,
    in_subject_order,
    name_recordings,
    name_subjects,
    subject_average,
    subject_epochs,
    subject_recording,
    warn_repeated_subjects,
)
from ._terms import INTERCEPT, REGION, AppliedDesign, Levels, Term
from ._trials import SubjectTrials, condition_trials, draw_trials, matched_counts
from ._waveforms import CohortERPs
