"""Drapes the flow over the terrain in ParaView, and saves a frame for each snapshot. Also runs under pvpython."""
import argparse
import math
import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

LABELS = {"speed": "speed (m/s)", "h": "depth (m)"}


def above(simple: Any, source: Any, field: str, least: float) -> Any:
    """NaN fails this too."""
    return simple.Threshold(Input=source, Scalars=["CELLS", field], ThresholdMethod="Between", LowerThreshold=least,
                            UpperThreshold=1e300)


def widest_range(source: Any, field: str, times: list[float]) -> tuple[float, float]:
    ranges = []
    for time in times:
        source.UpdatePipeline(time)
        if source.GetDataInformation().GetNumberOfCells():
            ranges.append(source.CellData[field].GetRange())
    return min((low for low, _ in ranges), default=0), max((high for _, high in ranges), default=1)


def surfaces(simple: Any, reader: Any, arguments: argparse.Namespace, times: list[float]) -> tuple[Any, Any]:
    """The ground, and the surface of the flow. Over sub-grid terrain, the mean bed would hide a narrow river."""
    bed, depth = "bed", "h"
    if "level" in reader.CellData.keys():
        bed, depth = "lowest_bed", "deepest"
        reader = simple.Calculator(Input=reader, AttributeType="Cell Data", ResultArrayName=depth,
                                   Function="level-lowest_bed")
    corners = simple.CellDatatoPointData(Input=above(simple, reader, "bed", -1e300), PassCellData=1)
    ground = simple.WarpByScalar(Input=corners, Scalars=["POINTS", bed], ScaleFactor=arguments.exaggerate)
    wet = above(simple, ground, "h", arguments.min_depth or 0.005 * widest_range(reader, "h", times)[1] or 1)
    if arguments.field == "speed":
        wet = simple.Calculator(Input=wet, AttributeType="Cell Data", ResultArrayName="speed", Function="sqrt(u^2+v^2)")
    return ground, simple.WarpByScalar(Input=wet, Scalars=["POINTS", depth], ScaleFactor=arguments.exaggerate)


def aim(view: Any, arguments: argparse.Namespace) -> None:
    azimuth, elevation = math.radians(arguments.azimuth), math.radians(arguments.elevation)
    view.CameraFocalPoint, view.CameraViewUp = [0, 0, 0], [0, 0, 1]
    view.CameraPosition = [math.sin(azimuth) * math.cos(elevation), math.cos(azimuth) * math.cos(elevation),
                           math.sin(elevation)]
    view.ResetCamera(True)


def show(simple: Any, view: Any, ground: Any, flow: Any, field: str, times: list[float]) -> None:
    relief = simple.Show(ground, view)
    relief.ColorArrayName, relief.DiffuseColor = ["POINTS", ""], [0.85, 0.83, 0.78]
    colours = simple.GetColorTransferFunction(field)
    colours.ApplyPreset("Viridis (matplotlib)", True)
    colours.AutomaticRescaleRangeMode = "Never"
    shown = simple.Show(flow, view)
    shown.ColorArrayName, shown.LookupTable = ["CELLS", field], colours
    colours.RescaleTransferFunction(*widest_range(flow, field, times))
    shown.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = LABELS.get(field, field), "", "%.3g"
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    clock = simple.Show(simple.AnnotateTimeFilter(Input=ground, Format="t = {time:g} s"), view)
    clock.Color, clock.FontSize = [0, 0, 0], 20


def render(parser: argparse.ArgumentParser, arguments: argparse.Namespace, frames: Path) -> int:
    try:
        from paraview import simple
    except ImportError:
        parser.error("cannot import ParaView; install python3-paraview, or run this with pvpython")
    reader = simple.Xdmf3ReaderS(FileName=[str(arguments.result.resolve() / "solution.xdmf")])
    values = reader.TimestepValues
    times = list(values) if hasattr(values, "__len__") else [values]
    times = times or [0.0]
    reader.UpdatePipeline(times[0])
    for name in ("h", *(("u", "v") if arguments.field == "speed" else [arguments.field])):
        if name not in reader.CellData.keys():
            parser.error(f"{arguments.result} lacks the field {name}; it has {', '.join(reader.CellData.keys())}")

    view = simple.CreateRenderView(ViewSize=arguments.size, OrientationAxesVisibility=0, Background=[1, 1, 1],
                                   UseColorPaletteForBackground=0, ViewTime=times[0])
    show(simple, view, *surfaces(simple, reader, arguments, times), arguments.field, times)
    simple.Render(view)
    aim(view, arguments)
    frames.mkdir(parents=True, exist_ok=True)
    for earlier in frames.iterdir():
        if re.fullmatch(r"frame_\d{6}\.png", earlier.name):
            earlier.unlink()
    for number, time in enumerate(times):
        view.ViewTime = time
        path = frames / f"frame_{number:06d}.png"
        if not simple.SaveScreenshot(str(path), view, ImageResolution=arguments.size) or not path.exists():
            parser.error(f"cannot write {path}")
    return len(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--output", type=Path, help="the directory of the frames; by default frames in the result")
    parser.add_argument("--field", default="speed", help="the colour: speed (on the map), or any field such as h")
    parser.add_argument("--min-depth", type=float, default=0, metavar="METRES",
                        help="hide thinner flow; by default 0.5%% of the greatest depth")
    parser.add_argument("--exaggerate", type=float, default=1, help="the factor on heights")
    parser.add_argument("--azimuth", type=float, default=150, help="where the camera stands, in degrees from north")
    parser.add_argument("--elevation", type=float, default=35, help="its height, in degrees")
    parser.add_argument("--size", type=int, nargs=2, default=[1280, 720], metavar=("WIDTH", "HEIGHT"))
    arguments = parser.parse_args()
    if not (arguments.result / "solution.xdmf").is_file():
        parser.error(f"{arguments.result} holds no solution.xdmf")
    if not (arguments.exaggerate > 0 and arguments.min_depth >= 0 and abs(arguments.elevation) < 90
            and min(arguments.size) > 0):
        parser.error("expected a size and an exaggeration above 0, a depth of 0 or more, and an elevation below 90")

    if not os.environ.get("DISPLAY") and shutil.which("xvfb-run"):
        # ParaView connects twice, and must not meet a server that is resetting after the first time.
        os.execvp("xvfb-run", ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1280x1024x24 -noreset",
                               sys.executable, *sys.argv])
    frames = arguments.output or arguments.result / "frames"
    try:
        count = render(parser, arguments, frames)
    except OSError as error:
        parser.error(str(error))
    print(f"frames      {count} in {frames}")
