import ast
import inspect
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import mne_graphmine as gm

ROOT = Path(__file__).parents[1]


def python(code, **options):
    run = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        capture_output=True,
        text=True,
        **options,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_importing_loads_nothing_heavy():
    loaded = python("import sys, mne_graphmine; print(*sys.modules)").split()
    assert not {"numba", "matplotlib", "sklearn", "pandas"} & set(loaded)


def test_mnes_logger_is_left_as_it_was():
    code = """
        import mne
        log = mne.utils.logger
        before = list(log.filters), list(log.handlers), log.level
        import mne_graphmine.cli._commands, mne_graphmine.study.demo
        print(before == (log.filters, log.handlers, log.level))
    """
    assert python(code).strip() == "True"


def test_only_documented_modules_of_mne_are_imported():
    documented = {"mne", "mne.datasets", "mne.time_frequency"}
    without_substitute = {("mne.utils", "ProgressBar"), ("mne.io.constants", "FIFF")}
    for source in Path(gm.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            module = getattr(node, "module", None) or ""
            if module.split(".")[0] == "mne" and module not in documented:
                imported = {(module, name.name) for name in node.names}
                assert imported <= without_substitute, source


def test_private_modules_are_imported_only_from_their_own_folder():
    package = Path(gm.__file__).parent
    shared = {"_inputs", "_io", "_runtime", "_version"}
    for source in package.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if not (isinstance(node, ast.ImportFrom) and node.level and node.module):
                continue
            parts = node.module.split(".")
            if node.level == 1 or parts[0] in shared:
                parts = parts[1:]
            assert not any(part.startswith("_") for part in parts), (source, parts)


def test_figures_do_not_import_even_the_types_of_a_study():
    for source in (Path(gm.__file__).parent / "viz").glob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                assert not node.module.startswith("study"), source


def test_python_m_is_the_command_line():
    run = subprocess.run(
        [sys.executable, "-m", "mne_graphmine", "report"],
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "required: file" in run.stderr


# This kernel is the quickest to compile.
KERNEL_HITS = """
    import mne_graphmine as gm
    from mne_graphmine.graph._distances import _fill_block
    assert gm.graph.distance_correlation([[0, 1, 3], [0, 2, 6]]).min() > 0.999
    print(len(_fill_block.stats.cache_hits), _fill_block.stats.cache_path, gm.__file__)
"""


def test_kernels_are_cached_between_runs():
    gm.graph.distance_correlation([[0, 1, 3], [0, 2, 6]])
    assert python(KERNEL_HITS).startswith("1 ")


@pytest.mark.skipif(os.name == "nt", reason="No variable moves the home's cache there.")
def test_it_works_where_no_cache_can_be_written(tmp_path):
    """Files stand where the folders should be, which stops even root."""
    package = tmp_path / "mne_graphmine"
    shutil.copytree(
        Path(gm.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    for source in list(package.rglob("__init__.py")):
        (source.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    blocked = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "home")
    )
    printed = python(KERNEL_HITS, env=os.environ | blocked, cwd=tmp_path)
    assert printed.startswith(f"0 None {package}")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks safely.")
def test_a_forked_worker():
    code = """
        import multiprocessing, mne_graphmine as gm
        epochs = gm.simulation.simulate_oddball(12, 0, channels=19, rng=0).epochs
        def work(_):
            con = gm.compute_phase_connectivity(epochs, [10], n_jobs=2, verbose=False)
            return con.get_data().sum(), len(gm.select_trials(epochs, verbose=False))
        expected = work(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, range(2)) == [expected] * 2)
    """
    assert python(code, timeout=200).split()[-1] == "True"


def test_public_names_are_in_the_manual_and_document_their_arguments():
    from numpydoc.docscrape import NumpyDocString

    manual = set((ROOT / "doc" / "api.rst").read_text(encoding="utf-8").split())
    public = {
        name: getattr(gm, name) for name in gm.__all__ if callable(getattr(gm, name))
    }
    for module in ("graph", "stats", "simulation", "datasets"):
        own = getattr(gm, module)
        public |= {
            f"{module}.{n}": getattr(own, n)
            for n in own.__all__
            if callable(getattr(own, n))
        }
    assert public.keys() <= manual
    for name, function in public.items():
        if inspect.isfunction(function):
            entries = NumpyDocString(function.__doc__)["Parameters"]
            documented = {
                word.strip(" *") for entry in entries for word in entry.name.split(",")
            }
            assert documented == set(inspect.signature(function).parameters), name
