"""Threads share the cells of a rank, and change no result."""
import pytest

from support.avalanches import AVALANCHE, HILLSIDE_VARIANTS, hillside
from support.program import ENVIRONMENT
from support.reach import PROJECT_VARIANTS, project
from support.rivers import RIVER

# Several panels, of which the last ends within a vector
WAVES = {"gravity": {"g": 1}, "grid": {"x": [0, 30], "y": [0, 11], "cells": [301, 110]}, "time": {"end": 0.4},
         "initial": {"depth": "1 + 0.3*sin(x + y) + (x > 12.8)"}, "boundaries": {"all": "open"},
         "output": {"sections": {"across": [[9, 0], [14, 11]]}}}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", PROJECT_VARIANTS)
def test_river_project_on_any_threads(swme, name):
    case, keys = project(swme), {**PROJECT_VARIANTS[name], "time__end": 12}
    swme.run(case, "--threads", 3, **keys).assert_same_run(swme.run(case, **keys))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", HILLSIDE_VARIANTS)
def test_hillside_on_any_threads_and_ranks_and_across_a_restart(swme, name):
    case, keys = hillside(), HILLSIDE_VARIANTS[name]
    whole = swme.run(case, **keys)
    part = swme.run(case, "--threads", 2, "-ts_max_steps", whole.summary["steps"] // 2, ranks=2, **keys)
    whole.assert_same_run(swme.run(case, "--restart", "--threads", 7, output=part.directory, **keys))


@pytest.mark.parametrize("ranks", [1, 2])
def test_panels_on_any_threads(swme, ranks):
    threaded = swme.run(WAVES, "--threads", 2, ranks=ranks)
    threaded.assert_same_run(swme.run(WAVES))
    assert threaded.summary["threads"] == 2


def test_imbalance_is_that_of_threads_on_free_cores(swme, monkeypatch, figure):
    case = {**AVALANCHE, "grid": {"x": [0, 300], "y": [0, 200], "cell_size": 2}, "time": {"end": 4}}
    four = swme.run(case, "--threads", 4).summary["imbalance"]
    monkeypatch.setitem(ENVIRONMENT, "OMP_THREAD_LIMIT", "1")
    assert swme.run(case, "--threads", 4).summary["imbalance"] == four and 1 < figure(four) < 1.25


def test_a_row_is_not_shared(swme):
    case = {"grid": {"x": [0, 1], "cells": 100}, "initial": {"depth": "1 + x"}, "time": {"end": 0.01}}
    assert swme.run(case, "--threads", 4).summary["imbalance"] > 3


def test_more_threads_than_cores_bring_a_warning(swme):
    path = swme.write(RIVER)
    assert "has 1000 threads but may use only" in swme.call("check", path, "--threads", 1000).stderr
    assert "threads" not in swme.call("check", path).stderr


@pytest.mark.parametrize("count", ["0", "1.5", "two", "1025"])
def test_bad_number_of_threads(swme, count):
    message = swme.refusal(RIVER, "--threads", count)
    assert f"--threads: expected a whole number from 1 to 1024, found '{count}'" in message
