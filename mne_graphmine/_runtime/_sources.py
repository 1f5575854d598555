"""Fingerprint a module together with all that it imports from its own package."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple


class _ModuleSource(NamedTuple):
    digest: bytes
    imports: frozenset[str]  # dotted names, not all of which are modules


def _imported_names(text: bytes, package: str) -> Iterator[str]:
    """Yield the absolute name of whatever a source imports."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield origin
            yield from (f"{origin}.{alias.name}" for alias in node.names)


@cache
def _read_source(root: Path, name: str) -> _ModuleSource | None:
    """Read a module of the package in ``root``, once; None for any other name."""
    top, *parts = name.split(".")
    if top != root.name:
        return None
    stem = root.joinpath(*parts)
    path, package = stem / "__init__.py", name
    if not path.is_file():
        path, package = stem.with_suffix(".py"), name.rpartition(".")[0]
    if not path.is_file():
        return None
    text = path.read_bytes()
    imports = frozenset(_imported_names(text, package))
    return _ModuleSource(hashlib.sha256(text).digest(), imports)


@cache
def source_digest(module: str) -> bytes:
    """Hash a module and, at any depth, its package's modules that it imports.

    Those hold every helper and constant that can be compiled into its kernels.
    """
    root = Path(sys.modules[module.partition(".")[0]].__path__[0])
    digests: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in digests and (source := _read_source(root, name)):
            digests[name] = source.digest
            waiting.extend(source.imports)
    if module not in digests:
        raise FileNotFoundError(f"The source of {module} is not installed.")
    return hashlib.sha256(repr(sorted(digests.items())).encode()).digest()
