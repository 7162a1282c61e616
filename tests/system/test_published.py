"""Against solutions computed by other methods: a spectral one, and that of Kowalski and Torrilhon."""
import numpy as np
import pytest

from support.measures import observed_orders
from support.program import ROOT

# The README says 1e-6, and a plain third-order code has 5e-6. So this bound guards against regression.
SMOOTH_ERROR = 1.2e-6


def block_errors(snapshot, name):
    expected = np.genfromtxt(ROOT / f"tests/data/smooth/{name}.csv", delimiter=",", names=True)
    errors = {}
    for column in expected.dtype.names[2:]:
        values = snapshot["h"] * (1 if column == "h" else snapshot[column[1:].lstrip("_")])
        blocks = values.reshape(16, values.shape[0] // 16, 16, -1).mean(axis=(1, 3))
        errors[column] = np.abs(blocks.ravel() - expected[column]).mean()
    return errors


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [0, 1, 2, 3, 6])
def test_smooth_flow_in_2d(swme, cases, order, figure):
    errors = block_errors(swme.run(cases / "smooth.yaml", model__order=order).last, f"order{order}")
    assert figure(max(errors.values())) <= SMOOTH_ERROR, errors


def test_smooth_flow_with_weno5(swme, cases, figure):
    errors = block_errors(swme.run(cases / "smooth.yaml", numerics__reconstruction="weno5").last, "order2")
    assert figure(max(errors.values())) <= SMOOTH_ERROR, errors


@pytest.mark.sampled(1)
@pytest.mark.parametrize("integrator", ["-ts_type ssp", "-ts_type ssp -ts_ssp_type rk104", "-ts_type rk",
                                        "-ts_type arkimex", "-ts_arkimex_type ars443", "-ts_arkimex_type 3"])
def test_smooth_flow_with_petsc_integrators(swme, cases, integrator, figure):
    errors = block_errors(swme.run(cases / "smooth.yaml", *integrator.split()).last, "order2")
    assert figure(max(errors.values())) <= SMOOTH_ERROR, errors


def test_smooth_flow_of_the_constrained_system(swme, cases, figure):
    result = swme.run(cases / "smooth.yaml", model={"type": "constrained", "order": 3}, friction__slip_length=0)
    errors = block_errors(result.last, "constrained3")
    assert figure(max(errors.values())) <= SMOOTH_ERROR, errors


def errors_of_the_reference(swme, cases, counts):
    runs = (swme.run(cases / "smooth.yaml", model={"type": "reference", "layers": layers}, grid__cells=[64, 64])
            for layers in counts)
    return [max(block_errors(run.last, "reference").values()) for run in runs]


def test_smooth_flow_of_the_reference_on_few_layers(swme, cases, figure):
    """The layers are of second order, so a quarter of those of the study may have 16 times its error."""
    errors = figure(errors_of_the_reference(swme, cases, (8, 16)))
    assert errors[-1] <= 16 * 4e-5 and figure(observed_orders(errors)) >= 2


@pytest.mark.study
def test_smooth_flow_of_the_reference_converges_in_the_layers(swme, cases, figure):
    """The bound is the error of a plain third-order code on these cells."""
    errors = figure(errors_of_the_reference(swme, cases, (8, 16, 32, 64)))
    assert errors[-1] <= 4e-5 and figure(observed_orders(errors)).min() >= 2


PAPER = ["kinematic_constant", "kinematic_linear", "kinematic_quadratic",
         "R0.1_chi0.1", "R0.01_chi0.01", "R0.1_free_slip", "R0.01_free_slip"]

# What an independent finite-volume code differs by at orders 0 to 3: the error of the model, not of the scheme
MODEL_ERROR = {
    "kinematic_linear": {"h": [1.8e-2, 9.2e-4, 1.2e-4, 5.2e-5]},
    "kinematic_quadratic": {"h": [5.4e-3, 5.4e-3, 2.5e-4, 2.5e-4]},
    "R0.1_chi0.1": {"h": [3.0e-2, 6.6e-3, 9.8e-4, 8.4e-4], "u": [1.4e-1, 1.6e-2, 2.3e-3, 5.6e-4]},
    "R0.01_chi0.01": {"h": [4.3e-2, 2.0e-2, 7.2e-3, 2.7e-3], "u": [2.0e-1, 2.1e-2, 8.6e-3, 2.9e-3]},
}


def differences(swme, cases, data, name, average=np.median, **overrides):
    published = np.loadtxt(data / f"paper/{name}.csv", delimiter=",", skiprows=1)
    ours = swme.run(cases / f"paper/{name}.yaml", **overrides).last
    columns = {"h": 1, "u": 1, "alpha1": 3, "alpha2": 5}
    return {
        field: average(np.abs(np.interp(published[:, 0], ours["x"], ours[field][0]) / divisor - published[:, k]))
        for k, (field, divisor) in enumerate(columns.items(), 1) if field in ours
    }


@pytest.mark.parametrize("model", [{"order": 10}, {"type": "reference", "layers": 80}], ids=["order 10", "reference"])
@pytest.mark.parametrize("name", PAPER)
def test_resolved_solution_of_the_paper(swme, cases, data, name, model, figure):
    """An independent code on the same cells is within 5e-5, and ours may be half as far again."""
    medians = differences(swme, cases, data, name, model=model)
    assert len(medians) == 4 and figure(max(medians.values())) <= 7.5e-5, medians


@pytest.mark.parametrize("slip_length", [0.01, 0])
def test_constrained_cubic_beats_the_weak_systems_near_no_slip(swme, cases, data, slip_length, figure):
    def error(**overrides):
        return figure(differences(swme, cases, data, "R0.01_chi0.01", np.mean, **overrides)["h"])
    constrained = error(model__type="constrained", friction__slip_length=slip_length)
    assert constrained < min(error(model__order=1), error(model__order=3))


@pytest.mark.parametrize("name", MODEL_ERROR)
def test_low_orders_have_the_known_model_error(swme, cases, data, name, figure):
    shares = []
    for order in range(4):
        medians = differences(swme, cases, data, name, model__order=order)
        for field, expected in MODEL_ERROR[name].items():
            shares.append(abs(medians[field] - expected[order]) / (0.3 * expected[order] + 1e-4))
    assert figure(max(shares)) <= 1, shares
