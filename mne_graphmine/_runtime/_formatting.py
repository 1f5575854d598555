"""How numbers, units and p-values are written, in every text, table and figure."""

import numpy as np

_SMALLEST_P = 0.001
_DISPLAY_UNITS = {
    **dict.fromkeys(("eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs"), (1e6, "µV")),
    "mag": (1e15, "fT"),
    "grad": (1e13, "fT/cm"),
    "csd": (1e3, "mV/m²"),
    "power": (1.0, "dB"),
    "wpli": (1.0, "wPLI"),
    "signed_wpli": (1.0, "signed wPLI"),
    "wpli2_debiased": (1.0, "debiased wPLI"),
    **{name: (1.0, name.upper()) for name in ("itc", "pli", "plv", "ppc")},
}


def display_unit(ch_type: str) -> tuple[float, str]:
    """Return the factor to the unit shown and its name, by channel type or signal."""
    return _DISPLAY_UNITS.get(ch_type, (1.0, "AU"))


def measure_unit(measure: str, ch_type: str) -> tuple[float, str]:
    """Return the display unit of an ``"amplitude"``; any other measure is a time."""
    return display_unit(ch_type) if measure == "amplitude" else (1e3, "ms")


def number(value: float) -> str:
    """Write three significant digits, never with an exponent."""
    if np.isnan(value):
        return "–"
    if np.isinf(value):
        return "∞" if value > 0 else "-∞"
    size = abs(value)
    decimals = 0 if size == 0 else int(np.clip(2 - np.floor(np.log10(size)), 0, 4))
    return f"{value:z.{decimals}f}"


def p_number(p_value: float) -> str:
    """Write a p-value, with the digits that tell it from 0.05."""
    if np.isnan(p_value):
        return "–"
    if round(p_value, 5) < _SMALLEST_P:
        return f"< {_SMALLEST_P}"
    return f"{p_value:.3f}" if p_value < 0.1 else f"{p_value:.2f}"


def p_phrase(p_value: float) -> str:
    """Write ``p = 0.012``, or ``p < 0.001``."""
    written = p_number(p_value)
    return f"p {written}" if written.startswith("<") else f"p = {written}"


def milliseconds(
    start: float, stop: float | None = None, *, exact: bool = False
) -> str:
    """Write a time or a span that is given in seconds, such as ``110 to 150 ms``.

    It is rounded to whole milliseconds unless ``exact``, which is for a user's setting.
    """
    times = [start] if stop is None else [start, stop]
    style = "g" if exact else "z.0f"
    return " to ".join(format(time * 1e3, style) for time in times) + " ms"


def microvolts(volts: float) -> str:
    """Write a user's setting that is given in volts, such as ``100 µV``."""
    return f"{volts * 1e6:g} µV"


def hertz(low: float, high: float) -> str:
    """Write a frequency band, such as ``8-14 Hz``."""
    return f"{low:g}-{high:g} Hz"


def _decimals(low: float, high: float, factor: float) -> int:
    """Return two decimals, or as many more as show an interval's width."""
    width = (high - low) * factor
    return int(np.clip(1 - np.floor(np.log10(width)), 2, 6)) if width > 0 else 2


def with_interval(
    value: float, low: float, high: float, factor: float, unit: str
) -> str:
    """Write a signed size and its 95% interval, which ``factor`` takes to the unit."""
    size, low_end, high_end = (
        f"{each * factor:+.{_decimals(low, high, factor)}f}"
        for each in (value, low, high)
    )
    return f"{size} {unit} (95% interval {low_end} to {high_end})"


def with_brackets(
    value: float, low: float, high: float, factor: float, unit: str, label: str = ""
) -> str:
    """Write ``-3.59 µV [-4.45, -2.73]``, without what is unknown."""
    size, low_end, high_end = (
        f"{each * factor:z.{_decimals(low, high, factor)}f}"
        for each in (value, low, high)
    )
    if np.isnan(low):
        return "" if np.isnan(value) else f"{size} {unit}"
    return f"{size} {unit}{label} [{low_end}, {high_end}]"


def counted(count: int, noun: str) -> str:
    """Write ``1 subject`` or ``2 subjects``."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
