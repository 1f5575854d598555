"""A program written against a release keeps working."""

import importlib
from itertools import product

import pytest
from release.interface import describe_command_line, describe_parameters, find
from release.pins import RELEASES, read_pins

RELEASED = read_pins("interface.json")
# Defaults that were changed on purpose after 0.1.0, as (callable or command, argument).
NEW_DEFAULTS = {
    *product(("make_report", "run_study"), ("method", "min_degree")),
    *product(("report", "study"), ("--method", "--min-degree")),
    ("make_report", "title"),
}


def of_each_release(part):
    return [(release, name) for release in RELEASES for name in RELEASED[release][part]]


def has_new_default(release, *name):
    return release == "0.1.0" and name in NEW_DEFAULTS


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if "POSITIONAL" in kind]


@pytest.mark.parametrize(("release", "name"), of_each_release("callables"))
def test_released_calls_are_still_accepted(release, name):
    released, current = (
        RELEASED[release]["callables"][name],
        describe_parameters(find(name)),
    )
    assert released.keys() <= current.keys()
    assert positional(current)[: len(positional(released))] == positional(released)
    for argument, (kind, default) in current.items():
        if argument not in released:
            assert default is not None or kind.startswith("VAR"), argument
        elif released[argument][1] is not None and not has_new_default(
            release, name, argument
        ):
            assert default == released[argument][1], argument


@pytest.mark.parametrize("release", RELEASES)
def test_released_properties_and_package_paths_remain(release):
    for name in RELEASED[release]["properties"]:
        assert isinstance(find(name), property), name
    for alias, name in RELEASED[release]["aliases"].items():
        assert find(alias) is find(name), alias


@pytest.mark.parametrize("path", RELEASED["0.2.0"]["imports"])
def test_released_import_paths_remain(path):
    module = importlib.import_module(path)
    names = RELEASED["0.2.0"]["imports"][path]
    assert [name for name in names if not hasattr(module, name)] == []


@pytest.mark.parametrize(("release", "command"), of_each_release("commands"))
def test_released_command_lines_are_still_accepted(release, command):
    released, current = (
        RELEASED[release]["commands"][command],
        describe_command_line()[command],
    )
    for option, before in released.items():
        now = current[option]
        takes_more = now["nargs"] == "+" and before["nargs"] != 0
        assert now["nargs"] == before["nargs"] or takes_more, option
        assert before["required"] or not now["required"], option
        if now["choices"] is not None:
            assert set(before["choices"]) <= set(now["choices"]), option
        if not has_new_default(release, command, option):
            assert now["default"] == before["default"], option
    for option in current.keys() - released.keys():
        assert not current[option]["required"], option
