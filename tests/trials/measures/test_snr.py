import numpy as np
import pytest
from helpers import as_epochs
from numpy.testing import assert_allclose

import mne_graphmine as gm


def test_snr_worked_example():
    epochs = as_epochs([[[1, 2]], [[3, 4]], [[2, 6]]])
    assert_allclose(gm.compute_snr(epochs, of="trial"), [11 / 3])
    assert_allclose(gm.compute_snr(epochs), [11])
    with pytest.warns(RuntimeWarning, match="Channel '0' is flat or the same"):
        assert gm.compute_snr(as_epochs(np.full((3, 1, 4), 0.1))) == 0
