"""Turn a trigger channel's samples into the events that were sent."""

from dataclasses import dataclass

import numpy as np

from ..._runtime import name_list
from ..runs import Markers

_BIOSEMI_INPUTS = 0xFFFF  # the bits above are the recorder's own
_HIGH_BYTE = range(8, 16)
_LONGEST_STEP = 0.001  # s that the lines of a port may take to settle
_LONGEST_SLOW_STEP = 0.003  # s, if the step has the shape of one
_LONGEST_PULSE = 0.5  # s; a code that lasts longer is being held


@dataclass(frozen=True)
class _TriggerLine:
    """A channel as stretches of constant value."""

    starts: np.ndarray  # (n_stretches,), in samples
    values: np.ndarray  # (n_stretches,); neighbours differ
    n_samples: int

    @classmethod
    def of(
        cls, starts: np.ndarray, values: np.ndarray, n_samples: int
    ) -> "_TriggerLine":
        """Merge neighbours of equal value."""
        changes = np.r_[True, np.diff(values) != 0]
        return cls(starts[changes], values[changes], n_samples)

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.starts, append=self.n_samples)

    def before(self, n_stretches: int) -> np.ndarray:
        """Return the value some stretches before each, which is 0 at the start."""
        return np.r_[np.zeros(n_stretches, dtype=int), self.values][: len(self.values)]

    def masked(self, mask: int) -> "_TriggerLine":
        return _TriggerLine.of(self.starts, self.values & mask, self.n_samples)

    def share(self, stretches: np.ndarray) -> float:
        """Return the fraction of the time that some stretches take."""
        return float(self.lengths[stretches].sum() / self.n_samples)

    def returns_to(self, level: int) -> bool:
        """Return whether the line is mostly at a level, and often returns to it."""
        resting = self.values == level
        return self.share(resting) > 0.5 and resting.mean() >= 0.2

    def pulses_from(self, level: int, sfreq: float) -> bool:
        """Return whether the line rests at a level, and leaves it only briefly."""
        resting = self.values == level
        if resting.all() or not self.returns_to(level):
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


def _status_bits(line: _TriggerLine, sfreq: float, is_biosemi: bool) -> int:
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
    return status | _bits_beside_held_codes(line)


def _bits_beside_held_codes(line: _TriggerLine) -> int:
    """Find the lines above the lowest 8 that switch only while a code is held."""
    codes = line.masked(0xFF).values
    if len(codes) < 5 or np.mean(codes == 0) >= 0.2:
        return 0
    switched = line.values[1:] ^ line.values[:-1]
    with_code = switched & 0xFF > 0
    # A line that is part of the codes mostly switches together with the others.
    bits = 0
    for bit in range(8, int(line.values.max()).bit_length()):
        switches = switched & (1 << bit) > 0
        if switches.any() and with_code[switches].mean() < 0.25:
            bits |= 1 << bit
    return bits


def _resting_level(line: _TriggerLine, sfreq: float) -> int:
    levels, level_of_stretch = np.unique(line.values, return_inverse=True)
    commonest = int(levels[np.bincount(level_of_stretch, line.lengths).argmax()])
    return commonest if line.pulses_from(commonest, sfreq) else 0


def _is_noise(line: _TriggerLine, sfreq: float) -> bool:
    """Return whether the codes change faster than an experiment would send them."""
    onsets = line.starts[line.values != _resting_level(line, sfreq)]
    if len(onsets) < 100:
        return False
    # The upper quartile, since steps and paired codes make some intervals short.
    interval = np.percentile(np.diff(onsets), 75)
    n_codes = len(np.unique(line.values))
    is_analogue = n_codes > 3 and np.mean(np.abs(np.diff(line.values)) == 1) > 0.9
    if n_codes > 32 or is_analogue:
        return bool(interval < 0.1 * sfreq)
    return bool(interval <= max(0.005 * sfreq, 4) and interval < 0.05 * sfreq)


def _find_slow_steps(line: _TriggerLine, rest: int, sfreq: float) -> np.ndarray:
    """Mark the short stretches in which only some of a pulse's bits are on."""
    values, lengths = line.values, line.lengths
    is_short = lengths <= max(2, _LONGEST_SLOW_STEP * sfreq)
    is_step = np.zeros(len(values), dtype=bool)
    for side in (1, -1):  # the pulse comes before, or after
        pulse, pulse_length = np.roll(values, side), np.roll(lengths, side)
        is_edge = (np.roll(values, -side) == rest) & (values & pulse == values)
        # Beside a code that is held for long, a short one is rather a response.
        is_pulse = (pulse_length >= 2 * lengths) & (pulse_length <= 0.1 * sfreq)
        is_step |= is_short & is_edge & is_pulse & (pulse != rest)
    return is_step


def _merge_steps(
    line: _TriggerLine, rest: int, sfreq: float
) -> tuple[_TriggerLine, list[int]]:
    """Remove the values that a port shows while its lines switch one by one."""
    longest = max(1, int(_LONGEST_STEP * sfreq))
    is_brief = (line.lengths <= longest) | _find_slow_steps(line, rest, sfreq)
    is_brief &= line.values != rest
    is_brief[[0, -1]] = False
    is_pulsed = line.returns_to(rest)
    values = line.values.copy()
    # Each flight of brief stretches lies between two lasting ones.
    firsts = np.flatnonzero(is_brief[1:] & ~is_brief[:-1]) + 1
    stops = np.flatnonzero(~is_brief[1:] & is_brief[:-1]) + 1
    lengths = line.lengths
    step_lengths = []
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
            step_lengths.append(int(lengths[first:stop].max()))
    return _TriggerLine.of(line.starts, values, line.n_samples), step_lengths


def _noise_problem(name: str, line: _TriggerLine, sfreq: float) -> str:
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
    line = _TriggerLine.of(np.arange(len(signal)), _as_integers(signal), len(signal))
    if mask is None:
        line = _mask_status_bits(source, line, sfreq, wanted_codes)
    else:
        source.notes.append(f"Trigger codes were masked with {mask}.")
        line = line.masked(mask)
    if _is_noise(line, sfreq):
        source.problem = _noise_problem(name, line, sfreq)
        return source

    rest = _resting_level(line, sfreq)
    line, step_lengths = _merge_steps(line, rest, sfreq)
    if step_lengths:
        kind = "one-sample" if max(step_lengths) == 1 else "brief"
        source.notes.append(
            f"Merged {len(step_lengths)} {kind} step(s) on '{name}' with the code "
            "around."
        )
    is_event = _find_onsets(source, line, rest)
    _note_hidden_codes(source, line, wanted_codes)
    source.positions = line.starts[is_event].tolist()
    source.labels = [str(code) for code in line.values[is_event]]
    return source


def _mask_status_bits(
    source: Markers, line: _TriggerLine, sfreq: float, wanted_codes: tuple[int, ...]
) -> _TriggerLine:
    status = _status_bits(line, sfreq, is_biosemi=source.key.lower() == "status")
    for code in wanted_codes:
        status &= ~code
    if status:
        bits = [str(bit) for bit in range(status.bit_length()) if status & (1 << bit)]
        source.notes.append(
            f"Masked the status bits of '{source.key}' ({', '.join(bits)}, counted "
            "from 0); --trigger-mask chooses others."
        )
    return line.masked(~status)


def _find_onsets(source: Markers, line: _TriggerLine, rest: int) -> np.ndarray:
    """Tell which stretches begin with an event, and note how the line behaves."""
    codes, previous, earlier = line.values, line.before(1), line.before(2)
    is_event = (codes != rest) & (codes != 0)
    is_event[0] = False  # the first value began at an unknown time
    if rest:
        source.notes.append(f"'{source.key}' rests at {rest}, which is no event.")
        return is_event
    # Two pulses overlap as 1, 65, and then 1 or 64, which is nothing new.
    follows_overlap = (earlier != 0) & (previous & earlier == earlier)
    if not line.returns_to(0):
        # Long codes may follow each other so; but 1, 257, 1 is a button on its line.
        follows_overlap &= (previous ^ earlier) & 0xFF == 0
    is_remainder = (codes == earlier) | (codes == previous & ~earlier)
    is_uncovered = is_event & follows_overlap & is_remainder
    is_event &= ~is_uncovered
    if is_uncovered.any():
        source.notes.append(
            f"{is_uncovered.sum()} change(s) of '{source.key}' are the ends of "
            "overlapping pulses, and no events."
        )
    if np.any(is_event & (previous != 0)):
        source.notes.append(
            f"'{source.key}' does not always return to zero, so each change of code is "
            "an event; a code that is sent twice without a zero shows only once."
        )
    return is_event


def _note_hidden_codes(
    source: Markers, line: _TriggerLine, wanted: tuple[int, ...]
) -> None:
    """Say if wanted codes came while a line above the lowest 8, a button, was on."""
    low_byte, high_bits = line.values & 0xFF, line.values & ~0xFF
    hidden = (high_bits > 0) & (line.before(1) == high_bits)
    hidden &= np.isin(low_byte, wanted) & ~np.isin(line.values, wanted)
    if hidden.any():
        codes = name_list(np.unique(line.values[hidden]), 4)
        source.notes.append(
            f"{hidden.sum()} wanted code(s) came while a higher line of '{source.key}' "
            f"was on, and are left out as {codes}; --trigger-mask 255 takes them in."
        )
