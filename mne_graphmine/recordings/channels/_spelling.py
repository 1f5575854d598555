"""One spelling of each channel's label, in all recordings and in the files written."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._channel_types import plain_label, standard_template
from ._positions import rename


def _key(label: str) -> str:
    return plain_label(unicodedata.normalize("NFKC", label))


def common_spelling(caps: Iterable[Sequence[str]]) -> dict[str, str]:
    """Map labels such as ``PZ`` to the spelling that most recordings have."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    ambiguous = set()  # one recording has both T3 and T7, so they are two channels
    for names in caps:
        keys = list(map(_key, names))
        ambiguous |= {key for key, count in Counter(keys).items() if count > 1}
        for key, name in zip(keys, names, strict=True):
            spellings[key][name] += 1
    renamed: dict[str, str] = {}
    for key, counts in spellings.items():
        if len(counts) > 1 and key not in ambiguous:
            # A tie goes to the standard spelling, whatever the recordings' order.
            standard = standard_template().ch_names
            usual = max(counts, key=lambda name: (counts[name], name in standard, name))
            renamed |= {name: usual for name in counts if name != usual}
    return renamed


def respell(inst: Any, spelling: Mapping[str, str]) -> list[str]:
    """Rename channels in place, and say so."""
    renamed = {name: spelling[name] for name in inst.ch_names if name in spelling}
    if not renamed:
        return []
    rename(inst, renamed)
    old, new = next(iter(renamed.items()))
    return [
        f"Spelled {len(renamed)} label(s) as the other recordings do, such as '{old}' "
        f"as '{new}'."
    ]


def with_ascii_names(inst: Any) -> Any:
    """Return the data with channel names that a FIF file can hold."""
    renamed: dict[str, str] = {}
    for name in inst.ch_names:
        if not name.isascii():
            letters = unicodedata.normalize("NFKD", name)
            plain = "".join(c for c in letters if not unicodedata.combining(c))
            plain = plain.encode("ascii", "replace").decode().replace("?", "_")
            while plain in (*inst.ch_names, *renamed.values()):
                plain += "_"
            renamed[name] = plain
    if renamed:
        inst = inst.copy()
        rename(inst, renamed)
    return inst
