"""The components that a user names: their channels, window and polarity."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import mne

from ..._inputs import Picks, channel_types, pick_names
from ..._runtime import InputError, check_number, name_list, warn

Components: TypeAlias = Mapping[str, Sequence[Any] | Mapping[str, Any]]

_CHANNEL_KEYS = ("channels", "channel", "picks", "pick")
_SIGNS = {1: "pos", -1: "neg"}
_FORMS = (
    "Give (channels, tmin, tmax, polarity), such as ('Pz', 0.3, 0.5, 'pos'), or a "
    "dict with 'channels', 'tmin' and 'tmax' (or 'window'), and 'polarity'."
)


@dataclass(frozen=True)
class ComponentRequest:
    """A checked component, whose channels are still as the user gave them."""

    name: str
    picks: Picks
    tmin: float
    tmax: float
    polarity: str


@dataclass(frozen=True)
class Component:
    """A component with its channels by name, the same for every subject."""

    name: str
    channels: list[str]
    ch_type: str
    tmin: float
    tmax: float
    polarity: str


def read_components(components: Components) -> list[ComponentRequest]:
    """Check each component's description, before any recording is read."""
    if not isinstance(components, Mapping) or not components:
        raise TypeError(
            "components must be a dict from names to descriptions, such as "
            f"{{'P3': ('Pz', 0.3, 0.5, 'pos')}}; got {components!r}."
        )
    return [_request(str(name), parts) for name, parts in components.items()]


def _request(name: str, description: Any) -> ComponentRequest:
    parts = description
    if isinstance(description, Mapping):
        parts = _parts_of_dict(name, description)
    if not isinstance(parts, list | tuple):
        raise TypeError(f"Component '{name}' is {description!r}. {_FORMS}")
    if len(parts) == 3 and hasattr(parts[1], "__len__"):
        picks, window, polarity = parts
        parts = (picks, *window, polarity)
    if len(parts) != 4 or parts[0] is None:
        raise TypeError(f"Component '{name}' is {description!r}. {_FORMS}")

    picks, tmin, tmax, polarity = parts
    check_number(f"The tmin of component '{name}'", tmin)
    check_number(f"The tmax of component '{name}'", tmax)
    return ComponentRequest(
        name, picks, float(tmin), float(tmax), _polarity(name, polarity)
    )


def _parts_of_dict(name: str, description: Mapping[str, Any]) -> tuple:
    """Put a dict's values in the order of the tuple."""
    channel_key = next((key for key in _CHANNEL_KEYS if key in description), "channels")
    time_keys = ["window"] if "window" in description else ["tmin", "tmax"]
    keys = [channel_key, *time_keys, "polarity"]
    if set(description) != set(keys):
        raise InputError(
            f"Component '{name}' has the keys {name_list(description)}. {_FORMS}"
        )
    return tuple(description[key] for key in keys)


def _polarity(name: str, polarity: Any) -> str:
    if isinstance(polarity, str) and polarity in ("pos", "neg", "abs"):
        return polarity
    if isinstance(polarity, numbers.Real) and not isinstance(polarity, bool):
        for sign, word in _SIGNS.items():
            if polarity == sign:
                return word
    raise InputError(
        f"The polarity of component '{name}' must be 'pos' or 1, 'neg' or -1, or "
        f"'abs'; got {polarity!r}."
    )


def name_channels(request: ComponentRequest, info: mne.Info) -> Component:
    """Turn indices and types into names, by which other subjects are then matched."""
    # A channel that is bad in this subject still belongs to the component.
    all_good = info.copy()
    all_good["bads"] = []
    channels = pick_names(all_good, request.picks)
    ch_types = sorted(set(channel_types(info, channels)))
    if len(ch_types) > 1:
        raise InputError(
            f"Its channels are of the types {name_list(ch_types)}, whose units "
            "differ. Give each type a component of its own."
        )
    if ch_types == ["grad"] and len(channels) > 1:
        warn(
            f"Component '{request.name}' averages planar gradiometers with their "
            "signs, so those of different orientation can cancel. Choose ones that "
            "see the field alike, or magnetometers."
        )
    return Component(
        name=request.name,
        channels=channels,
        ch_type=ch_types[0],
        tmin=request.tmin,
        tmax=request.tmax,
        polarity=request.polarity,
    )
