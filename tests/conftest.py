import gc
import os
import socket
from functools import partial
from pathlib import Path

import matplotlib
import mne
import pytest
from helpers import oddball
from hypothesis import settings
from threadpoolctl import threadpool_limits

pytest.register_assert_rewrite("result_checks")
# MNE's own kernels take far longer to compile than its small forward models to run.
os.environ.setdefault("MNE_USE_NUMBA", "false")
gc.set_threshold(100_000)  # collect rarely, as the libraries make a large heap
matplotlib.use("agg")
settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """Start the long files first, so that no worker ends alone."""
    items.sort(key=lambda item: item.path.parent.name not in ("cli", "study"))


@pytest.fixture(scope="session", autouse=True)
def _quiet_log():
    # Tests run side by side, so BLAS threads would only compete.
    with mne.use_log_level("warning"), threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    """Refuse to look up any host but this one, and close the test's figures."""
    lookup = socket.getaddrinfo

    def local_only(host, *args, **kwargs):
        assert host in ("127.0.0.1", "localhost", None), "Tests never use the network"
        return lookup(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", local_only)
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture
def few_splits(monkeypatch):
    """Shorten the validation, which takes most of the time of a selection's report."""
    from mne_graphmine.report import _recording

    shorter = partial(_recording.validate_selection, n_splits=4)
    monkeypatch.setattr(_recording, "validate_selection", shorter)


@pytest.fixture
def unrendered(monkeypatch):
    """Build figures but save them blank, where another test renders their kind."""
    from matplotlib.figure import Figure
    from matplotlib.image import imsave

    def save_blank(self, fname, **options):
        imsave(fname, [[0]], format="png")

    monkeypatch.setattr(Figure, "savefig", save_blank)
    monkeypatch.setattr(Figure, "get_layout_engine", lambda self: None)


@pytest.fixture
def no_figures(monkeypatch):
    """Give a study an empty report, as drawing takes most of a small one's time."""
    from mne_graphmine.study.reporting import pages

    monkeypatch.setattr(pages, "report_study", lambda *_, **__: mne.Report())


@pytest.fixture(scope="session")
def data():
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("MNE_GRAPHMINE_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("The recordings are missing; set MNE_GRAPHMINE_TEST_DATA.")
    return folder


@pytest.fixture
def attention(data):
    return mne.read_epochs(data / "visual_attention" / "visual_attention-epo.fif")


@pytest.fixture
def headset(data):
    return mne.read_epochs(data / "headset_p300" / "muse_p300-epo.fif")


@pytest.fixture
def meg_eeg(data):
    return mne.read_evokeds(data / "as_recorded" / "meg_eeg-ave.fif.gz", 0, proj=False)


@pytest.fixture
def epochs():
    return oddball()
