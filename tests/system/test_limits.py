"""Past the stated limits a case is refused, under a cap on memory and processor time."""
import resource
import subprocess

import pytest

from support.cases import TEXT
from support.program import BUILD, ENVIRONMENT
from support.results import Result

LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 9)}]\n" for k in range(12))
BEYOND = {
    "size": (TEXT + "#" * 2**20, "at most 1048576 bytes"),
    "brackets": ("title: " + "[" * 10**6, "16 levels of nesting"),
    "dashes": ("- " * 400000, "16 levels of nesting"),
    "aliases": (LAUGHS, "10000 values"),
    "long aliases": (f"title: &a {'x' * 900000}\nbed: [{'*a, ' * 9000}]", "bytes of values"),
    "anchors": ("".join(f"- &a{k} 1\n" for k in range(80000)), "10000 anchors"),
    "directives": ("".join(f"%TAG !{k}! x\n" for k in range(60000)) + "---\n", "10000 anchors, aliases and directives"),
    "keys": ("".join(f"k{k}: 1\n" for k in range(90000)), "10000 values"),
    "formula": (TEXT.replace("0.1*x", "x+" * 8000 + "x"), "at most 16000 characters"),
    "order": (TEXT.replace("order: 1", "order: 33"), "from 0 to 32"),
    "layers": (TEXT.replace("order: 1", "layers: 1001"), "from 1 to 1000"),
    "cells": (TEXT.replace("[8, 4]", "[6000, 6000]"), "use fewer cells"),
    "snapshots": (TEXT + "output: {interval: 1e-9}", "fewer than a million"),
    "endless series": (TEXT + "sources: {area: 1, discharge: {file: /dev/zero}}", "at most 67108864 bytes")}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30, 2 * 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.sampled(7)
@pytest.mark.parametrize("text, cause", BEYOND.values(), ids=BEYOND.keys())
def test_refusal_under_a_cap(swme, text, cause):
    result = Result(subprocess.run([BUILD / "swme", "check", swme.write(text)], env=ENVIRONMENT, preexec_fn=cap,
                                   capture_output=True, text=True), None)
    assert result.status == 2 and cause in result.message


def test_the_limits_themselves_are_allowed(swme):
    formula = "(" * 3000 + "x+" * 4000 + "x" + ")" * 3000
    gauges = "".join(f"    g{k}: [1, 1]\n" for k in range(3000))
    text = TEXT.replace("1 + 0.1*x", formula) + "output:\n  gauges:\n" + gauges
    assert swme.run(text.ljust(2**20, "#"), time__end=0).first["h"][0, 0] == pytest.approx(4001 * 0.25)
