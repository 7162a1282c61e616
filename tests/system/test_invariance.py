"""What must not change a single bit: ranks, instruction sets, swapped axes and mirrors."""
import numpy as np
import pytest

from support.cases import flood
from support.models import OTHER_MODELS, RECONSTRUCTIONS

SCHEMES = {**{name: {"numerics__reconstruction": name} for name in RECONSTRUCTIONS},
           **{name: {"model": model} for name, model in OTHER_MODELS.items()}}
TERRAIN = {"model__frame": "terrain", "gravity": {}}
GRANULAR = {
    "coulomb": {"friction": {"law": "coulomb", "mu": 0.3}},
    "voellmy": {**TERRAIN, "friction": {"law": "voellmy", "mu": 0.2, "xi": 300}},
    "voellmy layers": {"model": OTHER_MODELS["reference"], **TERRAIN,
                       "friction": {"law": "voellmy", "mu": 0.3, "xi": 300}},
    "mu-i": {"model__order": 5, **TERRAIN, "friction": {"law": "mu-i", "mu_s": 0.2, "mu_2": 0.5, "i0": 0.3,
                                                        "grain_diameter": 0.02, "solid_fraction": 0.6}},
}
SCHEMES.update({**GRANULAR, "viscous terrain": {"model": OTHER_MODELS["constrained"], **TERRAIN}})


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS[:2])
@pytest.mark.parametrize("cells", [(131, 23), (37, 41), (5, 3)], ids=str)
def test_rank_count(swme, cells, reconstruction):
    one, *others = (swme.run(flood(cells=cells), ranks=ranks, numerics__reconstruction=reconstruction)
                    for ranks in (1, 2, 3, 4))
    for other in others:
        one.assert_same_bits(other)
        assert (one.directory / "fields/000002.h5").read_bytes() == (other.directory / "fields/000002.h5").read_bytes()
        assert one.summary["max_speed"] == other.summary["max_speed"]


def test_rank_count_with_open_sides_and_patches_thinner_than_the_halo(swme):
    one, four = (swme.run(flood(cells=(5, 1)), ranks=ranks, numerics__reconstruction="weno5", solid=0,
                          boundaries={"all": "open"}, initial__depth="x < 4 ? 1 : 0", time__end=9) for ranks in (1, 4))
    one.assert_same_bits(four)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", OTHER_MODELS)
def test_rank_count_and_instruction_sets_with_other_models(swme, name):
    settings = {"model": OTHER_MODELS[name], "friction__slip_length": "0.05*(1 + sin(x + y))", "time__end": 0.5}
    one = swme.run(flood(cells=(35, 21)), **settings)
    for ranks, simd in ((2, "scalar"), (3, "baseline"), (4, "avx2" if one.summary["simd"] == "avx512" else "auto")):
        one.assert_same_bits(swme.run(flood(cells=(35, 21)), "--simd", simd, ranks=ranks, **settings))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", GRANULAR)
def test_granular_flow_on_any_ranks_and_instruction_set_with_or_without_skipping(swme, name):
    """Several releases, which cross the ranks' borders, meet deposits and come to rest"""
    case = {**flood(), "grid": {"x": [-20, 20], "y": [-9, 9], "cells": [150, 44]},
            "time": {"end": 4, "stop_at_rest": True}, "output": {"interval": 1}}
    case["initial"]["depth"] = "(x - 1)^2 + (y + 2)^2 < 3 || (x - 12.5)^2 + (y - 8.5)^2 < 1 ? 0.8 : 0.002*(y < -3)"
    every = swme.run(case, "-swme_skip_idle", "0", **GRANULAR[name])
    moving, wet = every.snapshots[2]["u"] != 0, every.snapshots[2]["h"] > 1e-3
    assert min(np.sum(wet & moving), np.sum(wet & ~moving)) > 200
    for ranks, simd in ((1, "scalar"), (3, "baseline"), (4, "auto")):
        skipping = swme.run(case, "--simd", simd, ranks=ranks, **GRANULAR[name])
        every.assert_same_bits(skipping)
        for key in ("steps", "max_speed", "min_depth", "runout", "lowest_point", "affected_area"):
            assert every.summary[key] == skipping.summary[key]


def test_skipping_dry_ground_changes_nothing_even_if_steps_are_repeated(swme):
    case = {"grid": {"x": [0, 100], "y": [0, 20], "cells": [100, 20]}, "bed": "x + 0.6*y < 56 ? 20 : 0",
            "initial": {"depth": "x < 40 ? 0.05 : 0"}, "time": {"end": 20}, "numerics": {"reconstruction": "weno5"}}
    every, skipping = (swme.run(case, "-swme_skip_idle", skip, ranks=1 + skip) for skip in (0, 1))
    every.assert_same_bits(skipping)
    assert skipping.summary["rejected_steps"] > 0


def test_rank_count_in_1d(swme, cases):
    one, three = (swme.run(cases / "paper/R0.1_chi0.1.yaml", ranks=ranks, model__order=7) for ranks in (1, 3))
    one.assert_same_bits(three)


@pytest.mark.parametrize("integrator", ["ssp", "rk", "arkimex"])
def test_rank_count_with_petsc_integrators(swme, cases, integrator):
    one, three = (swme.run(cases / "smooth.yaml", "-ts_type", integrator, ranks=ranks, grid__cells=[19, 23])
                  for ranks in (1, 3))
    one.assert_same_bits(three)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("order", [2, 0, 5, 1, 3, 4])
def test_instruction_sets(swme, order):
    settings = {"model__order": order, "numerics__reconstruction": RECONSTRUCTIONS[order % 3], "time__end": 0.5}
    fastest = swme.run(flood(), **settings)
    names = ["scalar", "baseline", "avx2", "avx512"]
    for name in names[:names.index(fastest.summary["simd"])]:
        forced = swme.run(flood(), "--simd", name, **settings)
        assert forced.summary["simd"] == name
        fastest.assert_same_bits(forced)


def swapped_flood():
    case = flood("y", "x", (23, 131))
    case["gravity"]["direction"] = [-0.02, 0.05, 1]
    case["grid"].update(x=[-2, 2], y=[-8, 8])
    case["initial"].update(u=case["initial"]["v"], v=case["initial"]["u"])
    case["boundaries"] = {"south": "wall", "north": "open", "west": "periodic", "east": "periodic"}
    return case


def mirrored_flood():
    case = flood("(-x)")
    case["gravity"]["direction"][0] *= -1
    case["initial"]["u"] = f"-({case['initial']['u']})"
    case["boundaries"].update(west="open", east="wall")
    return case


@pytest.mark.sampled(4)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_swapping_the_axes_and_mirroring(swme, scheme):
    plain, swapped, mirrored = (swme.run(case, time__end=0.5, output__maps=False, **SCHEMES[scheme]).last
                                for case in (flood(), swapped_flood(), mirrored_flood()))
    for a, b in (("h", "h"), ("u", "v"), ("alpha1", "beta1"), ("alpha2", "beta2")):
        assert np.array_equal(plain[a], swapped[b].T) and np.array_equal(plain[b], swapped[a].T)
    for name in plain.fields():
        sign = -1 if name.startswith(("u", "alpha")) else 1
        assert np.array_equal(plain[name], sign * mirrored[name][..., ::-1]), name


def test_1d_is_a_strip_of_2d(swme, cases):
    case, common = cases / "paper/R0.1_chi0.1.yaml", {"numerics__dt": 0.005, "initial__v": "0.2*zeta*sin(pi*x)"}
    line = swme.run(case, **common).last
    strip = swme.run(case, grid={"x": [-1, 1], "y": [0, 1], "cells": [160, 3]}, **common).last
    for name in line.fields():
        assert np.array_equal(np.repeat(line[name], 3, axis=0), strip[name]), name


@pytest.mark.parametrize("order", [5, 16, 32])
def test_higher_moments_of_a_plug_flow_stay_zero(swme, order):
    """Every order then is plain shallow water, which ties the general kernel to the specialised one."""
    common = {"friction__law": "none", "initial__u": 0.3, "initial__v": "0.1*x", "grid__cells": [31, 9]}
    plain, high = (swme.run(flood(), model__order=n, **common).last for n in (0, order))
    for name in high.fields():
        assert np.array_equal(high[name], plain.get(name, np.zeros_like(plain["h"]))), name
