"""Translate results to and from a tree of JSON values and arrays, without pickles.

Numbers, booleans, text, None, lists and numeric arrays stand as they are. Anything else
is a dict whose ``type`` says how to read it. ``doc/file_format.rst`` is the
specification.
"""

import json
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._runtime import InputError

_SCALARS = {str, int, float, bool, type(None)}


def is_plain(value: object) -> bool:
    """Tell whether a value is a JSON scalar, or a list of nothing else."""
    if type(value) is list:
        return set(map(type, value)) <= _SCALARS
    return type(value) in _SCALARS


def encode(value: Any) -> Any:
    """Return a tree of dicts, lists, scalars and numeric arrays."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if is_plain(value):
        return value
    if isinstance(value, np.ndarray):
        if value.dtype.kind in "biufc":  # booleans and numbers
            return value
        items = encode(value.ravel().tolist())
        return {"type": "labels", "items": items, "shape": list(value.shape)}
    if isinstance(value, slice):
        return {"type": "slice", "items": encode([value.start, value.stop, value.step])}
    if isinstance(value, range | pd.Series | pd.Index):
        return encode(list(value))
    if isinstance(value, mne.Info):
        return {"type": "info", "text": json.dumps(value.to_json_dict())}
    if isinstance(value, pd.DataFrame):
        columns = {name: column.to_numpy() for name, column in value.items()}
        return {"type": "table", "columns": encode(columns)}
    if isinstance(value, Mapping):  # keys need not be text, as JSON's must
        keys = encode(list(value.keys()))
        values = encode(list(value.values()))
        return {"type": "dict", "keys": keys, "values": values}
    if isinstance(value, list):
        return [encode(item) for item in value]
    if isinstance(value, tuple):
        return {"type": "tuple", "items": [encode(item) for item in value]}
    if hasattr(value, "_state"):
        fields = {name: encode(item) for name, item in value._state().items()}
        return {"type": "result", "kind": type(value).__name__, "fields": fields}
    raise TypeError(f"A {type(value).__name__} cannot be saved in a result file.")


def decode(node: Any, find_class: Callable[[str], Any]) -> Any:
    """Invert ``encode``; ``find_class`` maps a result's name to its class."""
    decode_part = partial(decode, find_class=find_class)

    if isinstance(node, list) and not is_plain(node):
        return [decode_part(item) for item in node]
    if not isinstance(node, dict):
        return node
    match node["type"]:
        case "json":  # format 1 only
            return json.loads(node["text"])
        case "list":  # format 1 only
            return decode_part(node["items"])
        case "labels":
            items = decode_part(node["items"])
            if all(isinstance(item, str) for item in items):
                return np.array(items, str).reshape(node["shape"])
            # np.array would read lists of one length as another axis.
            return np.fromiter(items, dtype=object).reshape(node["shape"])
        case "slice":
            return slice(*decode_part(node["items"]))
        case "info":
            return mne.Info.from_json_dict(json.loads(node["text"]))
        case "table":
            return pd.DataFrame(decode_part(node["columns"]))
        case "dict":
            keys = decode_part(node["keys"])
            values = decode_part(node["values"])
            return dict(zip(keys, values, strict=True))
        case "tuple":
            return tuple(decode_part(node["items"]))
        case "result":
            fields = {name: decode_part(item) for name, item in node["fields"].items()}
            return find_class(node["kind"])._from_state(fields)
    raise InputError(f"it holds a value of the unknown type {node['type']!r}")
