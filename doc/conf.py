"""Sphinx configuration. The build opens the network only for missing samples."""

import functools
import os
import shutil
import warnings
from pathlib import Path

import mne
from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

import mne_graphmine

HERE = Path(__file__).parent
TEST_DATA = os.environ.get(
    "MNE_GRAPHMINE_TEST_DATA", HERE.parents[1] / "shared" / "data"
)

project = "mne-graphmine"
copyright = "2026, the mne-graphmine developers"
release = mne_graphmine.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.extlinks",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
default_role = "literal"
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"

# Links into MNE's manual are plain URLs, so that they need no inventory.
MNE_API = "https://mne.tools/stable/generated/mne.%s.html"
extlinks = {"mne": (MNE_API, "mne.%s"), "doi": ("https://doi.org/%s", "doi:%s")}
PLAIN_TYPES = "None bool callable dict float generator int list object slice str tuple"
numpydoc_xref_aliases = {
    f"mne.{name}": f":mne:`{name}`"
    for name in ("Epochs", "Evoked", "Forward", "Info", "Report", "io.Raw")
} | {word: f"``{word}``" for word in PLAIN_TYPES.split()}
# The targets of the text that MNE fills in for ``verbose``.
MNE_TARGETS = {
    "tut-logging": "https://mne.tools/stable/auto_tutorials/intro/50_configure_mne.html",
    "mne.verbose": MNE_API % "verbose",
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_math_renderer = "mathml"
html_show_sourcelink = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_theme_options = {
    "header_links_before_dropdown": 6,
    "navbar_align": "left",
    "secondary_sidebar_items": {"**": ["page-toc"]},
}
# The tutorials' figures and code need the width.
for tutorial in (HERE.parent / "tutorials").glob("*.py"):
    page = f"auto_tutorials/{tutorial.stem}"
    html_theme_options["secondary_sidebar_items"][page] = []
# Only folders of pages have a list of their own to show beside the text.
html_sidebars = {page.stem: [] for page in HERE.glob("*.rst")}
del html_sidebars["api"]

sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "auto_tutorials",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "abort_on_example_error": True,
    "reset_modules": ("matplotlib",),
}


def fill_sample_cache() -> None:
    """Give the tutorials their recordings from the test data, where those exist."""
    files = [
        *Path(TEST_DATA, "visual_attention").glob("eeglab_data.*"),
        *Path(TEST_DATA, "novelty_oddball_source").glob("*.set"),
    ]
    if files:
        os.environ["MNE_DATA"] = str(HERE / "_build" / "data")
        cache = Path(os.environ["MNE_DATA"], "MNE-graphmine-data")
        cache.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, cache / file.name)


def use_local_motor_imagery() -> None:
    """Spare the download of 310 MB, where the test data hold the same epochs."""
    files = sorted(Path(TEST_DATA, "motor_imagery").glob("sub-*-epo.fif.gz"))

    @functools.wraps(mne_graphmine.datasets.load_motor_imagery)
    def read(subjects):
        return {files[n - 1].name[:7]: mne.read_epochs(files[n - 1]) for n in subjects}

    if files:
        mne_graphmine.datasets.load_motor_imagery = read


def link_into_mne(app, env, node, text):
    """Resolve MNE's own cross-references."""
    url = MNE_TARGETS.get(node["reftarget"])
    return nodes.reference("", "", text, refuri=url) if url else None


def write_mathml(writer, node):
    """Render formulas as MathML, which browsers show without a connection."""
    is_block = isinstance(node, nodes.math_block)
    for formula in node.astext().split("\n\n"):
        markup = tex2mathml(formula, as_block=is_block)
        writer.body.append(f'<div class="mb-3">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def format_warning(message, category, *args, **kwargs):
    """Show a tutorial's warning without the path of its file."""
    return f"{category.__name__}: {message}\n"


def setup(app):
    """Register with Sphinx."""
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("missing-reference", link_into_mne)


fill_sample_cache()
use_local_motor_imagery()
warnings.formatwarning = format_warning
mne.set_log_level("warning")
