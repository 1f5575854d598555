"""Public recordings, downloaded when first asked for."""

from ._motor_imagery import load_motor_imagery
from ._novelty_oddball import load_novelty_oddball
from ._visual_attention import load_visual_attention

__all__ = ["load_motor_imagery", "load_novelty_oddball", "load_visual_attention"]
