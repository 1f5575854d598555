"""The public sample recording."""

from ._visual_attention import load_visual_attention

__all__ = ["load_visual_attention"]
