"""Picks, time windows and positions of MNE objects, with their errors."""

from ._cells import column_key, is_missing, parse_numbers, visible
from ._channels import (
    Picks,
    channel_indices,
    channel_types,
    names_of_type,
    pick_names,
    pick_one,
    pick_one_type,
    type_scales,
)
from ._conditions import (
    can_pool,
    is_empty_average,
    keep_conditions,
    pick_averages,
    pooled_names,
    refuse_shared_averages,
    tagged_comments,
)
from ._positions import (
    drawing_coordinates,
    has_position,
    head_coordinates,
    seen_from_above,
    sensor_directions,
    sensor_positions,
    standard_montage,
    surrounds_head,
)
from ._signals import (
    Instance,
    Trials,
    brain_channels,
    check_finite,
    check_type,
    condition_indices,
    editable_copy,
    is_flat,
    load_average,
    load_trials,
    loaded,
    loaded_copy,
    split_conditions,
    warn_copied_trials,
    warn_flat_channels,
    with_data,
)
from ._tables import Table, read_table
from ._times import (
    Bands,
    Interval,
    baseline_window,
    check_band,
    describe_timing,
    resolve_bands,
    response_start,
    same_times,
    sampling_interval,
    time_window,
)
