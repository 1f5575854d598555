"""Turn a trigger channel's samples into the events that were sent."""

from dataclasses import dataclass

import numpy as np

from .._runtime import name_list
from .runs import Markers

_BIOSEMI_INPUTS = 0xFFFF  # the bits above are the recorder's own
_HIGH_BYTE = range(8, 16)
_LONGEST_STEP = 0.001  # s that the lines of a port may take to settle
_LONGEST_PULSE = 0.5  # s; a code that lasts longer is being held


@dataclass(frozen=True)
class _Line:
    """A channel as stretches of constant value."""

    starts: np.ndarray  # (n_stretches,), in samples
    values: np.ndarray  # (n_stretches,); neighbours differ
    n_samples: int

    @classmethod
    def of(cls, starts: np.ndarray, values: np.ndarray, n_samples: int) -> "_Line":
        """Merge neighbours of equal value."""
        changes = np.r_[True, np.diff(values) != 0]
        return cls(starts[changes], values[changes], n_samples)

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.starts, append=self.n_samples)

    def masked(self, mask: int) -> "_Line":
        return _Line.of(self.starts, self.values & mask, self.n_samples)

    def share(self, stretches: np.ndarray) -> float:
        """Return the fraction of the time that some stretches take."""
        return float(self.lengths[stretches].sum() / self.n_samples)

    def pulses_from(self, level: int, sfreq: float) -> bool:
        """Tell whether it mostly rests at a level, and leaves it only briefly."""
        resting = self.values == level
        if resting.all() or self.share(resting) <= 0.5:
            return False
        return bool(np.median(self.lengths[~resting]) < _LONGEST_PULSE * sfreq)


def _as_integers(signal: np.ndarray) -> np.ndarray:
    signal = np.nan_to_num(signal)
    if np.abs(signal).max() < 0.5:  # read as microvolts, along with the EEG
        signal = signal * 1e6
    values = np.rint(signal).astype(np.int64)
    if values.min() < 0:  # a 16-bit port, stored with a sign
        values = np.where(values < 0, values & 0xFFFF, values)
    return values


def _status_bits(line: _Line, sfreq: float, is_biosemi: bool) -> int:
    """Find the bits that tell a state of the equipment, and carry no code."""
    used_bits = int(np.bitwise_or.reduce(line.values))
    status = 0
    if is_biosemi:
        status = used_bits & ~_BIOSEMI_INPUTS
        for bit in _HIGH_BYTE:  # an input with nothing plugged in reads high
            if line.share(line.values & (1 << bit) > 0) > 0.5:
                status |= 1 << bit
        line = line.masked(~status)

    # On any system, a status bit stays high while several codes come and go.
    lingering = 0
    for bit in range(used_bits.bit_length()):
        high = line.values & (1 << bit) > 0
        n_rises = high[0] + np.sum(high[1:] & ~high[:-1])
        n_changes_while_high = np.sum(high[1:] & high[:-1])
        if n_rises and n_changes_while_high >= 4 * n_rises:
            lingering |= 1 << bit
    # Held codes can share a bit by chance, but then the rest is no train of pulses.
    if line.masked(~lingering).pulses_from(0, sfreq):
        status |= lingering
    return status


def _resting_level(line: _Line, sfreq: float) -> int:
    levels, level_of_stretch = np.unique(line.values, return_inverse=True)
    commonest = int(levels[np.bincount(level_of_stretch, line.lengths).argmax()])
    return commonest if line.pulses_from(commonest, sfreq) else 0


def _is_noise(line: _Line, sfreq: float) -> bool:
    """Tell changes that come faster than any experiment would send such codes."""
    onsets = line.starts[line.values != _resting_level(line, sfreq)]
    if len(onsets) < 100:
        return False
    # The upper quartile, since steps and paired codes make some intervals short.
    interval = np.percentile(np.diff(onsets), 75)
    if len(np.unique(line.values)) > 32:
        return bool(interval < 0.1 * sfreq)
    return bool(interval <= max(0.005 * sfreq, 4) and interval < 0.05 * sfreq)


def _merge_steps(line: _Line, rest: int, sfreq: float) -> tuple[_Line, int]:
    """Remove the values that a port shows while its lines switch one by one."""
    longest = max(1, int(_LONGEST_STEP * sfreq))
    is_brief = (line.lengths <= longest) & (line.values != rest)
    is_brief[[0, -1]] = False
    is_pulsed = line.share(line.values == rest) > 0.5
    values = line.values.copy()
    # Each flight of brief stretches lies between two lasting ones.
    firsts = np.flatnonzero(is_brief[1:] & ~is_brief[:-1]) + 1
    stops = np.flatnonzero(~is_brief[1:] & is_brief[:-1]) + 1
    n_merged = 0
    for first, stop in zip(firsts, stops, strict=True):
        before, after = line.values[first - 1], line.values[stop]
        if before != after:
            is_step = True
        elif before != rest:  # a flicker in a pulse, or a pulse on a held code
            is_step = is_pulsed
        else:  # a spike only if this code's pulses are otherwise much longer
            usual_length = np.median(line.lengths[line.values == line.values[first]])
            is_step = usual_length >= 3 * longest
        if is_step:
            values[first:stop] = after  # the event keeps the time of the first change
            n_merged += 1
    return _Line.of(line.starts, values, line.n_samples), n_merged


def _noise_problem(name: str, line: _Line, sfreq: float) -> str:
    low_byte = line.masked(0xFF)
    remedy = "Choose another source with --events, or its bits with --trigger-mask."
    if len(low_byte.values) > 1 and not _is_noise(low_byte, sfreq):
        remedy = "Its lowest 8 bits look like triggers: try --trigger-mask 255."
    return (
        f"Channel '{name}' is not a trigger channel: it changes {len(line.values) - 1} "
        f"times in {line.n_samples / sfreq:.0f} s, among "
        f"{len(np.unique(line.values))} codes. {remedy}"
    )


def decode_triggers(
    name: str,
    signal: np.ndarray,
    sfreq: float,
    *,
    mask: int | None = None,
    wanted_codes: tuple[int, ...] = (),
) -> Markers:
    """Find the events on one channel.

    Parameters
    ----------
    name : str
        The channel; ``Status`` is taken for BioSemi's.
    signal : array, shape (n_samples,)
        Its values.
    sfreq : float
        The sampling rate in Hz.
    mask : int | None
        The bits to keep. None leaves out those that behave as status bits.
    wanted_codes : tuple of int
        The codes asked for, whose bits are no status bits.
    """
    source = Markers(name, f"the trigger channel '{name}'", [], [], is_trigger=True)
    line = _Line.of(np.arange(len(signal)), _as_integers(signal), len(signal))
    if mask is not None:
        source.notes.append(f"Trigger codes were masked with {mask}.")
        line = line.masked(mask)
    else:
        status = _status_bits(line, sfreq, is_biosemi=name.lower() == "status")
        for code in wanted_codes:
            status &= ~code
        if status:
            bits = [bit for bit in range(status.bit_length()) if status & (1 << bit)]
            source.notes.append(
                f"Masked the status bits of '{name}' ({', '.join(map(str, bits))}, "
                "counted from 0); --trigger-mask chooses others."
            )
            line = line.masked(~status)
    if _is_noise(line, sfreq):
        source.problem = _noise_problem(name, line, sfreq)
        return source

    rest = _resting_level(line, sfreq)
    line, n_steps = _merge_steps(line, rest, sfreq)
    if n_steps:
        source.notes.append(
            f"Merged {n_steps} one-sample step(s) on '{name}' with the code around."
        )
    # The value at the first sample began at an unknown time, so it is no event.
    previous, codes, onsets = line.values[:-1], line.values[1:], line.starts[1:]
    is_event = (codes != rest) & (codes != 0)
    if rest:
        source.notes.append(f"'{name}' rests at {rest}, which is taken as no event.")
    elif line.share(line.values == 0) > 0.5:
        # Where pulses overlap, the end of one uncovers the other: no bit is new.
        is_uncovered = is_event & (codes & ~previous == 0)
        is_event &= ~is_uncovered
        if is_uncovered.any():
            source.notes.append(
                f"{is_uncovered.sum()} fall(s) of '{name}' to a code that was already "
                "on were taken as the ends of overlapping pulses, not as events."
            )
    elif np.any(is_event & (previous != 0)):
        source.notes.append(
            f"'{name}' does not return to zero, so each change of code is an event; a "
            "code that is sent twice in a row shows only once."
        )
    hidden = is_event & (codes > 0xFF) & np.isin(codes & 0xFF, wanted_codes)
    hidden &= (previous == codes & ~0xFF) & ~np.isin(codes, wanted_codes)
    if hidden.any():
        source.notes.append(
            f"{hidden.sum()} wanted code(s) came while a higher line of '{name}' was "
            f"on, and are left out as {name_list(np.unique(codes[hidden]), 4)}; "
            "--trigger-mask 255 takes them in."
        )
    source.positions = onsets[is_event].tolist()
    source.labels = [str(code) for code in codes[is_event]]
    return source
