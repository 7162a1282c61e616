"""The manual, the shipped cases and the starting cases agree with the program."""
import re

import pytest
import yaml

from support.program import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INDEX = ROOT / "docs/README.md"
LINE = {"grid": {"x": [0, 4], "y": [0, 2], "cells": [4, 2]}, "initial": {"depth": 1}, "time": {"end": 0}}


def known_keys(swme, **overrides):
    """The refusal of an unknown key lists the known ones."""
    return re.split(", | or ", swme.refusal(LINE, **overrides).split("unknown key; expected ")[1])


def links(page):
    """The file and the anchor of each link that stays within the repository"""
    found = re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text())
    return [(page.parent / path if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("path", sorted((ROOT / "cases").rglob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_case_runs(swme, path):
    assert swme.run(path, "-ts_max_steps", "2").summary["steps"] == 2


def test_every_key_is_in_the_reference(swme):
    page = (ROOT / "docs/case-file.md").read_text()
    sections = yaml.safe_load((swme.run(LINE).directory / "case.yaml").read_text())
    for section in ["", *(f"{name}." for name, value in sections.items() if isinstance(value, dict))]:
        for key in known_keys(swme, friction__law="none", **{f"{section}unknown": 1}):
            assert re.search(rf"`{section}{key}[`.]", page), section + key


@pytest.mark.parametrize("key, value", [
    *(("boundaries.west", {"type": kind}) for kind in ("wall", "inflow", "level", "normal-depth", "rating")),
    ("sinks", {}), ("rain", {}), ("infiltration", {}), ("culverts", {}), ("pumps", {}),
    ("sources", {}), ("releases", {}), ("barriers", {}), ("entrainment", {}), ("forest", {}),
    ("initial.depth", {"polygons": "a"}), ("initial.depth", {"file": "a"}),
    ("sources", {"area": 1, "discharge": {"file": "a", "unknown": 1}})], ids=str)
def test_every_inner_key_is_in_the_reference(swme, key, value):
    page = (ROOT / "docs/case-file.md").read_text()
    for name in known_keys(swme, **{key: value if "discharge" in value else {**value, "unknown": 1}}):
        assert re.search(rf"[`{{ .]{name}[`:]", page), name


def test_every_option_is_in_the_manual_and_the_man_page(swme):
    usage = swme.call("--help").stdout
    man, manual = (ROOT / "docs/swme.1").read_text().replace("\\-", "-"), "".join(page.read_text() for page in PAGES)
    for word in {*re.findall(r"--\w+", usage), *re.findall(r"^  (swme \w+)", usage, re.MULTILINE)}:
        assert word in man and word in manual, word


def test_every_function_of_the_library_is_in_the_reference():
    page = (ROOT / "docs/c-library.md").read_text()
    declared = re.findall(r"^SWME_EXTERN .*?(Swme\w+)\(", (ROOT / "include/swme.h").read_text(), re.MULTILINE)
    assert set(re.findall(r"`(Swme\w+)", page)) == set(declared)


def test_the_index_leads_to_every_page():
    assert INDEX in dict(links(ROOT / "README.md"))
    assert set(dict(links(INDEX))) == set(PAGES) - {ROOT / "README.md", INDEX}


def test_every_picture_is_shown():
    assert set((ROOT / "docs").rglob("*.png")) <= {target for page in PAGES for target, _ in links(page)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], anchor


def test_starting_avalanche_comes_to_rest_on_its_grid(swme):
    assert swme.call("init", "avalanche", ranks=2).status == 0
    result = swme.run(swme.directory / "avalanche.yaml")
    assert result.summary["status"] == "at_rest" and result.summary["volume"]["outflow"] == 0


def test_init_writes_a_new_file_or_none(swme):
    assert swme.call("init", "channel", "my river.yaml").status == 0
    path = swme.directory / "my river.yaml"
    assert path.read_bytes() == (ROOT / "cases/start/channel.yaml").read_bytes()
    path.write_text("mine")
    for arguments, cause in [(["channel", path], "exists already"), (["lake"], "expected avalanche or channel"),
                             ([], "expected avalanche or channel"), (["channel", "no/where.yaml"], "cannot write")]:
        result = swme.call("init", *arguments)
        assert result.status == 2 and cause in result.message
    assert list(swme.directory.iterdir()) == [path] and path.read_text() == "mine"
