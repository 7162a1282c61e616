#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""Checks that the folders of src/ depend on each other in one direction only, and stay small."""
import re
import sys
from pathlib import Path

# A file may include from its own folder and from those before it.
ORDER = """
    base tiles
    physics/vertical physics/friction physics/friction/laws physics
    scheme scheme/flux scheme/transport scheme/friction scheme/turbulence scheme/sources scheme/subgrid
    diagnostics
    kernel kernel/transport kernel/subgrid kernel/turbulence kernel/friction kernel/sources kernel/sweep
    io io/text io/yaml io/table io/gis io/gis/raster io/gis/vector io/hdf5
    case/data case/barriers case/subgrid case case/physics case/read mesh mesh/ground mesh/edge
    forcing forcing/boundaries forcing/walls forcing/sources forcing/structures/barriers forcing/structures/culverts
    forcing/list
    time/ts time monitors output compat stored compare driver ensemble cli
""".split()
MOST_MODULES = 14  # in a folder; a source file and its header are one


def rank(folder: str) -> int | None:
    return ORDER.index(folder) if folder in ORDER else None


def faults(root: Path) -> list[str]:
    found = []
    files = sorted(path.relative_to(root) for path in root.rglob("*.[ch]"))
    for folder in sorted({str(path.parent) for path in files}):
        modules = {path.stem for path in files if str(path.parent) == folder}
        if rank(folder) is None:
            found.append(f"{root / folder}: this folder has no place in the order of {Path(__file__).name}")
        if len(modules) > MOST_MODULES:
            found.append(f"{root / folder}: {len(modules)} modules are more than {MOST_MODULES}; divide the folder")
    for path in files:
        for number, line in enumerate((root / path).read_text(encoding="utf-8").splitlines(), 1):
            include = re.match(r'\s*#\s*include\s*["<](.+)[">]', line)
            if not include or not (root / include[1]).exists():
                continue
            own, used = rank(str(path.parent)), rank(str(Path(include[1]).parent))
            if own is not None and used is not None and used > own:
                found.append(f"{root / path}:{number}: {path.parent} must not depend on {include[1]}")
    return found


def main() -> None:
    found = faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "src")
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
