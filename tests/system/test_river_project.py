"""Everything that a river project uses, in one case."""
import pytest

from test_boundary_lines import Reach


def project(swme):
    """A levee runs beside an oblique river, in a DEM with nodata round it."""
    reach = Reach(swme, 30, banks=False, size=4)
    reach.outlet(type="rating", table=[[-0.1, 0], [0.4, 10], [1.5, 80]])

    def at(along, across):
        return [reach.c * along - reach.s * across, reach.s * along + reach.c * across]

    (swme.directory / "use.csv").write_text('WKT,use\n"POLYGON ((0 -99, 99 -99, 99 99, 9 99, 0 -99))",forest\n')
    return {**reach.case, "time": {"end": 40},
            "output": {"interval": 15, "gauge_interval": 2, "checkpoint_interval": 1e9},
            "initial": {"surface": f"{reach.c}*y - {reach.s}*x < 5 ? 0.8 : -1"},
            "friction": {"law": "manning", "n": {"polygons": "use.csv", "attribute": "use", "table": {"forest": 0.08},
                                                 "background": 0.03}},
            "barriers": {"lines": [at(-110, 5), at(110, 5)], "crest": 0.85, "coefficient": 1.5,
                         "breach": [{"at": at(30, 5), "time": 7, "width": 12, "duration": 25},
                                    {"at": at(-80, 5), "level": 0.9, "width": 5}]},
            "culverts": {"from": at(-20, -4), "to": at(-20, 13), "diameter": 0.8},
            "pumps": {"from": at(60, -10), "to": at(-50, 13), "discharge": 0.7, "start": 0.7, "stop": 0.2},
            "sinks": {"area": "abs(x - 50) < 9", "discharge": "t/20"},
            "rain": {"mm_per_hour": "t > 3 && t < 30 ? 900 : 0", "factor": "1 + x/200"},
            "infiltration": {"law": "green-ampt", "conductivity": 2e-5, "suction": 0.1, "deficit": "0.2 + y/900"}}


VARIANTS = {"k-epsilon": {"turbulence__model": "k-epsilon", "walls__roughness": 0.01}, "order 0": {"model__order": 0},
            "order 5": {"model__order": 5, "numerics__time_order": 4},
            "layers": {"model": {"type": "reference", "layers": 5, "frame": "terrain"}},
            "forest": {"forest__detrainment": "x > 0", "solid": "x^2 + (y + 9)^2 < 30",
                       "entrainment": {"law": "erosion-energy", "energy": 50, "depth": 0.1}}}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", VARIANTS)
def test_whole_project_on_any_ranks_and_across_a_restart(swme, figure, name):
    case, keys = project(swme), VARIANTS[name]
    whole = swme.run(case, "-swme_skip_idle", "0", **keys)
    part = swme.run(case, "--simd", "scalar", "-ts_max_steps", whole.summary["steps"] // 2,
                    "-swme_balance_patience", "0", ranks=3, **keys)
    assert 7 < part.summary["time"] < 30
    summary = whole.summary
    whole.assert_same_run(swme.run(case, "--restart", ranks=2, output=part.directory, **keys))
    assert figure(whole.imbalance) < 1e-13 and min(summary["volume"][term] for term in ("rain", "infiltrated")) > 10
    assert min(summary[kind][0]["volume"] for kind in ("barriers", "culverts", "pumps")) > 5


@pytest.mark.sampled(2)
@pytest.mark.parametrize("integrator", ["ssp", "rk", "arkimex"])
def test_balance_with_petsc_integrators(swme, figure, integrator):
    assert figure(swme.run(project(swme), "-ts_type", integrator).imbalance) < 1e-12
