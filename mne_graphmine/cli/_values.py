"""Read the values of options: numbers, masks, references and components."""

import argparse
import json
from contextlib import suppress
from typing import Any

REFERENCE_WORDS = ("auto", "rest", "average", "recorded")
_POLARITIES = {
    **dict.fromkeys(("pos", "positive", "+", "1", "+1"), "pos"),
    **dict.fromkeys(("neg", "negative", "-", "-1"), "neg"),
    "abs": "abs",
}


def number_or_word(text: str) -> float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def number_or_none(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number or none") from None


def factor(text: str) -> tuple[str, list[str]]:
    name, equals, levels = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not like object=face,car")
    return name.strip(), [level.strip() for level in levels.split(",")]


def _channels(text: str) -> list[str] | dict[str, list[str]]:
    """Read ``PO7,PO8``, or regions such as ``left=PO7,P7,right=PO8,P8``."""
    regions: dict[str, list[str]] = {}
    region = ""
    for part in filter(None, map(str.strip, text.split(","))):
        if "=" in part:
            region, part = part.split("=", 1)
        regions.setdefault(region, []).append(part)
    return regions.get("", []) if set(regions) <= {""} else regions


def mask(text: str) -> int:
    try:
        return int(text, 0)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not like 255 or 0xFF") from None


def setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    with suppress(ValueError):
        return name, json.loads(value.lower() if value in ("True", "False") else value)
    return name, value


class StoreReference(argparse.Action):
    """Store a reference's name, such as ``rest``, or else a list of channels."""

    def __call__(
        self, parser: Any, namespace: Any, values: Any, option: str | None = None
    ) -> None:
        names = [name for value in values for name in value.split(",") if name]
        is_word = len(names) == 1 and names[0].lower() in REFERENCE_WORDS
        setattr(namespace, self.dest, names[0].lower() if is_word else names)


class AddComponent(argparse.Action):
    """Add a component to the dict that ``measure_erps`` takes."""

    def __call__(
        self, parser: Any, namespace: Any, values: Any, option: str | None = None
    ) -> None:
        name, channels, tmin, tmax, polarity = values
        components = getattr(namespace, self.dest) or {}
        if name in components:
            parser.error(f"--component {name} is given twice. Use two names")
        try:
            window = float(tmin), float(tmax)
        except ValueError:
            parser.error(
                f"--component {name} has the times '{tmin}' and '{tmax}'. Give "
                "seconds, and join channels with commas, as in PO7,PO8"
            )
        if polarity.lower() not in _POLARITIES:
            parser.error(
                f"--component {name} ends in '{polarity}'. Use pos, neg or abs"
            )
        described = (_channels(channels), *window, _POLARITIES[polarity.lower()])
        setattr(namespace, self.dest, components | {name: described})
