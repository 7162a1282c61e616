"""The report, as a headless browser shows and prints it."""
import base64
import io
import itertools
import re
import shutil
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from PIL import Image
from scipy.stats import qmc

from support.cases import SMALL
from support.ensembles import POND, SLIDE, ensemble
from support.gis import write_raster
from support.program import IN_CONDA, ROOT, tool
from swme.commands.report import main
from swme.report.markup import table, tag
from swme.report.sensitivity import shares

if not IN_CONDA:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.keys import Keys
    from selenium.webdriver.support.select import Select

NASTY = "</script><img src=x onerror=alert(1)> \"$\\a$\" &amp; <!-- 雪"


@pytest.fixture(scope="module")
def browser():
    """It can resolve no name, so it has no network."""
    if IN_CONDA:
        pytest.skip("environment.yml does not provide Chromium")
    options = webdriver.ChromeOptions()
    for option in ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                   "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",
                   "--window-size=1000,1400"):
        options.add_argument(option)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options=options, service=Service(shutil.which("chromedriver"))) as own:
        yield own


@pytest.fixture
def show(browser, tmp_path, monkeypatch):
    """Makes the report of a directory, opens it far from there, and returns the text of each section."""
    def load(directory, *options):
        page = tmp_path / "page.html"
        monkeypatch.setattr("sys.argv", ["swme-report", str(directory), f"--output={page}", *options])
        main()
        browser.get(page.as_uri())
        assert not browser.get_log("browser")
        assert all(re.match("data:|#", url) for url in re.findall(r' (?:src|href)="([^"]*)"', page.read_text()))
        assert browser.execute_script("return [...document.images].every(image => image.naturalWidth > 0)")
        assert browser.execute_script("return document.body.scrollWidth <= innerWidth")
        return {section.get_attribute("id"): section.text for section in find(browser, "section")}
    return load


def find(parent, selector):
    return parent.find_elements("css selector", selector)


def visible(browser, section):
    figure, = (figure for figure in find(browser, f"#{section} figure") if figure.is_displayed())
    return figure


def coloured(browser, figure):
    """The pixels of a map, from the north-west, that are not grey"""
    browser.execute_script("arguments[0].scrollIntoView()", figure)
    corner = browser.execute_script("const m = arguments[0].getScreenCTM(); return [m.e, m.f]", find(figure, "svg")[0])
    size = [float(find(figure, "svg svg")[0].get_attribute(name)) for name in ("width", "height")]
    picture = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    return np.ptp(np.asarray(picture.crop((*corner, *np.add(corner, size)))), axis=2) > 40


def printed(browser, path):
    path.write_bytes(base64.b64decode(browser.print_page()))
    return subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True, check=True).stdout


def test_run_with_its_controls(swme, browser, show):
    run = swme.run(SLIDE, model__order=2, output__gauges={"hut": [105, 75]}, output__gauge_interval=0.5,
                   output__sections={"road": [[100, 0], [100, 200]]}, friction__xi=5000, density=15)
    text, summary = show(run.directory), run.summary
    assert f"{summary['runout']['length']:.3g} m" in text["summary"] and summary["warnings"][0] in text["warnings"]
    assert f"at the start {summary['volume']['initial']:.5g}" in text["volume-balance"]
    assert "friction.xi 5000" in text["inputs"] and "hut" in text["hydrographs"] and "road" in text["hydrographs"]
    assert len(find(browser, "#along-the-path img")) == 1 and len(find(browser, "#velocity-profiles img")) == 2

    Select(find(browser, "#maps select")[0]).select_by_visible_text("Peak pressure")
    assert "Peak pressure" in visible(browser, "maps").text and "kPa" in visible(browser, "maps").text
    slider, fronts = find(browser, "#through-time input")[0], []
    for key, time in ((Keys.HOME, 0), (Keys.RIGHT, 7), (Keys.END, 20)):
        slider.send_keys(key)
        figure = visible(browser, "through-time")
        assert f"Depth at t = {time} s" in figure.text
        browser.execute_script("document.getElementById('lines').style.display = 'none'")
        fronts.append(np.nonzero(coloured(browser, figure))[1].max())
    assert fronts[0] < fronts[1] < fronts[2]

    paper = printed(browser, swme.directory / "page.pdf")
    assert all(word in paper for word in ("Peak depth", "Arrival time", "Depth at t = 20 s")) and "Play" not in paper


@pytest.mark.study
def test_map_is_true_to_place_scale_and_north(swme, browser, show):
    """At 60 degrees north and 3 east of the central meridian, true north lies 3 sin(60) degrees west of the grid's."""
    bed = write_raster(swme.directory / "bed.tif", np.zeros((20, 40)), west=667000, south=6655000, size=10, epsg=32632)
    depth = "y > 6655150 && x < 667100 || y < 6655010 && x > 667390 ? 1 : 0"
    text = show(swme.run({"bed": bed, "initial": {"depth": depth}, "time": {"end": 0}}).directory)
    assert "UTM zone 32N" in text["summary"] and f"bed.file {swme.directory / 'bed.tif'}" in text["inputs"]
    wet = coloured(browser, visible(browser, "maps"))
    metre = wet.shape[1] / 400
    rows, columns = np.nonzero(wet[:, :wet.shape[1] // 2])
    corners = np.array([rows.min(), columns.min(), rows.max(), columns.max()])
    assert corners / metre == pytest.approx([0, 0, 50, 100], abs=3)
    bar = find(browser, "#scale")[0]
    assert float(find(bar, "rect")[0].get_attribute("width")) / metre == pytest.approx(
        float(bar.get_attribute("textContent").removesuffix(" m")), rel=0.01)
    angle = re.search(r"rotate\((.*)\)", find(browser, "#north")[0].get_attribute("transform"))[1]
    assert float(angle) == pytest.approx(-3 * np.sin(np.pi / 3), abs=0.1)


def test_flow_of_one_cell_stays_visible_on_a_large_grid(swme, browser, show):
    lines = "y > 40 && y < 41 || abs(x - 300*floor(x/300) - 7.5) < 0.5 ? 1 : 0"
    show(swme.run({"grid": {"x": [0, 3000], "y": [0, 200], "cell_size": 1}, "initial": {"depth": lines},
                   "model": {"order": 0}, "time": {"end": 0}}).directory)
    browser.execute_script("document.getElementById('lines').style.display = 'none'")
    wet = coloured(browser, visible(browser, "maps"))
    assert wet.mean(axis=1).max() > 0.99 and np.sum(np.diff(wet[5].astype(int), prepend=0) == 1) == 10


def test_markup_escapes_text_once():
    page = tag("div", table([NASTY], [[NASTY], [tag("td", tag("b", NASTY))]]), title=NASTY)
    root = ElementTree.fromstring(page)
    assert list(root.itertext()) == [NASTY] * 3 and root.get("title") == NASTY and root.find(".//td/b") is not None
    assert tag("b") + "<" == "<b></b>&lt;"


def test_text_stays_text(swme, browser, show):
    folder = swme.directory / "<b onclick=x>"
    folder.mkdir()
    write_raster(folder / "bed.tif", np.zeros((32, 8)), west=10, south=-8, size=0.5)
    case = {**SMALL, "title": NASTY + "\x1b", "bed": {"file": f"{folder.name}/bed.tif"},
            "barriers": [{"name": "<i>" + NASTY, "lines": [[13, -8], [13, 0]], "height": 0.5}],
            "output": {"gauges": {"=" + NASTY + "\x07": [11, -1]}, "sections": {NASTY: [[12, -8], [12, 0]]}}}
    text = show(swme.run(case).directory)
    assert browser.title == find(browser, "h1")[0].text == NASTY + "\ufffd" and folder.name in text["inputs"]
    assert "=" + NASTY in text["hydrographs"] and "<i>" + NASTY in text["structures"]
    assert len(find(browser, "script")) == 1 and not find(browser, "b, i, [onerror], [onclick]")


def test_ensemble_names_what_matters_and_what_failed(swme, browser, show):
    vary = {"friction.xi": [1000, 1100], "friction.mu": [0.15, 0.3, 0.45], "title": ["$\\a$<b>", NASTY]}
    text = show(ensemble(swme, {**SLIDE, "ensemble": {"vary": vary}}).directory)
    assert "run-out depends most on friction.mu" in text["what-matters-most"] and NASTY in text["what-matters-most"]
    assert "Probability of peak depth ≥ 0.01 m" in visible(browser, "maps").text and "12 members" in text["maps"]
    assert coloured(browser, visible(browser, "maps")).mean() > 0.05 and not find(browser, "b, [onerror]")

    unstable = {**POND, "time": {"end": 50}, "ensemble": {"vary": {"numerics.dt": [0.05, 5, 0.1, 6]}}}
    text = show(ensemble(swme, unstable, status=1).directory)
    assert "2 of the 4 members failed" in text["warnings"] and "Members 1, 3 failed: " in text["warnings"]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("overrides, section, words", [
    ({"grid": {"x": [0, 1], "cells": 9}}, "volume-balance", "m²"),
    ({"grid__cells": [1, 1], "initial__depth": 0}, "warnings", "no water"),
    ({"model__type": "reference", "grid__cells": [2, 2]}, "velocity-profiles", "where the depth times the speed"),
    ({"output__fields": ["h", "u", "v"], "output__maps": False}, "velocity-profiles", "lack the profile"),
    ({"output__fields": ["u"], "grid__cells": [3000, 2], "time__end": 0}, "through-time", "lack the depth"),
    ({"numerics__dt": 5, "time__end": 500, "output__interval": None, "status": 1}, "warnings",
     "The run failed at")],
    ids=["1d", "dry", "layers", "no maps", "thin", "failed"])
def test_other_runs(swme, show, overrides, section, words):
    assert words in show(swme.run(SMALL, **overrides).directory)[section]


@pytest.mark.parametrize("name, words", [("format-1", "did not store its warnings"),
                                         ("ensemble-1", "1 of its 3 members have not ended")])
def test_stored_results(show, name, words):
    assert words in show(ROOT / "tests/data" / name)["warnings"]


def test_run_under_way(swme, show):
    directory = swme.run(SMALL, output__maps=False).directory
    (directory / "summary.json").unlink()
    text = show(directory, "--frames=3")
    assert "has not ended" in text["warnings"] and "3 of the 5 snapshots" in text["through-time"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("command", ["run", "ensemble"])
def test_new_result_removes_the_old_report_and_no_other_page(swme, show, command):
    case = {**POND, "grid": {"x": [0, 4], "y": [0, 2], "cell_size": 1}, "ensemble": {"vary": {"density": [900, 1000]}}}
    directory = swme.run(case, command=command).directory
    show(directory)
    for option, ours in itertools.product(["--restart", "--overwrite"], [True, False]):
        (directory / "report.html").write_bytes((swme.directory / "page.html").read_bytes() if ours else b"<!DOCTYPE")
        swme.run(case, option, command=command, output=directory)
        assert (directory / "report.html").exists() != ours


def test_bad_input_writes_nothing(swme):
    directory = swme.run(SMALL).directory
    for arguments, words in (([swme.directory], "no case.yaml"), ([directory, "--output", directory], "cannot write")):
        process = tool("report.py", *arguments)
        assert process.returncode == 2 and words in process.stderr and "Traceback" not in process.stderr
    (directory / "peak_speed.tif").write_bytes((directory / "peak_speed.tif").read_bytes()[:300])
    assert re.search("cannot read .*peak_speed.tif", tool("report.py", directory).stderr)
    assert not [*swme.directory.rglob("*.html"), *swme.directory.rglob("*.partial")]


@pytest.mark.study
def test_large_grid_of_noise_stays_small(swme, show, figure):
    """No picture of noise can be compressed."""
    noise = np.random.default_rng(1).random((1400, 1400))
    case = {"bed": write_raster(swme.directory / "bed.tif", 100 * noise.T), "model": {"order": 0}, "time": {"end": 0},
            "initial": {"depth": write_raster(swme.directory / "h.tif", 10**(3 * noise - 2)),
                        "u": write_raster(swme.directory / "u.tif", noise[::-1])},
            "output": {"fields": ["h", "u", "v"], "precision": "single", "checkpoints": False}}
    directory = swme.run(case).directory
    for k in range(1, 100):
        with h5py.File(directory / f"fields/{k:06d}.h5", "w") as file:
            file.attrs["time"] = k
            for name in "huv":
                file[name] = h5py.ExternalLink(str(directory / "fields/000000.h5"), name)
    assert "Each pixel shows the extreme" in show(directory, "--frames=100")["through-time"]
    assert figure((swme.directory / "page.html").stat().st_size / 1e6) < 20


def test_shares_of_every_combination_are_exact():
    """Of a + 2 b + 3 a b on {-1, 1}, the variances are 1, 4 and 9."""
    a, b, c = np.array(list(itertools.product([-1, 1], [-1, 1], [0, 1, 2]))).T
    found = shares({"a": a, "b": b, "c": c}, {"a", "b", "c"}, 5.0 + a + 2 * b + 3 * a * b, False)
    assert found == pytest.approx({"a": 1 / 14, "b": 4 / 14, "c": 0})


def test_shares_of_a_sample():
    """On [-1, 1], x has the variance 1/3, and x² has 4/45."""
    a, b, c = 2 * qmc.LatinHypercube(3, seed=1).random(200).T - 1
    found = shares({"a": 1e3 * a + 5e3, "b": b, "c": c}, set(), a + 3 * b**2, True)
    assert found == pytest.approx({"a": 5 / 17, "b": 12 / 17, "c": 0}, abs=0.005)
    assert shares({"a": a[:5], "b": b[:5]}, set(), a[:5], True) is None
