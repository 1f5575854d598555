"""Test statistics as the APA's manual writes them."""

from ..._runtime import p_number

ETA = "ηp²"


def p_value(value: float) -> str:
    """Write ``p = .012`` or ``p < .001``."""
    written = (p_number(value) if value < 0.1 else f"{value:.3f}").replace("0.", ".", 1)
    return f"p {written}" if written.startswith("<") else f"p = {written}"


def statistic(name: str, value: float, *degrees: float) -> str:
    """Write ``t(39) = 2.10``; corrected degrees of freedom get two decimals."""
    return f"{name}({', '.join(f'{round(df, 2):g}' for df in degrees)}) = {value:z.2f}"


def effect_size(name: str, value: float) -> str:
    """Write Cohen's d or dz; or without its leading zero, what cannot exceed 1."""
    written = f"{value:z.2f}"
    return f"{name} = {written if name.startswith('d') else written.replace('0.', '.')}"
