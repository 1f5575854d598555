"""Tables and warnings as people read them."""

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from mne_graphmine._runtime import number, p_phrase
from mne_graphmine.report import group_warnings
from mne_graphmine.report._tables import readable_table


@given(st.floats(-1e9, 1e9))
def test_a_number_has_no_exponent_and_is_near_its_value(value):
    assert "e" not in number(value)
    assert abs(float(number(value)) - value) <= max(0.005 * abs(value), 5.1e-5)


def test_p_values():
    written = [p_phrase(p) for p in (1e-9, 1 / 1001, 0.0494, 0.5)]
    assert written == ["p < 0.001", "p = 0.001", "p = 0.049", "p = 0.50"]


def test_columns_and_rows_get_their_own_units():
    table = pd.DataFrame(
        {
            "name": "novel:delta_P234_Cz:gfp",
            "step": "delta_P234_Cz",
            "kind": ["gfp", "peak_lag", "similarity"],
            "value": [9.313e-6, 0.031, 0.5],
            "onset": 0.2,
            "peak_share": 0.7,
            "method": "hubs_auto",
        }
    )
    assert readable_table(table, "eeg").to_dict("list") == {
        "step": ["P234 at Cz (delta)"] * 3,
        "kind": ["field power", "peak lag", "similarity"],
        "value": ["9.31 µV", "31 ms", "0.500"],
        "onset (ms)": ["200"] * 3,
        "peak share": ["0.700"] * 3,
        "method": ["hubs (automatic degree)"] * 3,
    }
    mixed = pd.DataFrame({"sme": [1e-6, 2e-15], "ch_type": ["eeg", "mag"]})
    assert readable_table(mixed, None).SME.tolist() == ["1.00 µV", "2.00 fT"]


def test_warnings_of_one_kind_are_said_once():
    kinds = group_warnings(
        [
            "Subject 'a': Channel 'Fz' is flat in 3 trials.",
            "Subject 'a': There is no baseline.",
            "Subject 'b': Channel 'Cz', 'Pz' is flat in 12 trials.",
            "Subject 'b': There is no baseline.",
            "No network.",
        ]
    )
    assert [kind.summary() for kind in kinds] == [
        "2 subjects ('a', 'b'), for example: Subject 'a': Channel 'Fz' is flat in 3 "
        "trials.",
        "2 subjects ('a', 'b'): There is no baseline.",
        "No network.",
    ]
