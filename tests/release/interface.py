"""Describe the public interface as plain data, for comparison between releases."""

import argparse
import importlib
import inspect
import pkgutil
import re
from functools import reduce

import mne_graphmine as gm
from mne_graphmine.cli._parser import make_parser

PACKAGES = ("connectivity", "reference", "report", "spatial", "step", "study", "trials")


def find(name):
    """Return the object that a dotted name means below ``gm``."""
    return reduce(getattr, name.split("."), gm)


def describe_parameters(function):
    """Return each parameter's kind, and its default as text (None if required)."""
    described = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is parameter.empty:
            default = None
        elif callable(parameter.default):
            default = parameter.default.__name__
        else:
            default = repr(parameter.default)
        described[name] = [parameter.kind.name, default]
    return described


def _own_members(cls):
    """Yield the public methods and properties that this package gives a class."""
    for base in cls.__mro__:
        if base.__module__.startswith("mne_graphmine"):
            for name, member in vars(base).items():
                if not name.startswith("_"):
                    yield name, member


def describe_command_line():
    """Return each command's arguments, by option or by position."""
    (commands,) = [
        action
        for action in make_parser()._actions
        if isinstance(action, argparse._SubParsersAction)
    ]
    described = {}
    for command, parser in commands.choices.items():
        positions = (f"argument {number}" for number in range(1, 10))
        described[command] = {
            spelling: {
                "nargs": action.nargs,
                "choices": action.choices and list(action.choices),
                "required": action.required,
                "default": repr(action.default),
            }
            for action in parser._actions
            for spelling in action.option_strings or [next(positions)]
        }
    return described


def _exports(module):
    if not hasattr(module, "__path__"):
        return []
    members = inspect.getmembers(module, lambda value: not inspect.ismodule(value))
    return [name for name, _ in members if not name.startswith("_")]


def describe_import_paths():
    """Return the names that each module without an underscore offers."""
    modules = (
        importlib.import_module(module.name)
        for module in pkgutil.walk_packages(gm.__path__, "mne_graphmine.")
        if "._" not in module.name
    )
    return {module.__name__: _exports(module) for module in modules}


def describe_interface(api_page):
    """Describe the names on the manual's API page, and the command line."""
    names = re.findall(r"^   ([A-Za-z][\w.]+)$", api_page, re.MULTILINE)
    callables = {name: describe_parameters(find(name)) for name in names}
    properties = []
    for name in names:
        if inspect.isclass(find(name)):
            for member_name, member in _own_members(find(name)):
                dotted = f"{name}.{member_name}"
                if inspect.isfunction(member):
                    callables[dotted] = describe_parameters(find(dotted))
                elif isinstance(member, property):
                    properties.append(dotted)
    aliases = {
        f"{package}.{name}": name
        for package in PACKAGES
        for name in dir(find(package))
        if name in names
    }
    return {
        "callables": callables,
        "properties": sorted(set(properties)),
        "aliases": aliases,
        "imports": describe_import_paths(),
        "commands": describe_command_line(),
    }
