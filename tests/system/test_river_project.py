"""Everything that a river project uses, in one case."""
import pytest

from support.reach import PROJECT_VARIANTS, project


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", PROJECT_VARIANTS)
def test_whole_project_on_any_ranks_and_across_a_restart(swme, figure, name):
    case, keys = project(swme), PROJECT_VARIANTS[name]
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
