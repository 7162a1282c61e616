"""Draws a run along its path: the terrain with the run-out angle, and the peak depth, speed, pressure and deposit."""
import argparse
from pathlib import Path

from swme.path_profile import draw_path
from swme.results import read_summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--output", type=Path, help="the picture; by default path.png in the result")
    arguments = parser.parse_args()

    table = arguments.result / "path_profile.csv"
    output = arguments.output or arguments.result / "path.png"
    if not table.exists():
        parser.error(f"{arguments.result} holds no {table.name}; a run writes it when it ends, if it has output.path "
                     "or is that of a granular release")
    try:
        draw_path(arguments.result, read_summary(arguments.result)).savefig(output, dpi=100)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    except KeyError as error:
        parser.error(f"the files in {arguments.result} are not as swme wrote them: they lack {error}")
    print(f"picture     {output}")
