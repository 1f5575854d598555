"""The examples in the public functions' docstrings."""

import doctest
import re
from pathlib import Path

import pytest

import mne_graphmine as gm

WITH_EXAMPLES = [
    name for name in gm.__all__ if ">>> " in (getattr(gm, name).__doc__ or "")
]


def test_every_function_that_the_guide_recommends_has_an_example():
    guide = (Path(__file__).parents[2] / "doc" / "choosing.rst").read_text("utf-8")
    recommended = set(re.findall(r":(?:func|class):`(\w+)`", guide))
    assert len(recommended) > 15
    assert recommended <= set(WITH_EXAMPLES)


@pytest.mark.usefixtures("unrendered")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    docstring = getattr(gm, name).__doc__
    example = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    failures = []
    doctest.DocTestRunner(verbose=False).run(example, out=failures.append)
    assert not failures, "".join(failures)
