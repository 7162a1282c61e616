"""The layout of the source and of the tests is kept, and its guards can fail."""
import ast
import subprocess

import pytest

from support.program import ROOT, tool
from support.results import Result


def test_folders_depend_one_way():
    process = tool("check_layout.py")
    assert process.returncode == 0, process.stderr


@pytest.mark.parametrize("files, words", [
    ({"mesh/a.c": '#include "time/b.h"', "time/b.h": ""}, "mesh/a.c:1: mesh must not depend on time/b.h"),
    ({"misc/a.c": ""}, "has no place"), ({f"time/{k}.h": "" for k in range(15)}, "divide the folder")], ids=str)
def test_faults_of_layout_are_named(tmp_path, files, words):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    process = tool("check_layout.py", tmp_path)
    assert process.returncode == 1 and words in process.stderr


@pytest.mark.parametrize("arguments, compiles", [
    ("NO_YIELD, QUADRATIC_DRAG(ChezyDrag)", True), ("NO_YIELD", False), ("QUADRATIC_DRAG(ChezyDrag)", False),
    ("NO_YIELD, BINGHAM(ChezyDrag)", False), ("NO_YIELD, LINEAR_STRESS(ChezyDrag)", False)])
def test_law_that_the_solver_could_not_handle_does_not_compile(arguments, compiles):
    source = f'''#include "physics/friction/laws/chezy.h"
                 const FrictionLaw law = FRICTION_LAW("mine", {arguments}, {{.key = "c"}}, {{.key = "d"}});'''
    process = subprocess.run(["cc", "-std=c11", "-Werror=incompatible-pointer-types", f"-I{ROOT}/src", "-fsyntax-only",
                              "-x", "c", "-"], input=source, capture_output=True, text=True)
    assert (process.returncode == 0) == compiles, process.stderr


def imported_tests(source):
    """The test files that the source imports, in any form"""
    imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, (ast.Import, ast.ImportFrom))]
    names = [alias.name for node in imports for alias in node.names] + [getattr(node, "module", "") for node in imports]
    return [part for name in filter(None, names) for part in name.split(".") if part.startswith("test_")]


def test_no_file_imports_a_test_file():
    """What two test files share belongs in the package `support`."""
    found = {path.name: imported_tests(path.read_text(encoding="utf-8"))
             for path in (ROOT / "tests/system").rglob("*.py")}
    assert "test_layout.py" in found and not {name: tests for name, tests in found.items() if tests}


@pytest.mark.parametrize("source", ["import os, test_a as a", "from test_a import CASE", "from . import test_a",
                                    "def f(): from tests.system.test_a import CASE"])
def test_import_of_a_test_file_is_found(source):
    assert imported_tests(source) == ["test_a"]


def test_failed_assertion_of_a_helper_shows_its_values():
    result = Result(subprocess.CompletedProcess([], 2, "", "no message"), None)
    with pytest.raises(AssertionError, match="assert .*0 == 1"):
        result.message
