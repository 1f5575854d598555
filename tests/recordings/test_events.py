"""The events are those that the experimenter meant."""

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD
from hypothesis import given
from hypothesis import strategies as st
from recordings.lab import (
    BOTH,
    CODES,
    N_TIMES,
    NAMES,
    ONSETS,
    cut,
    make_raw,
    names_of,
    pulses,
)

from mne_graphmine.recordings import ReadingOptions, read_subject
from mne_graphmine.recordings.events._triggers import decode_triggers


def read(inst, conditions=None, **options):
    reading = read_subject(inst, ReadingOptions(conditions=conditions, **options))
    return reading.recording, "\n".join(reading.notes)


def decoded(line, name="STI", **options):
    source = decode_triggers(name, np.asarray(line, dtype=float), 100.0, **options)
    return list(zip(source.positions, map(int, source.labels), strict=True))


def changed(line, where, values):
    line = line.copy()
    line[where] = values
    return line


SENT = np.tile([7, 3, 12], 4)
LINE = pulses(SENT)
HELD = np.repeat([0, *SENT], np.diff([0, *ONSETS, N_TIMES]))
LATE = np.arange(N_TIMES) > 1000


@pytest.mark.parametrize(
    "line",
    [
        pytest.param(changed(LINE, ONSETS, SENT & 5), id="rising step"),
        pytest.param(changed(LINE, ONSETS + 5, 2), id="falling step"),
        pytest.param(changed(LINE, ONSETS + 2, SENT & 6), id="flicker"),
        pytest.param(changed(LINE, [77, 1111], 3), id="spikes"),
        pytest.param(pulses(SENT, width=1), id="one-sample pulses"),
        pytest.param(HELD, id="held"),
        pytest.param(changed(HELD, ONSETS, 15), id="held with steps"),
        pytest.param(pulses(SENT, rest=255), id="resting high"),
        pytest.param(LINE | 128, id="stuck bit"),
        pytest.param(LINE | 4096 * LATE, id="bit high for a while"),
        pytest.param(LINE - 32768, id="signed"),
        pytest.param(LINE * 1e-6, id="scaled as EEG"),
        pytest.param(changed(LINE, slice(0, 4), 7), id="on at the start"),
    ],
)
def test_faults_of_a_trigger_line(line):
    assert decoded(line) == list(zip(ONSETS, SENT, strict=True))


def test_biosemi_with_held_codes_or_buttons_that_rest_high():
    truth = list(zip(ONSETS, SENT, strict=True))
    assert decoded(HELD | 0xFF00 | 65536 * LATE, "Status") == truth
    pressed = pulses([256] * 12, ONSETS + 40)
    assert decoded((LINE | 0xFF00) - pressed, "Status") == truth


def test_large_codes_stay_whole_and_a_mask_can_be_chosen():
    assert [code for _, code in decoded(pulses(CODES + 256), "Status")][:2] == [
        257,
        258,
    ]
    assert [code for _, code in decoded(pulses(CODES + 256), mask=255)][:2] == [1, 2]
    blocks = pulses() | 128 * LATE
    assert decoded(blocks, wanted_codes=(129,))[-2:] == [(1700, 129), (1850, 130)]


def test_the_end_of_an_overlapping_pulse_is_no_event():
    line = pulses(width=20) | pulses([64] * 12, ONSETS + 5)
    assert [event for event in decoded(line) if event[1] < 64] == list(
        zip(ONSETS, CODES, strict=True)
    )


def test_a_code_may_follow_another_at_once_or_after_a_long_silence():
    line = pulses([7] * 12) | pulses([3] * 12, ONSETS + 5)
    assert decoded(line)[:2] == [(200, 7), (205, 3)]
    held = np.repeat([0, *[1, 3] * 6], [5000, *[100] * 12])
    assert [code for _, code in decoded(held)] == [1, 3] * 6


def test_codes_under_a_button_are_pointed_out():
    raw = make_raw(None, {"STI": pulses() | pulses([256], [190], width=30)})
    epochs, notes = read(raw, ["1", "2"])
    assert len(epochs) == 11
    assert "left out as '257'; --trigger-mask 255" in notes


@given(st.lists(st.integers(1, 4095), min_size=12, max_size=12), st.integers(1, 140))
def test_clean_pulses_are_those_that_mne_finds(codes, width):
    line = pulses(codes, width=width)
    events = mne.find_events(make_raw(triggers={"STI": line}))
    assert decoded(line) == list(zip(events[:, 0], events[:, 2], strict=True))


def test_noise_is_refused_unless_other_events_serve():
    noise = np.random.default_rng(0).integers(0, 200, N_TIMES) << 8 | pulses()
    with pytest.raises(ValueError, match="'STI' is not a trigger.* --trigger-mask 255"):
        read(make_raw(None, {"STI": noise}))
    assert len(read(make_raw(None, {"STI": noise}), trigger_mask=255)[0]) == 12
    epochs, notes = read(make_raw(triggers={"STI": noise}))
    assert names_of(epochs) == NAMES
    assert "'STI' is not a trigger channel, and was not used" in notes


def test_the_source_that_holds_the_conditions_is_used_and_named():
    raw = make_raw(triggers={"STI": pulses([*CODES, 9], [*ONSETS + 1, 100])})
    epochs, notes = read(raw, BOTH)
    assert epochs.events[:, 0].tolist() == ONSETS.tolist()
    assert "from the annotations" in notes
    epochs, notes = read(raw, ["1", "2"])
    assert epochs.events[:, 0].tolist() == (ONSETS + 1).tolist()
    assert "from the trigger channel 'STI'" in notes
    assert read(raw, events="STI")[0].event_id == {"1": 1, "2": 2, "9": 9}
    with pytest.raises(ValueError, match="'target'; or, with --events STI, from '1'"):
        read(raw, ["rare"])
    with pytest.raises(ValueError, match="Its sources are 'annotations', 'STI'"):
        read(raw, events="Status")
    raw.set_annotations(mne.Annotations([3.0], 0, ["impedance check"]))
    assert len(read(raw)[0]) == 13


def test_trigger_channels_are_kept_apart():
    raw = make_raw(None, {"Stim": pulses(), "Keys": pulses(CODES[::-1], ONSETS + 40)})
    with pytest.raises(ValueError, match="'Stim', 'Keys' each have .* --events"):
        read(raw, ["1", "2"])
    assert read(raw, ["1"], events="Keys")[0].events[0, 0] == ONSETS[1] + 40
    assert len(read(raw)[0]) == 12
    lines = {"STI001": 5 * pulses(CODES == 1), "STI002": 5 * pulses(CODES == 2)}
    raw = make_raw(None, lines)
    assert names_of(read(raw, ["target=STI001", "standard=STI002"])[0]) == NAMES
    with pytest.raises(ValueError, match="Code 5 is on several trigger channels"):
        read(raw, ["5"], events="triggers")
    raw = make_raw(None, lines | {"STI101": pulses(CODES + 4)})
    assert len(read(raw, ["5", "6"])[0]) == 12


@pytest.mark.parametrize(
    "conditions",
    [["target=11,12", "standard=21"], {"target": [11, "12"], "standard": 21}],
)
def test_codes_are_named_and_pooled(conditions):
    raw = make_raw(None, {"STI": pulses([11, 21, 12, 21] * 3)})
    epochs, notes = read(raw, conditions)
    assert names_of(epochs) == NAMES
    assert "Condition 'target' is '11', '12'." in notes
    coded = mne.Epochs(raw, mne.find_events(raw), {"a": 11, "b": 12, "c": 21})
    assert names_of(read(coded, conditions)[0]) == NAMES
    with pytest.warns(RuntimeWarning, match="'target' has no event '13'"):
        read(raw, ["target=11,13"])
    with pytest.raises(ValueError, match="shares trials"):
        read(raw, ["target=11,12", "other=12"])


@pytest.mark.parametrize("name", [*AWKWARD, "load=2", "bad", "edge"])
def test_any_name_can_be_a_condition(name):
    epochs, _ = read(make_raw([name, "other"] * 6), [name, "other"])
    assert names_of(epochs) == [name, "other"] * 6


def test_markers_that_share_a_sample():
    raw = make_raw()
    raw.annotations.append(ONSETS[:3] / 100, 0, ["target", "photocell", "standard"])
    epochs, notes = read(raw, BOTH)
    assert names_of(epochs) == NAMES[:2] + NAMES[3:]
    for said in (
        "1 sample(s), markers of one",
        "1 trial(s) share",
        "out 1 trial(s) with",
    ):
        assert said in notes
    assert names_of(read(raw)[0])[:3] == [
        "target",
        "photocell/standard",
        "standard/target",
    ]


def test_epochs_keep_their_log_and_metadata_and_are_not_changed():
    table = pd.DataFrame({"side": ["left"] * 6 + ["right"] * 6, "block": CODES[::-1]})
    epochs = cut(make_raw(), metadata=table).drop([0], reason="blink")
    right, notes = read(epochs, ["right"])
    assert right.selection.tolist() == right.metadata.index.tolist() == [*range(6, 12)]
    assert right.drop_log[:2] == (("blink",), ("IGNORED",))
    assert "the metadata column 'side'" in notes
    assert names_of(epochs) == NAMES[1:]


def test_what_cannot_be_cut_is_explained():
    raw = make_raw()
    with pytest.raises(
        ValueError, match=r"12 reaching beyond .* -10.25 to 11.7\d+ s.*--epoch"
    ):
        read(raw, epoch=(-20, 80))
    raw.annotations.append(ONSETS[::2] / 100, 0.1, "Artifact")
    with pytest.raises(ValueError, match="condition 'target' is left: 6 marked as bad"):
        read(raw, BOTH)
    raw.set_annotations(
        mne.Annotations(np.arange(120) / 6, 0, np.arange(120).astype(str))
    )
    with pytest.raises(ValueError, match="120 kinds of event"):
        read(raw)


def assert_decoded(line, codes):
    markers = decode_triggers("STI", line, 100.0, wanted_codes=tuple(set(codes)))
    pairs = zip(markers.positions, map(int, markers.labels), strict=True)
    found = [(position, code) for position, code in pairs if code in codes]
    assert found == list(zip(ONSETS, codes, strict=True))


@pytest.mark.parametrize("start", [0, 6])
def test_bits_that_lead_or_trail_by_two_samples(start):
    codes = [3, 1] * 6
    line = pulses(codes, width=8)
    for onset in ONSETS:
        line[onset + start : onset + start + 2] = 1
    assert_decoded(line, codes)


def test_a_status_bit_beside_held_codes():
    line = pulses(width=150)
    line[700:1500] += 1 << 16
    assert_decoded(line, CODES.tolist())


def test_a_button_within_a_long_code_does_not_repeat_it():
    line = pulses(width=100) + pulses([256] * 12, ONSETS + 30)
    assert_decoded(line, CODES.tolist())


def test_a_slow_analogue_signal_is_no_trigger():
    line = 3 + 3 * np.sin(np.arange(N_TIMES) / 10)
    assert "not a trigger channel" in decode_triggers("STI", line, 100.0).problem
