"""Films that friction holds do not set the time step."""
import numpy as np
import pytest

POND = {"model": {"order": 0}, "grid": {"x": [0, 5000], "y": [0, 500], "cell_size": 50}, "time": {"end": 7200},
        "bed": "x < 1000 ? 0 : (x < 4700 ? 2 : 2 + (x - 4700))", "friction": {"law": "manning", "n": 0.04},
        "initial": {"depth": "x < 1000 ? 1 : (x > 4700 ? 1e-5 : 0)"}}
WATER = {"law": "newtonian", "viscosity": 1e-6, "slip_length": 0}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("friction", [POND["friction"], WATER], ids=str)
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2, "frame": "terrain"}], ids=str)
def test_pond_sets_the_step_and_not_a_film_on_a_bank(swme, figure, friction, model):
    """Its waves cross 1.65 cells in 13.2 s, summed over the axes."""
    if friction["law"] == "newtonian":
        model = {**model, "order": 2}
    summary = swme.run(POND, friction=friction, model=model).summary
    assert 7200 / 13.2 <= figure(summary["steps"]) <= 600 and summary["rejected_steps"] == 0


def test_film_keeps_the_speed_of_uniform_flow_at_long_steps(swme):
    case = {**POND, "bed": 0, "gravity": {"direction": [0.6, 0, 0.8]}, "initial": {"depth": 1e-4},
            "boundaries": {"all": "periodic"}}
    result = swme.run(case)
    assert result.last["u"] == pytest.approx(1e-4**(2 / 3) * np.sqrt(0.6) / 0.04, rel=1e-3)
    assert result.summary["steps"] < 30
