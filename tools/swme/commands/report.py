"""Makes one HTML page of a run or an ensemble, which needs no other file and no network."""
import argparse
from pathlib import Path

from swme.commands.output import whole_file
from swme.errors import ResultError
from swme.report import report

MOST_FRAMES = 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run or an ensemble")
    parser.add_argument("--output", type=Path, help="the page; by default report.html in the result")
    parser.add_argument("--frames", type=int, default=40, metavar="N",
                        help="the most snapshots on the slider; by default 40")
    arguments = parser.parse_args()
    if not 1 <= arguments.frames <= MOST_FRAMES:
        parser.error(f"--frames: expected 1 to {MOST_FRAMES}")

    try:
        page = report(arguments.result, arguments.frames).encode()
    except ResultError as error:
        parser.error(str(error))
    except KeyError as error:
        parser.error(f"the files in {arguments.result} are not as swme wrote them: they lack {error}")
    output = arguments.output or arguments.result / "report.html"
    with whole_file(parser, output) as file:
        file.write(page)
    print(f"report      {output}, {len(page) / 1e6:.2g} MB")
