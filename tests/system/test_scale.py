"""Many ranks, and tiles that follow the flow."""
import re

import pytest

from support.avalanches import AVALANCHE
from support.models import OTHER_MODELS
from support.program import ENVIRONMENT
from support.rivers import RIVER

EAGER = ["-swme_balance_patience", "0"]
WIDE = {**RIVER, "grid": {"x": [0, 150], "y": [-30, 40], "cells": [75, 50]}, "time": {"end": 12},
        "bed": "-0.05*x + 0.01*(y - 1)^2 + 0.05*sin(x)*cos(y)", "initial": {"surface": "x > 144 ? -6.8 : -99"}}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("case, ranks, overrides", [
    (AVALANCHE, 2, {"grid__cells": [120, 80]}),
    (AVALANCHE, 6, {"numerics__reconstruction": "weno5", "friction__mu": "0.3 + 0.0002*x", "grid__cells": [120, 80]}),
    (AVALANCHE, 3, {"model": {**OTHER_MODELS["reference"], "frame": "terrain"}}),
    (AVALANCHE, 4, {"boundaries__all": "periodic", "bed": "-0.4*x + 3*cos(y*pi/50)", "time__end": 40}),
    (AVALANCHE, 3,
     {"grid": {"x": [0, 300], "cells": 600}, "bed": "60*exp(-x/90)", "time__end": 10, "initial__depth": "x < 30"}),
    (WIDE, 4, {"grid__cells": [150, 70]}),
    (WIDE, 3, {"model": OTHER_MODELS["constrained"], "grid__cells": [150, 70]})],
                         ids=lambda value: str(value)[:60] if value not in (AVALANCHE, WIDE) else "")
def test_repartitions_change_no_result(swme, case, ranks, overrides):
    moving = swme.run(case, *EAGER, ranks=ranks, **overrides)
    moving.assert_same_run(swme.run(case, "-swme_skip_idle", "0", **overrides))
    assert moving.summary["repartitions"] >= 2


def test_front_on_a_cut_goes_on_after_a_repartition(swme):
    """The dry cells beside the dam belong to another rank at first."""
    case = {"grid": {"x": [0, 16], "y": [0, 64], "cell_size": 1}, "initial": {"depth": "y < 32"}, "time": {"end": 1}}
    moved = swme.run(case, *EAGER, ranks=2)
    moved.assert_same_run(swme.run(case))
    assert moved.summary["repartitions"] > 0


def test_ranks_follow_an_avalanche(swme, figure):
    case = {**AVALANCHE, "grid": {"x": [0, 600], "y": [0, 400], "cell_size": 2},
            "model": {"order": 0, "frame": "terrain"},
            "time": {"end": 20}}
    fixed, moving = (swme.run(case, *options, ranks=4) for options in (["-swme_balance_patience", "1e99"], []))
    assert fixed.summary["repartitions"] == 0 and "the busiest rank" in moving.stdout
    assert figure(fixed.summary["imbalance"]) > 3 and figure(moving.summary["imbalance"]) < 2


def test_even_work_stays_where_it_is(swme, cases):
    summary = swme.run(cases / "wave.yaml", *EAGER, grid__cells=[90, 151], numerics={}, time__end=0.1, ranks=3,
                       initial__depth="1 + 0.1*sin(pi*(x + y))").summary
    assert summary["repartitions"] == 0 and summary["imbalance"] < 1.05


@pytest.mark.study
def test_32_ranks_give_the_result_of_one(swme):
    swme.run(WIDE, *EAGER, time__end=3, ranks=32).assert_same_run(swme.run(WIDE, time__end=3))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", ["cada-torrilhon", "weno5"])
def test_patches_of_several_panels_are_swept_around_their_rims(swme, cases, reconstruction):
    overrides = {"grid__cells": [3 * 387, 2 * 29], "boundaries__all": "periodic", "time__end": 0.02,
                 "numerics__reconstruction": reconstruction,
                 "initial__depth": "1 + 0.3*sin(9*x + 5*y)"}
    one = swme.run(cases / "dam-break.yaml", **overrides)
    for ranks in (3, 4):
        one.assert_same_run(swme.run(cases / "dam-break.yaml", ranks=ranks, **overrides))


@pytest.mark.parametrize("model", [{"order": 2}, OTHER_MODELS["reference"]], ids=["fused", "arkimex"])
def test_a_step_has_one_reduction(swme, model):
    def reductions(steps):
        case = {**RIVER, "boundaries": {"all": "open"}, "initial": {"depth": 3}, "output": {}, "model": model}
        log = swme.run(case, "-log_view", "-ts_max_steps", steps, "-swme_balance_patience", "1e99", numerics__dt=0.01,
                       ranks=2).stdout
        return float(re.search(r"^MPI Reductions: +(\S+)", log, re.MULTILINE)[1])
    assert reductions(45) - reductions(5) == 40


@pytest.mark.parametrize("cells, ranks, words",
                         [([1000000, 1000000], 2, "more memory or nodes"), ([2, 2], 5, "m <= 2 and n <= 2")])
def test_what_cannot_fit_is_refused_at_once(swme, cells, ranks, words):
    assert words in swme.refusal(AVALANCHE, grid__cells=cells, ranks=ranks)


@pytest.mark.study
@pytest.mark.parametrize("ranks, threads", [(8, 8), (64, 1)])
def test_balance_of_wolfsgrube(swme, data, figure, monkeypatch, ranks, threads):
    """On cells of 1 m, the avalanche is large enough for 64 cores."""
    monkeypatch.setitem(ENVIRONMENT, "OMP_THREAD_LIMIT", "1")  # the work is counted all the same
    site = data / "iseesnow/wolfsgrube"
    case = {"model": {"order": 0, "frame": "terrain"}, "bed": {"file": str(site / "dem.tif")}, "time": {"end": 40},
            "initial": {"depth": {"file": str(site / "release.tif")}}, "numerics": {"dry_depth": 0.01},
            "friction": {"law": "voellmy", "mu": 0.2, "xi": 2000}, "grid": {"cell_size": 1},
            "output": {"fields": ["h"], "maps": False, "checkpoints": False}}
    summary = swme.run(case, "--threads", threads, ranks=ranks).summary
    assert figure(summary["imbalance"]) <= 1.3 and figure(summary["tiles"]["moved_share"]) < 0.5
