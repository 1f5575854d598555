"""Write a small oddball session as each system would save it."""

import struct

import mne
import numpy as np
import scipy.io
from helpers import quiet_peer
from numpy.testing import assert_allclose

from mne_graphmine.recordings import ReadingOptions, read_files

CHANNELS = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
SFREQ = 100.0
ONSETS = 200 + 150 * np.arange(12)
CODES = np.tile([1, 2], 6)
NAMES = ["target", "standard"] * 6
BOTH = ["target", "standard"]
N_TIMES = 2200


def signals(n_channels=19, seed=0):
    """Return volts: 1 µV of noise, and in channel 14 a peak of 10 or 2 µV at 0.3 s."""
    data = np.random.default_rng(seed).normal(size=(n_channels, N_TIMES))
    bump = np.exp(-0.5 * ((np.arange(60) - 30) / 6) ** 2)
    for onset, code in zip(ONSETS, CODES, strict=True):
        data[14, onset : onset + 60] += bump * (10 if code == 1 else 2)
    return data * 1e-6


def pulses(codes=CODES, onsets=ONSETS, width=5, rest=0):
    line = np.full(N_TIMES, rest)
    for onset, code in zip(onsets, codes, strict=True):
        line[onset : onset + width] = code
    return line


def make_raw(names=NAMES, triggers=None, channels=CHANNELS, seed=0, first_samp=0):
    triggers = triggers or {}
    types = ["eeg"] * len(channels) + ["stim"] * len(triggers)
    info = mne.create_info([*channels, *triggers], SFREQ, types)
    data = np.vstack([signals(len(channels), seed), *triggers.values()])
    raw = mne.io.RawArray(data, info, first_samp=first_samp)
    if names:
        raw.set_annotations(mne.Annotations(ONSETS / SFREQ, 0, names))
    return raw


def cut(raw, keep=slice(None), **options):
    """Cut with plain MNE, at the true events."""
    events = np.column_stack([ONSETS + raw.first_samp, 0 * CODES, CODES])[keep]
    options = {"tmin": -0.2, "tmax": 0.8, "reject_by_annotation": False} | options
    return mne.Epochs(
        raw, events, {"target": 1, "standard": 2}, preload=True, **options
    )


def saved(inst, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(inst, list):
        mne.write_evokeds(path, inst, verbose="error")
    elif path.name.endswith((".fif", ".gz")):
        inst.save(path, fmt="double", verbose="error")
    else:
        with quiet_peer():
            inst.export(path, verbose="error")
    return path


def read(fname, conditions=None, **options):
    """Return the recording, and the notes as one text."""
    reading = read_files(fname, ReadingOptions(conditions=conditions, **options))
    return reading.recording, "\n".join(reading.notes)


def names_of(epochs):
    name_of = {code: name for name, code in epochs.event_id.items()}
    return [name_of[code] for code in epochs.events[:, 2]]


def assert_same_trials(found, expected, atol=1e-11):
    assert names_of(found) == names_of(expected)
    assert_allclose(found.times, expected.times, atol=1e-9)
    picks = found.copy().pick("eeg").ch_names
    assert_allclose(found.get_data(picks), expected.get_data(picks), atol=atol)


def write_edf(path, labels, digital, *, reserved="", annotations=None):
    """Write 1 s records of 0.1 µV steps; ``annotations`` are each record's bytes."""
    is_bdf = path.suffix == ".bdf"
    width, limit = (3, 2**23) if is_bdf else (2, 2**15)
    counts = [int(SFREQ)] * len(labels)
    if annotations:
        labels, counts = [*labels, "EDF Annotations"], [*counts, 60]
    n, n_records = len(labels), digital.shape[1] // int(SFREQ)

    def fields(values, size):
        return b"".join(str(value).ljust(size)[:size].encode() for value in values)

    header = (b"\xffBIOSEMI" if is_bdf else fields(["0"], 8)) + fields(["X", "X"], 80)
    header += fields(["01.01.20", "10.00.00", 256 * (n + 1)], 8) + fields(
        [reserved], 44
    )
    header += fields([n_records, 1], 8) + fields([n], 4) + fields(labels, 16)
    header += fields([""] * n, 80) + fields(["uV"] * n, 8)
    edge = limit // 10 * 10 - 10
    for value in (-edge // 10, edge // 10, -edge, edge):
        header += fields([value] * n, 8)
    header += fields([""] * n, 80) + fields(counts, 8) + fields([""] * n, 32)
    records = np.split(np.rint(digital).astype("<i4"), n_records, axis=1)
    for index, record in enumerate(records):
        as_bytes = np.ascontiguousarray(record).view("u1").reshape(-1, 4)
        header += as_bytes[:, :width].tobytes()
        if annotations:
            header += annotations[index].ljust(120, b"\0")
    path.write_bytes(header)
    return path


def write_bdf(path, status, labels=CHANNELS, data=None):
    data = signals(len(labels)) if data is None else data
    return write_edf(path, [*labels, "Status"], np.vstack([data * 1e7, status]))


def struct_array(rows):
    array = np.empty(len(rows), dtype=[(name, object) for name in rows[0]])
    for index, row in enumerate(rows):
        array[index] = tuple(row.values())
    return array


def cells(items):
    array = np.empty(len(items), dtype=object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def write_eeglab(path, data, events, **fields):
    """Write ``(channel, time[, trial])`` volts; trials start at -0.2 s."""
    n_trials = data.shape[2] if data.ndim == 3 else 1
    xmin = -0.2 if n_trials > 1 else 0.0
    eeg = {
        "data": data * 1e6,
        "nbchan": len(data),
        "trials": n_trials,
        "pnts": data.shape[1],
        "srate": SFREQ,
        "xmin": xmin,
        "xmax": xmin + (data.shape[1] - 1) / SFREQ,
        "chanlocs": struct_array([{"labels": name} for name in CHANNELS]),
        "event": struct_array(events),
    }
    scipy.io.savemat(path, {"EEG": eeg | fields}, appendmat=False)
    return path


def write_cnt(path, dtype, n_samples_in_header):
    """Write Neuroscan's header, channels, samples of 0.01 µV and event table."""
    samples = np.rint(signals().T * 1e8).astype(dtype).tobytes()
    start = 900 + 75 * len(CHANNELS)
    header = bytearray(start)
    header[:11] = b"Version 3.0"
    struct.pack_into("<H", header, 370, len(CHANNELS))
    struct.pack_into("<H", header, 376, int(SFREQ))
    struct.pack_into("<i", header, 864, n_samples_in_header)
    struct.pack_into("<i", header, 886, start + len(samples))
    for index, name in enumerate(CHANNELS):
        at = 900 + 75 * index
        header[at : at + len(name)] = name.encode()
        struct.pack_into("<ff", header, at + 19, index % 5, index // 5)
        struct.pack_into("<f", header, at + 59, 204.8)
        struct.pack_into("<f", header, at + 71, 0.01)
    frame = len(CHANNELS) * np.dtype(dtype).itemsize
    table = b"".join(
        struct.pack("<HBcl", code, 0, b"\0", start + (onset + 1) * frame)
        for onset, code in zip(ONSETS, CODES, strict=True)
    )
    path.write_bytes(header + samples + struct.pack("<Bll", 1, len(table), 0) + table)
    return path


def write_egi(path, n_channels=33):
    """Write simple binary, whose events last three samples."""
    header = struct.pack(">i6hi5h", 4, 2020, 1, 2, 3, 4, 5, 0, 100, n_channels, 1, 0, 0)
    header += struct.pack(">ih", N_TIMES, 2) + b"DIN1DIN2"
    lines = [pulses(code == CODES, width=3) for code in (1, 2)]
    frames = np.vstack([signals(n_channels) * 1e6, *lines]).T
    path.write_bytes(header + frames.astype(">f4").tobytes())
    return path


def write_kit(path, *, rests_high, acquisition=1):
    """Write 19 axial gradiometers, and eight trigger lines of 0 or 2.4 V."""
    n_channels = 27
    content = bytearray(8192)
    sections = {1: 1000, 4: 2000, 5: 6000, 7: 7000, 8: 7100, 9: len(content)}
    for index in range(31):
        count = 31 if index == 0 else 0
        struct.pack_into(
            "<Iiii", content, 16 * index, sections.get(index, 0), 100, 0, count
        )
    struct.pack_into("<3i", content, 1000, 2, 4, 34)
    struct.pack_into("<i", content, 1268, n_channels)
    struct.pack_into("<i", content, 1564, 10)
    struct.pack_into("<d3i", content, 1716, 10.0, 0, 16, 12)
    for index in range(n_channels):
        at = 2000 + 100 * index
        if index < 19:
            place = 0.1 * np.cos(index), 0.1 * np.sin(index), 0.005 * index
            struct.pack_into("<i5d", content, at, 2, *place, 10.0, 10.0)
        else:
            struct.pack_into("<ii", content, at, -1, index)
        struct.pack_into("<2d", content, 6000 + 16 * index, 0.0, 1e-12)
    struct.pack_into("<id4i", content, 7100, acquisition, SFREQ, 0, N_TIMES, 1, 1)
    on = np.array([pulses() >> bit & 1 for bit in range(8)])
    lines = 1000 * (1 - on if rests_high else on)
    frames = np.vstack([signals() * 1e8, lines]).T
    path.write_bytes(content + np.rint(frames).astype("<i2").tobytes())
    return path
