"""An ensemble is what its members give as single runs, on any ranks."""
import itertools
import json
import re
import subprocess

import numpy as np
import pytest
from scipy import stats

from support.ensembles import POND, SLIDE, STUDY, assert_is_made_of, ensemble, members, products, raster
from support.gis import rectangle, write_polygons, write_raster
from support.program import ENVIRONMENT


def column(result, name):
    return np.array([float(row[name]) for row in members(result)])


def test_maps_and_table_are_those_of_the_single_runs(swme):
    result = ensemble(swme, STUDY)
    values = list(itertools.product(*STUDY["ensemble"]["vary"].values()))
    runs = [swme.run(SLIDE, friction__mu=mu, model__order=order) for mu, order in values]
    assert_is_made_of(result, runs, [("peak_depth", 0.1), ("peak_depth", 1), ("peak_pressure", 3e3),
                                     ("arrival_time", 10)])
    assert len(np.unique(np.nan_to_num(raster(result, "probability_peak_depth_0.1")))) >= 5
    for number, (row, run, given) in enumerate(zip(members(result), runs, values, strict=True)):
        summary = run.summary
        assert (int(row["member"]), row["status"]) == (number, "finished")
        assert (float(row["friction.mu"]), int(row["model.order"])) == given
        assert float(row["runout"]) == summary["runout"]["length"] and int(row["steps"]) == summary["steps"]
        assert float(row["affected_area"]) == summary["affected_area"]
        assert float(row["area_peak_depth_1"]) == 100 * np.sum(raster(run, "peak_depth") >= 1)
        assert {name: float(row[f"volume_{name}"]) for name in summary["volume"]} == summary["volume"]
    assert not (result.directory / "members").exists() and not (result.directory / "queue").exists()
    np.testing.assert_array_equal(result.bed, runs[0].bed)
    swme.run(STUDY, "--member", 3).assert_same_run(runs[3])
    alone = swme.run(STUDY)
    alone.assert_same_bits(swme.run(SLIDE))
    assert "nothing is varied" in alone.stdout and "ensemble:" not in (alone.directory / "case.yaml").read_text()


@pytest.mark.sampled(1)
@pytest.mark.parametrize("case", ["slide", "line"])
@pytest.mark.parametrize("ranks, options", [(2, []), (4, ["--group-size", 2]), (3, ["--group-size=3", "--threads=2"]),
                                            (7, [])], ids=str)
def test_any_ranks_give_the_same_files(swme, case, ranks, options):
    line = {**POND, "grid": {"x": [0, 4], "cells": 40}, "time": {"end": 1},
            "ensemble": {"members": 5, "vary": {"friction.n": {"uniform": [0.01, 0.1]}}}}
    path = swme.write(STUDY if case == "slide" else line)
    one, many = ensemble(swme, path), ensemble(swme, path, *options, ranks=ranks)
    assert products(one) == products(many) and len(products(one)) >= 10
    assert sorted(re.findall(r"^started .* member (\d+)", many.stdout, re.M)) == [row["member"] for row in members(one)]


def test_kept_members_are_whole_results(swme):
    result = ensemble(swme, STUDY, ensemble__keep=True, ranks=2)
    single = swme.run(SLIDE, friction__mu=0.2, model__order=2)
    kept = type(single)(subprocess.CompletedProcess([], 0), result.directory / "members/000003")
    kept.assert_same_run(single)
    (kept.directory / "mine.txt").write_text("mine")
    (result.directory / "probability_peak_depth_1.tif.ovr").write_text("of a GIS")
    (result.directory / "probability_notes.txt").write_text("mine")
    ensemble(swme, STUDY, "--overwrite", output=result.directory, ensemble__exceed={})
    assert [path.name for path in (result.directory / "members").rglob("*")] == ["000003", "mine.txt"]
    assert {path.name for path in result.directory.glob("prob*")} == {"probability_peak_depth_0.01.tif",
                                                                      "probability_notes.txt"}


def test_files_models_and_items_of_lists_vary(swme):
    for name, south in (("a.json", 50), ("=b, c.json", 110)):
        write_polygons(swme.directory / name, ([rectangle(10, south, 50, south + 30)], {"d": 1.5}))
    dam = {"lines": [[120, 0], [120, 200]], "height": 1}
    case = {**SLIDE, "initial": {"depth": {"polygons": "a.json", "attribute": "d"}}, "barriers": [dam]}
    vary = {"initial.depth.polygons": ["a.json", "=b, c.json"], "initial.depth.factor": [2], "barriers.0.height": [0.5],
            "model": [{"frame": "terrain", "order": 1}, {"frame": "terrain", "type": "reference", "layers": 3}]}
    path = swme.directory / "study.yaml"
    path.write_text(json.dumps({**case, "ensemble": {"vary": vary, "exceed": {"peak_speed": 5}}}))
    result = ensemble(swme, path)
    runs = [swme.run(case, initial__depth={"polygons": name, "value": 3}, model=model,
                     barriers=[{**dam, "height": 0.5}])
            for name in vary["initial.depth.polygons"] for model in vary["model"]]
    assert_is_made_of(result, runs, [("peak_speed", 5)])
    assert members(result)[3]["initial.depth.polygons"] == "'=b, c.json"
    assert members(result)[3]["model"] == "{frame: terrain, type: reference, layers: 3}"
    assert_is_made_of(ensemble(swme, result.directory / "case.yaml"), runs, [("peak_speed", 5)])


def test_factor_of_a_raster(swme):
    depth = write_raster(swme.directory / "h.tif", np.full((4, 4), 50.0))
    case = {"grid": {"x": [0, 4], "y": [0, 4], "cell_size": 2}, "time": {"end": 0},
            "initial": {"depth": {**depth, "unit": "cm", "factor": 3}}}
    assert swme.run(case).last["h"] == pytest.approx(1.5)
    assert "not a 'value' or a 'table'" in swme.refusal(case, initial__depth={**depth, "table": {50: 1}, "factor": 3})


@pytest.mark.parametrize("ranks", [1, 2])
def test_coarser_members_are_mapped_on_the_finest_grid(swme, ranks):
    result = ensemble(swme, SLIDE, "--group-size", ranks, ranks=ranks,
                      ensemble={"vary": {"grid.cells": [[15, 10], [30, 20]]}})
    coarse, fine = (raster(swme.run(SLIDE, grid__cells=cells), "peak_depth") for cells in ([15, 10], [30, 20]))
    refined = np.kron(coarse, np.ones((2, 2)))
    np.testing.assert_array_equal(raster(result, "envelope_peak_depth"), np.fmax(refined, fine))
    assert result.bed.shape == fine.shape


def test_latin_hypercube(swme):
    """Each key has one value in each stratum of its distribution, whatever other keys are varied."""
    vary = {"friction": {"n": {"uniform": [0.02, 0.04]}}, "gravity.g": {"normal": [9.8, 0.1]}, "model.order": [0, 1, 2],
            "density": {"normal": [1000, 900], "within": [500, 2000]}, "initial.u": {"uniform": [-1e-3, 1e-3]}}
    case = {**POND, "ensemble": {"members": 30, "seed": 7, "vary": vary}}
    result = ensemble(swme, case)
    laws = {"friction.n": stats.uniform(0.02, 0.02), "gravity.g": stats.norm(9.8, 0.1),
            "density": stats.truncnorm(-5 / 9, 10 / 9, 1000, 900), "initial.u": stats.uniform(-1e-3, 2e-3)}
    strata = [np.floor(30 * law.cdf(column(result, key))) for key, law in laws.items()]
    assert all(sorted(own) == list(range(30)) for own in strata)
    assert np.abs(np.corrcoef(strata) - np.eye(4)).max() < 3 / np.sqrt(30)
    assert np.bincount(column(result, "model.order").astype(int)).tolist() == [10, 10, 10]
    fewer = {"members": 30, "vary": {"gravity.g": vary["gravity.g"]}}
    for seed in (7, 8):
        values = column(ensemble(swme, POND, ensemble={**fewer, "seed": seed}), "gravity.g")
        assert np.array_equal(values, column(result, "gravity.g")) == (seed == 7)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks, size", [(1, 1), (4, 2), (2, 1)])
def test_failed_member_stops_no_other(swme, ranks, size):
    case = {**SLIDE, "ensemble": {"vary": {"numerics.dt": [0.1, 5, 0.125]}, "exceed": {"peak_depth": 0.5}}}
    result = ensemble(swme, case, "--group-size", size, ranks=ranks, status=1)
    assert "1 of 3 members failed" in result.message and "warning: member 1 failed: " in result.stderr
    assert re.search(r"^warning +member 1: numerics.dt is well above", result.stdout, re.M)
    rows = members(result)
    assert [row["status"] for row in rows] == ["finished", "failed", "finished"]
    assert rows[1]["error"] == swme.run(SLIDE, numerics__dt=5, status=1).summary["error"].partition(".yaml: ")[2]
    assert not rows[1]["runout"]
    assert result.summary["members"] == {"total": 3, "finished": 2, "failed": 1, "pending": 0}
    assert_is_made_of(result, [swme.run(SLIDE, numerics__dt=dt) for dt in (0.1, 0.125)], [("peak_depth", 0.5)])
    before = products(result)
    again = ensemble(swme, case, "--restart", output=result.directory, status=1)
    assert "started" not in again.stdout and products(again) == before


def test_there_are_no_maps_if_all_fail(swme):
    result = ensemble(swme, SLIDE, ensemble={"vary": {"numerics.dt": [5, 6]}}, status=1)
    assert "no maps" in result.message and list(products(result)) == ["members.csv"]
    assert result.summary["status"] == "failed"


def test_warnings_of_a_member_are_recorded(swme):
    result = ensemble(swme, SLIDE, time__stop_at_rest=True, ensemble={"vary": {"friction.mu": [0.1, 1.4]}})
    assert ["not at rest" in row["warnings"] for row in members(result)] == [True, False]
    assert "warning: member 0: the flow is not at rest" in result.stderr


@pytest.mark.parametrize("section, words", [
    ("vary:\n    friction.n:\n    - 0.02\n    - -1", "study.yaml:9: friction.n: expected a finite number, 0 or more, "
                                                     "found '-1'; in member 1 (friction.n = -1)"),
    ("vary: {friction.m: [1]}", "friction.m: unknown key"),
    ("vary: {bed: [0, {file: absent.tif}]}", "absent.tif: No such file or directory; in member 1"),
    ("vary: {initial.depth: [1, sqrt(1 - x)]}", "in member 1 (initial.depth = sqrt(1 - x))"),
    ("vary: {grid.x: [[0, 4], [0, 8]]}", "covers other ground than that of member 0"),
    ("vary: {output.maps: [false]}", "cannot be switched off"),
    ("vary: {grid.x.2: [1]}", "grid.x is a list of 2, whose items count from 0"),
    ("vary: {friction.n: []}", "expected a list of values"), ("vary: {friction.n: 0.1}", "expected a list of values"),
    ("vary: {friction.n: {unifrom: [0, 1]}}", "friction.n.unifrom"), ("vary: {}", "expected the keys to vary"),
    ("vary: {friction.n: {uniform: [0, 1]}}", "needs ensemble.members"),
    ("{members: 3, vary: {friction.n: {uniform: [1, 0]}}}", "a lower bound below the upper"),
    ("{members: 3, vary: {friction.n: {normal: [1, 0]}}}", "deviation above 0"),
    ("{members: 3, vary: {friction.n: {normal: [1, 1], within: [2, 3]}}}", "enclose the mean"),
    ("{members: 9, vary: {friction.n: {normal: [0.01, 1]}}}", "friction.n: expected a finite number, 0 or more"),
    ("{members: 1, vary: {model.order: [0, 1]}}", "cannot take all 2 values"),
    ("{member: 1, vary: {model.order: [0, 1]}}", "the size of a sample is 'members'"),
    ("vary: {friction.n: [1], friction: [{law: none}]}", "would replace the values of friction.n"),
    ("vary: {ensemble.seed: [1]}", "cannot vary itself"),
    ("vary: {a: &a [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], b: *a, c: *a, d: *a, e: *a, f: *a}", "1e+06 combinations"),
    ("{vary: {model.order: [0]}, exceed: {peak_dept: 1}}", "did you mean 'peak_depth'"),
    ("{vary: {model.order: [0]}, exceed: {peak_depth: [1, 1.0]}}", "repeated"),
    ("{vary: {model.order: [0]}, exceed: {peak_depth: 0}}", "above 0"), ("", "expected a section 'ensemble'")])
def test_bad_ensemble_is_refused_before_any_member_runs(swme, section, words):
    path = swme.directory / "study.yaml"
    path.write_text("".join(f"{key}: {json.dumps(value)}\n" for key, value in POND.items()) + f"ensemble:\n  {section}")
    assert words in swme.refusal(path, command="ensemble")


def test_bad_usage(swme):
    bad = {**POND, "ensemble": {"vary": {"friction.n": [0.02, 0.03, 0.04, -1, -2]}}}
    assert "in member 3" in swme.refusal(bad, "--group-size", 2, ranks=4, command="ensemble")
    assert "in member 3" in swme.call("check", swme.write(bad)).message
    assert "6 members" in swme.check(STUDY) and swme.call("check", swme.write(bad), "--member", 2).status == 0
    assert "no multiple of 2" in swme.refusal(STUDY, "--group-size", 2, command="ensemble")
    assert "--group-size" in swme.refusal(STUDY, "--group-size", 0, command="ensemble")
    assert "from 0 to 5" in swme.refusal(STUDY, "--member", 6)
    assert "would have no effect" in swme.refusal(STUDY, friction__mu=0.2, command="ensemble")
    assert "2 members" in swme.check(STUDY, ensemble__vary__friction__mu=[0.2])
    assert "an option of swme ensemble" in swme.refusal(STUDY, "--group-size", 1)
    assert "an option of swme run" in swme.refusal(STUDY, "--member", 1, command="ensemble")
    assert "does not scale a number or a formula" in swme.refusal(STUDY, initial__depth__factor=2)


def test_override_of_a_varied_key_is_not_dropped_in_silence(swme):
    assert "would have no effect" in swme.refusal(STUDY, "--member", 3, friction__mu=0.2)
    timed = {**POND, "ensemble": {"vary": {"time.end": [0.1, 0.2]}}}
    assert "would have no effect" in swme.refusal(timed, "-ts_max_time", 0.1, command="ensemble")
    assert swme.run(timed, time__end=0.3).summary["time"] == 0.3


def test_end_time_from_an_option_of_petsc(swme):
    case = {"grid": POND["grid"], "initial": POND["initial"], "ensemble": {"vary": {"model.order": [0, 1]}}}
    assert products(ensemble(swme, case, "-ts_max_time", 0.2)) == products(ensemble(swme, case, time__end=0.2))


def test_other_results_and_files_are_kept(swme):
    case = {**POND, "ensemble": {"vary": {"model.order": [0, 1]}}}
    single, result = swme.run(POND), ensemble(swme, case)
    assert "already holds an ensemble" in ensemble(swme, case, output=result.directory, status=2).message
    assert "holds an ensemble" in swme.run(POND, "--overwrite", output=result.directory, status=2).message
    assert "single run" in ensemble(swme, case, "--overwrite", output=single.directory, status=2).message
    for name in ("members.csv", "case.yaml", "members", "envelope_peak_depth.tif"):
        mine = swme.directory / f"with {name}" / name
        mine.parent.mkdir()
        mine.write_text("mine")
        assert "not written by swme" in ensemble(swme, case, "--overwrite", output=mine.parent, status=2).message
        assert list(mine.parent.iterdir()) == [mine] and mine.read_text() == "mine"


def test_case_from_standard_input(swme):
    (swme.directory / "q.csv").write_text("0,1\n9,1\n")
    case = {**POND, "sources": {"area": 1, "discharge": {"file": "q.csv"}}, "ensemble": {"vary": {"density": [900]}}}
    for command, product in (("check", "q.csv"), ("run", "case.out/fields"), ("ensemble", "case.ensemble/members.csv")):
        process = subprocess.run(swme.command(command, "-"), input=json.dumps(case), text=True, capture_output=True,
                                 cwd=swme.directory, env=ENVIRONMENT)
        assert process.returncode == 0 and (swme.directory / product).exists(), process.stderr


@pytest.mark.sampled(1)
@pytest.mark.parametrize("values, status", [([0.1, 0.2], 0), ([0.1, 5], 1), ([0.1, -1], 2)])
def test_nothing_is_left_allocated(swme, values, status):
    result = ensemble(swme, SLIDE, "-malloc_debug", "-malloc_dump", ensemble={"vary": {"numerics.dt": values}},
                      status=status)
    assert not re.search(r"\[ *0\] *\d+ bytes", result.stdout + result.stderr)
