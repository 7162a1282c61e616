"""Finds the build, and runs the program and the tools on cases that the tests write."""
import functools
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

from support.results import Result

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("SWME_BUILD", ROOT / "build")).resolve()
IN_CONDA = Path(sys.base_prefix, "conda-meta").exists()
YIELDING = [str(BUILD / "tests/libyield.so")] if IN_CONDA else []  # for MPICH
SESSIONS = tempfile.TemporaryDirectory()  # takes what killed runs leave behind
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_orte_tmpdir_base": SESSIONS.name,
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "HWLOC_COMPONENTS": "-linuxio,-pci,-opencl,-gl,-x86",  # each start would look for devices
    "OPENBLAS_NUM_THREADS": "1",
    "LD_PRELOAD": " ".join(YIELDING),
    **os.environ,
}


@functools.cache
def fork_server():
    """The command that stands in for the program, and its server, which ends when this process does"""
    module = BUILD / "tests/libprogram.so"
    if not module.exists():
        return [str(BUILD / "swme")], None
    client = [sys.executable, "-I", "-S", str(ROOT / "tests/system/fork_server.py"), f"{SESSIONS.name}/socket"]
    libraries = subprocess.run(["ldd", module], capture_output=True, text=True).stdout
    first = re.findall(r"/\S*lib(?:asan|stdc\+\+)\.so\S*", libraries)  # the sanitizer, and what it intercepts
    server = subprocess.Popen([*client, "--serve", module], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              env={**ENVIRONMENT, "LD_PRELOAD": " ".join(first + YIELDING)})
    assert server.stdout.readline() == b"ready\n"
    return client, server


def settings(overrides):
    return sum((("--set", f"{key.replace('__', '.')}={json.dumps(value)}") for key, value in overrides.items()), ())


class Program:
    def __init__(self, directory):
        self.directory = directory
        self.numbers = itertools.count()
        self.started = []

    def command(self, *arguments, ranks=1, program="swme", forked=False):
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        start = fork_server()[0] if forked and program == "swme" else [str(BUILD / program)]
        return [*launcher, *start, *map(str, arguments)]

    def call(self, *arguments, output=None, **how):
        command = self.command(*arguments, forked=True, **how)
        process = subprocess.run(command, cwd=self.directory, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                                 capture_output=True, text=True, errors="replace")
        return Result(process, output)

    def start(self, *arguments, **how):
        """In a process group of its own"""
        process = subprocess.Popen(self.command(*arguments, **how), cwd=self.directory, env=ENVIRONMENT, text=True,
                                   stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   start_new_session=True)
        self.started.append(process)
        return process

    def write(self, case):
        """Takes a path, the text of a case, or its mapping."""
        if isinstance(case, Path):
            return case
        path = self.directory / f"case{next(self.numbers)}.yaml"
        text = yaml.safe_dump(case) if isinstance(case, dict) else case
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def run(self, case, *options, ranks=1, status=0, output=None, command="run", **overrides):
        """Overrides are written model__order=3."""
        output = output or self.directory / f"result{next(self.numbers)}"
        options += settings(overrides)
        result = self.call(command, self.write(case), "--output", output, *options, ranks=ranks, output=output)
        assert result.status == status, result.stdout + result.stderr
        return result

    def check(self, case, ranks=1, **overrides):
        """What `swme check` prints for a case that it accepts"""
        result = self.call("check", self.write(case), *settings(overrides), ranks=ranks)
        assert result.status == 0, result.stderr
        return result.stdout

    def refusal(self, case, *options, **how):
        """The message for a case that must be refused before anything is written."""
        result = self.run(case, *options, status=2, **how)
        assert not result.directory.exists()
        return result.message


def needs_debian(what):
    """On Debian such a test fails if something is missing, since tools/setup.sh installs it."""
    return pytest.mark.skipif(IN_CONDA or not shutil.which("dpkg"), reason=f"only Debian's packages provide {what}")


def tool(name, *arguments):
    return subprocess.run([sys.executable, ROOT / "tools" / name, *map(str, arguments)], env=ENVIRONMENT,
                          capture_output=True, text=True)
