"""Give channels their types, names, positions and reference."""

from ._channel_types import (
    find_channel,
    is_bipolar,
    retype,
    set_bipolar_apart,
    set_types_by_label,
)
from ._faults import mark_missing_values, mark_unlike_types, share_bad_channels
from ._positions import place_channels
from ._referencing import (
    apply_projectors,
    check_reference_channels,
    describe_kept_reference,
    describe_reference_channels,
    refuse_bipolar,
    set_reference_channels,
    warn_if_referenced_apart,
)
from ._spelling import common_spelling, respell, with_ascii_names
