#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""Sets the operations and bytes of a cell and stage against what this core can do. Needs x86-64, cc and valgrind.

The operations are counted as the AVX2 kernel executes them on a smooth wave that fills the grid. Arithmetic is every
addition, multiplication, minimum, maximum and comparison. No multiply-add is fused, so the peak has none. The
instructions include the loads, stores, selections and branches, and count once for each cell of a vector."""
import argparse
import collections
import json
import re
import subprocess
import tempfile
from pathlib import Path

from swme.installation import ROOT, find_program

WAVE = ["boundaries.all=periodic", "initial.depth=1 + 0.1*sin(0.4*pi*x)*cos(0.4*pi*y)", "output.checkpoints=false"]
KINDS = {"arithmetic": "v(add|sub|mul|min|max|cmp)[a-z_]*pd", "divisions": "vdivpd", "roots": "vsqrtpd"}
FLAGS = {"avx2": ["-mavx2"], "avx512": ["-mavx512f", "-mavx512dq"]}
AVX2_LANES = 4


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def run(arguments: argparse.Namespace, directory: Path, order: int, simd: str, cells: list[int], steps: int,
        *wrapper: object) -> tuple[float, float]:
    """Cells times stages, and the seconds that they took"""
    settings = [*WAVE, f"grid.cells={cells}", f"model.order={order}", *arguments.set]
    output_of(*wrapper, arguments.swme, "run", ROOT / "cases/dam-break.yaml", "--output", directory / "run",
              "--overwrite", "--simd", simd, "-ts_max_steps", steps, *(f"--set={item}" for item in settings))
    summary = json.loads((directory / "run/summary.json").read_text(encoding="utf-8"))
    return summary["cells"] * summary["stages"], summary["seconds"]["stepping"]


def count(arguments: argparse.Namespace, directory: Path, order: int) -> dict[str, float]:
    """Operations of each kind for a cell and stage"""
    profile = directory / "callgrind"
    work, _ = run(arguments, directory, order, "avx2", [252, 252], 1, "valgrind", "--quiet", "--tool=callgrind",
                  "--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no",
                  "--toggle-collect=TSStep", f"--callgrind-out-file={profile}")
    executed: collections.Counter[int] = collections.Counter()
    ours, previous = False, ""
    for line in profile.read_text(errors="replace").splitlines():
        if line.startswith("ob="):
            ours = Path(line[3:]) == arguments.swme
        elif ours and line.startswith("0x") and not previous.startswith("calls="):
            executed[int(line.split()[0], 16)] += int(line.split()[1])
        previous = line
    listing = output_of("objdump", "-d", "--no-show-raw-insn", arguments.swme)
    code = [(executed[int(place, 16)], name)
            for place, name in re.findall(r"^ *([0-9a-f]+):\t(\w+) .*%ymm", listing, re.MULTILINE)]
    totals = {kind: sum(times for times, name in code if times and re.fullmatch(pattern, name))
              for kind, pattern in KINDS.items()}
    return {kind: AVX2_LANES * total / work for kind, total in {**totals, "instructions": executed.total()}.items()}


def limits(directory: Path, simd: str) -> list[float]:
    output_of("cc", "-std=c11", "-O3", "-DSWME_VECTOR", *FLAGS[simd], "-I", ROOT / "src", ROOT / "tools/limits.c", "-o",
              directory / "limits", "-lm")
    return [float(word) for word in output_of(directory / "limits").split()]


def report(arguments: argparse.Namespace, directory: Path) -> None:
    counts = {order: count(arguments, directory, order) for order in arguments.orders}
    for simd in arguments.simd:
        peak, dividing, rooting, bandwidth = limits(directory, simd)
        print(f"\n{simd}: a second, {peak / 1e9:.3g} G of arithmetic, {dividing / 1e9:.3g} G divisions, "
              f"{rooting / 1e9:.3g} G roots, {bandwidth / 1e9:.3g} GB\n")
        print("| order | arithmetic | divisions | roots | bytes | instructions "
              "| ns: arithmetic | divider | memory | measured |")
        print("|---" * 10 + "|")
        for order, each in counts.items():
            work, seconds = run(arguments, directory, order, simd, [arguments.cells] * 2, 10)
            # The state is read, and written after being fetched. One stage in four reads a base, and one the two peaks.
            traffic = 8 * (2 * order + 3) * 3.25 + 1 + 8
            times = (each["arithmetic"] / peak, each["divisions"] / dividing + each["roots"] / rooting,
                     traffic / bandwidth, seconds / work)
            print(f"| {order} | {each['arithmetic']:.0f} | {each['divisions']:.1f} | {each['roots']:.1f} | "
                  f"{traffic:.0f} | {each['instructions']:.0f} | "
                  + " | ".join(f"{1e9 * time:.0f}" for time in times) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--orders", type=int, nargs="+", default=[0, 1, 2, 3])
    parser.add_argument("--simd", nargs="+", choices=list(FLAGS), default=["avx2"], help="the kernels to time")
    parser.add_argument("--cells", type=int, default=1000, help="along each side, in the timed runs")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--swme", type=Path, default=find_program(), help="the program")
    arguments = parser.parse_args()
    arguments.swme = arguments.swme.resolve()
    try:
        with tempfile.TemporaryDirectory() as directory:
            report(arguments, Path(directory))
    except (OSError, subprocess.CalledProcessError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
