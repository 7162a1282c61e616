"""The command line and the case file: what they mean, and what they are refused with."""
import re

import numpy as np
import pytest

from support.cases import TEXT

GRAINS = "law: mu-i, mu_s: 0.4, i0: 0.3, grain_diameter: 0.01"

MISTAKES = [
    ("  order: 1", "  ordr: 1", 3, "model.ordr: unknown key; expected type, order, variant, layers or frame; did "
                                   "you mean 'order'?"),
    ("title:", "titel:", 1, "did you mean 'title'?"),
    ("title: small", "friction: {law: Voelmy}", 1, "did you mean 'voellmy'?"),
    ("title: small", "numerics: {dry-depth: 1}", 1, "did you mean 'dry_depth'?"),
    ("title: small", "gravity: {direction: [0,5, 1]}", 1, "decimals take a point"),
    ("title: small", "gravity: {g: 9,81}", 1, "decimals take a point"),
    ("title: small", "output: {gauges: {a: 1,5}}", 1, "decimals take a point"),
    ("end: 0.1", "end: 0,1", 11, "found '0,1' (decimals take a point"),
    ("1 + 0.1*x", "{file: 'https://localhost/h.tif'}", 9, "expected the path of a local file"),
    ("1 + 0.1*x", "{file: data\\h.tif}", 9, "write paths with '/'"),
    ("order: 1", "order: two", 3, "expected a whole number from 0 to 32, found 'two'"),
    ("order: 1", "order: 1.5", 3, "expected a whole number"),
    ("order: 1", "order: -1", 3, "expected a whole number"),
    ("order: 1", "order: [1]", 3, "found a list of 1"),
    ("order: 1", "type: layers", 3, "expected moments, constrained or reference, found 'layers'"),
    ("order: 1", "order: 1\n  type: constrained", 3, "model.order: expected 2 or more"),
    ("order: 1", "type: constrained\n  variant: hyperbolic", 4, "the constrained model has no variants"),
    ("order: 1", "variant: elliptic", 3, "expected standard, hyperbolic or linearized"),
    ("order: 1", "layers: 0", 3, "expected a whole number from 1 to 1000"),
    ("  order: 1", "  order: 1\n  order: 2", 4, "'order' is repeated"),
    ("model:\n  order: 1", "model: 1\n", 2, "expected a mapping"),
    ("[0, 4]", "[4, 0]", 5, "lower < upper"),
    ("[0, 4]", "[0, 4,5]", 5, "decimals take a point"),
    ("[0, 4]", "[0,4,5]", 5, "expected a range [lower, upper], found a list of 3"),
    ("[0, 4]", "[0, .nan]", 5, "expected a finite number"),
    ("[8, 4]", "8", 7, "two numbers"),
    ("[8, 4]", "[8, 0]", 7, "from 1 to"),
    ("[8, 4]", "[900000000, 900000000]", 4, "use fewer cells"),
    ("cells: [8, 4]", "cell_size: 0.3", 7, "divides the extent"),
    ("  y: [0, 2]\n", "", 6, "one number, or else an extent 'y'"),
    ("1 + 0.1*x", "", 9, "initial.depth: expected a value, found nothing"),
    ("1 + 0.1*x", "-1", 9, "0 or more"),
    ("1 + 0.1*x", "3 - x", 9, "found -0.25 in the cell at x = 3.25, y = 0.25"),
    ("1 + 0.1*x", "sqrt(3 - x)", 9, "found nan in the cell at x = 3.25"),
    ("1 + 0.1*x", "1 + z", 9, "a formula in x and y, found '1 + z'"),
    ("1 + 0.1*x", "zeta", 9, "a formula in x and y"),
    ("1 + 0.1*x", "1 + (x", 9, "parenthesis"),
    ("1 + 0.1*x", "0,5", 9, "not a comma"),
    ("1 + 0.1*x", '"x = 1 ? 1 : 2"', 9, "expected '=='"),
    ("1 + 0.1*x", "x < 1 ? 1 : 2", 9, "put quotes around a formula"),
    ("1 + 0.1*x", "{file: missing.tif}", 9, "missing.tif: No such file"),
    ("1 + 0.1*x", "1\n  surface: 2", 8, "either 'depth' or 'surface'"),
    ("1 + 0.1*x", "1\n  u: log(zeta - 0.5)", 10, "initial.u: expected a finite number"),
    ("  end: 0.1", "\tend: 0.1", 11, "not tabs"),
    ("end: 0.1", "end: -1", 11, "0 or more"),
    ("end: 0.1", "end: .inf", 11, "finite"),
    ("end: 0.1", "end:", 10, "'time.end', which is required"),
    ("title: small", "gravity: {g: 0}", 1, "above 0"),
    ("title: small", "gravity: {direction: [1, 0, 0]}", 1, "last component above 0"),
    ("title: small", "boundaries: {west: periodic}", 1, "boundaries.east: expected periodic, since the west side is"),
    ("title: small", "boundaries: {all: closed}", 1,
     "expected wall, open, periodic, inflow, level, normal-depth or rating"),
    ("title: small", "friction: {lwa: newtonian}", 1, "friction.lwa: unknown key"),
    ("title: small", "friction: {viscosity: 1}", 1, "expected the key 'law'"),
    ("title: small", "friction: {law: newtonian, viscosity: 1}", 1, "'friction.slip_length', which is required"),
    ("title: small", "friction: {law: newtonian, viscosity: 2 - x, slip_length: 0}", 1, "friction.viscosity"),
    ("title: small", "friction: {law: coulomb, mu: 0.3, xi: 500}", 1, "voellmy, and has no meaning for coulomb"),
    ("title: small", "friction: {law: voellmy, mu: 0.3, xi: 0}", 1, "friction.xi: expected a finite number above 0"),
    ("title: small", f"friction: {{{GRAINS}, mu_2: 0.7 - 0.1*x, solid_fraction: 0.6}}", 1, "expected at least mu_s"),
    ("title: small", f"friction: {{{GRAINS}, mu_2: 0.7, solid_fraction: 60}}", 1, "above 0 and at most 1"),
    ("  order: 1", "  type: constrained\nfriction: {law: coulomb, mu: 1}", 4, "slip condition of a Newtonian fluid"),
    ("  order: 1", "  frame: terrain\ngravity: {direction: [1, 0, 2]}", 4, "gravity must be vertical"),
    ("title: small", "density: -300", 1, "above 0"),
    ("title: small", "numerics: {cfl: 5}", 1, "from 0.0001 to 1.7"),
    ("title: small", "output: {interval: 0}", 1, "above 0"),
    ("title: small", "solid: 1", 1, "every cell is solid"),
    ("title: small", "title: &a [*a]", 1, "levels of nesting"),
]


@pytest.mark.parametrize("right, wrong, line, cause", MISTAKES, ids=[mistake[1] for mistake in MISTAKES])
def test_mistake_is_named_with_its_line(swme, right, wrong, line, cause):
    path = swme.write(TEXT.replace(right, wrong))
    message = swme.refusal(path)
    assert f"{path}:{line}: " in message and cause in message


@pytest.mark.parametrize("depth", ["nonsense", "6.4 - x*y"], ids=["all ranks", "the last rank alone"])
def test_one_message_on_many_ranks(swme, depth):
    assert "initial.depth" in swme.refusal(TEXT.replace("1 + 0.1*x", depth), ranks=4)


def test_text_in_a_message_stays_on_its_line(swme):
    assert "red [31m line: unknown key" in swme.refusal(TEXT + '"red\\e[31m\\nline": 1\n')


def test_more_ranks_than_the_grid_can_take(swme):
    assert "cannot be shared among 3 ranks" in swme.refusal(TEXT, grid__cells=[2, 2], ranks=3)


@pytest.mark.parametrize("options, cause", [
    ("--set model.order=x", "--set model.order=x: model.order: expected a whole number"),
    ("--set model.ordr=1", "unknown key"),
    ("--set model.order", "expected KEY=VALUE"),
    ("--set grid.cells=[1,", "not valid YAML"),
    ("--set", "expected a value after '--set'"),
    ("--outptu x", "unknown option '--outptu'"),
    ("second.yaml", "expected one case file"),
    ("--simd neon9", "--simd: expected auto, scalar"),
    ("-ts_type beuler", "expected fused, ssp, rk or arkimex"),
    ("-ts_type rk -ts_rk_type 99", "99"),
    ("-ts_arkimex_type ars999", "ars999"),
    ("-ts_type arkimex -ts_arkimex_fully_implicit", "only friction can be implicit"),
    ("-ts_dt -0.1", "numerics.dt: expected a finite number above 0"),
    ("-ts_type rk -ts_adapt_type basic", "-ts_adapt_type: expected none"),
])
def test_bad_options(swme, options, cause):
    assert cause in swme.refusal(TEXT, *options.split())


@pytest.mark.parametrize("arguments, cause", [
    ([], "expected a command"), (["walk"], "found 'walk'"), (["run"], "expected a case file"),
    (["compare", "one"], "expected the output directories of two runs"),
    (["check", "none.yaml"], "none.yaml: cannot open"), (["check", "."], "cannot read")])
def test_bad_usage(swme, arguments, cause):
    result = swme.call(*arguments)
    assert result.status == 2 and cause in result.message and not list(swme.directory.iterdir())


def test_check_ends_quietly_if_its_reader_does(swme):
    process = swme.start("check", swme.write(TEXT))
    process.stdout.close()
    assert process.stderr.read() == ""


def test_help_and_version(swme):
    help_, version = swme.call("--help"), swme.call("--version")
    assert help_.status == 0 and "swme run CASE.yaml" in help_.stdout
    assert version.status == 0 and version.stdout == f"swme {swme.run(TEXT).summary['version']}\n"


def test_check_prints_the_plan_and_writes_nothing(swme):
    path = swme.write(TEXT)
    result = swme.call("check", path, "--set", "initial.depth=1", "--set", "time.end=9", ranks=2)
    assert result.status == 0 and list(swme.directory.iterdir()) == [path]
    assert result.stdout.count("8 x 4 cells of 0.5 x 0.5 m") == 1 and "memory" in result.stdout
    step = float(re.search(r"time step +(\S+) s", result.stdout)[1])
    assert step == pytest.approx(1.65 / (2 * np.sqrt(9.81) / 0.5), rel=1e-3)


@pytest.mark.parametrize("text", [
    b"\xef\xbb\xbf" + TEXT.encode(), TEXT.encode("utf-16"), TEXT.replace("\n", "\r\n"), TEXT.replace("order", "Order"),
    TEXT.replace("end: 0.1", "end: 1e-1"), TEXT.replace("cells: [8, 4]", "cell_size: 0.5"),
    f"---\n{TEXT}output:\n...\n",
    TEXT + "solid: 0\nfriction: {law: none, curvature: true}\nboundaries: {east: {type: wall}}\n",
    TEXT.replace("  ", "\t").replace(": ", ":\t"), TEXT.replace("  cells", "\t\n\t# cells\n  cells"),
    TEXT.replace(", ", ","), f"# Höhe, 5 €\n{TEXT}".replace("small", "Süd").encode("cp1252"),
    TEXT + "output: {checkpoint_interval: inf}\nnumerics: {reconstruction: Cada-Torrilhon}\n",
    TEXT.replace("  ", "\xa0\xa0").replace(": ", ":\xa0"),
], ids=["mark", "utf-16", "crlf", "capitals", "exponent", "cell_size", "markers", "defaults", "tabs", "stray tabs",
        "tight lists", "code page", "inf", "non-breaking spaces"])
def test_other_spellings_give_the_same_run(swme, text):
    swme.run(TEXT).assert_same_bits(swme.run(text))


def test_set_overrides_adds_and_removes(swme):
    result = swme.run(TEXT, "--set", "model.order=", "--set=initial.u=2*zeta", "--set", "grid={x: [0, 1], cells: 3}")
    assert result.first["alpha1"] == pytest.approx(-np.ones((1, 3))) and "alpha2" in result.first


def test_petsc_options_for_the_step_and_the_end(swme):
    by_keys = swme.run(TEXT, numerics__dt=0.01, time__end=0.2)
    by_keys.assert_same_bits(swme.run(TEXT, "-ts_dt", "0.01", "-ts_max_time", "0.2"))


def test_formulas_give_cell_averages_of_the_conserved_variables(swme):
    first = swme.run(TEXT, model__order=2, initial={"depth": "x^2", "u": "x*zeta^2", "v": "pi - -y^2"}).first
    edges, y = np.linspace(0, 4, 9), np.linspace(0, 2, 5)
    assert first["h"][0] == pytest.approx(np.diff(edges**3 / 3) / 0.5, rel=1e-13)
    for name, coefficient in (("u", 1 / 3), ("alpha1", -1 / 2), ("alpha2", 1 / 6)):
        assert (first["h"] * first[name])[0] == pytest.approx(coefficient * np.diff(edges**4 / 4) / 0.5, rel=1e-13)
    assert first["v"][:, 0] == pytest.approx(np.pi + np.diff(y**3 / 3) / 0.5, rel=1e-14)


def test_title_in_a_code_page_and_paths_with_spaces_and_accents(swme):
    folder = swme.directory / "Größe ñ #1"
    folder.mkdir()
    (folder / "débit é.csv").write_text("0,2\n1,2\n")
    text = TEXT.replace("small", "Süd – 5 €") + "sources: {area: 1, discharge: {file: débit é.csv}}\n"
    (folder / "côte 1.yaml").write_bytes(text.encode("cp1252"))
    result = swme.run(folder / "côte 1.yaml", output=folder / "résultat 1", ranks=2)
    assert result.summary["title"] == "Süd – 5 €" and result.summary["volume"]["inflow"] == pytest.approx(0.2)
    result.assert_same_bits(swme.run(result.directory / "case.yaml"))


def test_directory_named_in_a_code_page_is_refused_before_anything_is_written(swme):
    folder = swme.directory / "S\udcf6lden"
    folder.mkdir()
    (folder / "q.csv").write_text("0,2\n1,2\n")
    (folder / "case.yaml").write_text(TEXT + "sources: {area: 1, discharge: {file: q.csv}}\n")
    assert "q.csv is not in UTF-8" in swme.refusal(folder / "case.yaml", ranks=2)
