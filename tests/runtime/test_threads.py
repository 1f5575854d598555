"""A loop in threads behaves as the same loop in one thread does."""

import logging
import threading
import warnings

import mne
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from mne_graphmine._runtime import (
    about_subject,
    count_jobs,
    map_in_threads,
    recorded_warnings,
    single_threaded_blas,
    warn,
)
from mne_graphmine._runtime.progress import map_with_progress

PATIENCE = 60  # seconds; only a broken pool makes a thread wait this long


def with_bar(function, items, n_jobs):
    return map_with_progress(function, items, n_jobs, "Items")


def complain(item):
    warn(f"{item} is odd")
    return item


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("mapper", [map_in_threads, with_bar])
def test_warnings_keep_their_subject_and_are_recorded_once(mapper, n_jobs):
    with (
        pytest.warns(RuntimeWarning, match="is odd") as issued,
        recorded_warnings() as recorded,
        about_subject("a"),
    ):
        assert mapper(complain, [1, 3, 1], n_jobs) == [1, 3, 1]
    assert recorded == ["Subject 'a': 1 is odd", "Subject 'a': 3 is odd"]
    assert [str(warning.message) for warning in issued] == recorded
    assert {warning.filename for warning in issued} == {__file__}


def test_each_worker_names_its_own_subject_in_nested_pools():
    both_inside = threading.Barrier(2, timeout=PATIENCE)

    def analyse(name):
        with about_subject(name):
            both_inside.wait()
            map_in_threads(complain, [1, 3], 2)

    with recorded_warnings(silent=True) as recorded:
        map_in_threads(analyse, ["a", "b"], 2)
    assert recorded == [f"Subject '{s}': {n} is odd" for s in "ab" for n in (1, 3)]


def test_outputs_and_warnings_are_in_order_when_the_second_item_ends_first():
    second_is_done = threading.Event()

    def work(item):
        if item == 1:
            assert second_is_done.wait(PATIENCE)
        complain(item)
        second_is_done.set()
        return item

    with recorded_warnings(silent=True) as recorded:
        assert map_in_threads(work, [1, 3], 2) == [1, 3]
    assert recorded == ["1 is odd", "3 is odd"]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_the_first_error_is_raised_after_the_warnings_that_came_before(n_jobs):
    def work(item):
        complain(item)
        if item > 1:
            raise ValueError(f"{item} is too large")

    with (
        recorded_warnings(silent=True) as recorded,
        pytest.raises(ValueError, match=r"^3 is too large$"),
    ):
        map_in_threads(work, [1, 3, 5], n_jobs)
    assert recorded == ["1 is odd", "3 is odd"]


def test_a_warnings_filter_applies_to_workers():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(RuntimeWarning, match="1 is odd"):
            map_in_threads(complain, [1, 3], 2)


def test_workers_have_the_callers_numpy_error_state():
    with np.errstate(divide="ignore"):
        assert map_in_threads(np.log, [0.0, 1.0], 2) == [-np.inf, 0]


@pytest.mark.parametrize("mapper", [map_in_threads, with_bar])
def test_overlapping_verbose_calls_leave_the_log_level_as_it_was(mapper):
    first_is_in = threading.Event()
    second_is_in = threading.Event()
    first_is_out = threading.Event()

    def first():
        with mne.use_log_level("error"):
            first_is_in.set()
            assert second_is_in.wait(PATIENCE)
        first_is_out.set()

    def second():  # finds the level of the first, and puts that back last
        assert first_is_in.wait(PATIENCE)
        with mne.use_log_level("error"):
            second_is_in.set()
            assert first_is_out.wait(PATIENCE)

    with mne.use_log_level("warning"):
        mapper(lambda call: call(), [first, second], 2)
        assert mne.utils.logger.level == logging.WARNING


def test_blas_is_limited_until_the_last_caller_leaves():
    def blas_threads():
        pools = threadpool_info()
        return {pool["num_threads"] for pool in pools if pool["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before = blas_threads()
        if before != {2}:
            pytest.skip("This BLAS has no threads to limit.")
        with single_threaded_blas():
            assert map_in_threads(lambda _: blas_threads(), [0, 1], 2) == [{1}, {1}]
            assert blas_threads() == {1}
        assert blas_threads() == before


def test_n_jobs_counts_as_in_joblib(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    assert [count_jobs(n) for n in (None, 3, -1, -2, -99)] == [1, 3, 8, 7, 1]
    with pytest.raises(ValueError, match="n_jobs cannot be 0"):
        count_jobs(0)
