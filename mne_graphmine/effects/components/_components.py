"""The components that a user names: their channels, window and polarity."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeAlias

import mne

from ..._inputs import Picks, channel_types, pick_names, resolve_bands
from ..._runtime import InputError, check_number, name_list, warn
from ...connectivity import NAMED_BANDS

Components: TypeAlias = Mapping[str, Sequence[Any] | Mapping[str, Any]]

_CHANNEL_KEYS = ("channels", "channel", "picks", "pick")
_SIGNS = {1: "pos", -1: "neg"}
_FORMS = (
    "Give (channels, tmin, tmax, polarity), such as ('Pz', 0.3, 0.5, 'pos'), or a "
    "dict with 'channels', 'tmin' and 'tmax' (or 'window'), and 'polarity'. A band "
    "comes last, or as 'band'."
)


@dataclass(frozen=True)
class ComponentRequest:
    """A checked component or region, with its channels as the user gave them."""

    name: str
    picks: Picks
    tmin: float
    tmax: float
    polarity: str
    region: str | None = None
    band: tuple[float, float] | None = None  # in Hz


@dataclass(frozen=True)
class Component:
    """A component or one of its regions, with every subject's channels by name."""

    name: str
    channels: list[str]
    ch_type: str
    tmin: float
    tmax: float
    polarity: str
    region: str | None = None
    band: tuple[float, float] | None = None  # in Hz


def read_components(components: Components) -> list[ComponentRequest]:
    """Check each component's description, before any recording is read."""
    if not isinstance(components, Mapping) or not components:
        raise TypeError(
            "components must be a dict from names to descriptions, such as "
            f"{{'P3': ('Pz', 0.3, 0.5, 'pos')}}; got {components!r}."
        )
    requests = [_request(str(name), parts) for name, parts in components.items()]
    return [region for request in requests for region in _by_region(request)]


def _by_region(request: ComponentRequest) -> list[ComponentRequest]:
    """Divide a component whose channels are a dict of named sets."""
    sets = request.picks
    if not isinstance(sets, Mapping):
        return [request]
    if len(set(map(str, sets))) < 2 or any(picks is None for picks in sets.values()):
        raise InputError(
            f"Component '{request.name}' needs at least two sets of channels, such as "
            f"{{'left': 'PO7', 'right': 'PO8'}}; got {sets!r}."
        )
    return [
        replace(request, picks=each, region=str(name)) for name, each in sets.items()
    ]


def _request(name: str, description: Any) -> ComponentRequest:
    parts, band = description, None
    if isinstance(description, Mapping):
        band = description.get("band")
        rest = {key: value for key, value in description.items() if key != "band"}
        parts = _parts_of_dict(
            name, rest if band is None else {"polarity": "abs"} | rest
        )
    if not isinstance(parts, list | tuple):
        raise TypeError(f"Component '{name}' is {description!r}. {_FORMS}")
    if len(parts) == 3 and hasattr(parts[1], "__len__"):
        picks, window, polarity = parts
        parts = (picks, *window, polarity)
    if len(parts) == 5 and band is None:
        *parts, band = parts
    if len(parts) != 4 or parts[0] is None:
        raise TypeError(f"Component '{name}' is {description!r}. {_FORMS}")

    picks, tmin, tmax, polarity = parts
    check_number(f"The tmin of component '{name}'", tmin)
    check_number(f"The tmax of component '{name}'", tmax)
    if band is not None:
        bands = band if isinstance(band, str) else {name: band}
        (band,) = resolve_bands(bands, NAMED_BANDS).values()
    return ComponentRequest(
        name, picks, float(tmin), float(tmax), _polarity(name, polarity), band=band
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
    if ch_types == ["grad"] and len(channels) > 1 and request.band is None:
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
        region=request.region,
        band=request.band,
    )


def describe_components(components: list[Component]) -> dict[str, dict[str, Any]]:
    """Return each component's settings, with its regions' channels joined."""
    described: dict[str, dict[str, Any]] = {}
    for component in components:
        settings = asdict(component)
        region = settings.pop("region")
        if component.band is None:
            del settings["band"]
        joined = described.setdefault(component.name, settings)
        if region is None:
            continue
        if component.ch_type != joined["ch_type"]:
            raise InputError(
                f"The regions of component '{component.name}' have channels of "
                "different types. Give each type a component of its own."
            )
        joined.setdefault("regions", {})[region] = component.channels
        joined["channels"] = list(
            dict.fromkeys(joined["channels"] + component.channels)
        )
    return described
