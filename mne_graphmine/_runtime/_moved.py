"""Keep the released import paths of names that now live in a higher package."""

import importlib
from collections.abc import Callable
from typing import Any


def moved_to(package: str, names: str) -> Callable[[str], Any]:
    """Return a module's ``__getattr__``, which finds some names in ``package``.

    The names are separated by white space.
    """

    def find(name: str) -> Any:
        if name not in names.split():
            raise AttributeError(f"The module has no attribute {name!r}.")
        return getattr(importlib.import_module(f"mne_graphmine.{package}"), name)

    return find
