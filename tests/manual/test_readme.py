import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pandas as pd
import pytest

import mne_graphmine as gm
from mne_graphmine.cli import main

README = (Path(__file__).parents[2] / "README.rst").read_text(encoding="utf-8")


def code_blocks(language):
    blocks = re.findall(rf"code-block:: {language}\n\n((?:   .*\n|\n)+)", README)
    return [textwrap.dedent(block).strip() for block in blocks]


def test_the_question_has_the_answer_that_is_shown(data, tmp_path, monkeypatch, capsys):
    cache = tmp_path / "MNE-graphmine-data"
    source = data / "novelty_oddball_source"
    shutil.copytree(source, cache, copy_function=shutil.copyfile)
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    exec(code_blocks("python")[0], {})
    assert [capsys.readouterr().out.strip()] == code_blocks("text")
    assert Path("effects.png").stat().st_size > 10_000


def test_the_four_methods_run_as_shown():
    names = {"gm": gm}
    exec(code_blocks("python")[1], names)
    assert 0 < len(names["hubs"]) < len(names["epochs"]["target"])
    assert "Pz" in set(names["steps"].to_data_frame().channel)
    assert isinstance(names["network"], gm.GroupNetwork)


@pytest.mark.usefixtures("unrendered")
def test_the_study_command_tests_the_interaction(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (command,) = [block for block in code_blocks("bash") if " study " in block]
    words = shlex.split(command.replace("\\\n", ""))[1:]
    words[words.index("FOLDER")] = str(data / "face_n170")
    assert main(words) == 0
    findings = pd.read_csv("results/findings.csv").query("Analysis == 'N170'")
    assert findings.p[findings.Term.str.startswith("object × form")].item() == "< 0.001"
