"""Turns a snapshot into a 3D volume for ParaView, between bed and surface, with the vertical velocity."""
import argparse
import base64
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from swme.commands.output import whole_file
from swme.commands.snapshot import add_snapshot_arguments, chosen_snapshot
from swme.profiles import levels, profile
from swme.results import Array, Fields

HIDDEN_CELL = 32  # in VTK's ghost array

Data = dict[str, NDArray[Any]]


def crop(fields: Fields, wet: NDArray[np.bool_]) -> Fields:
    """To the water, with room for the stencil of the differences."""
    rows, columns = (slice(max(index.min() - 2, 0), index.max() + 3) for index in np.nonzero(wet))
    gridded = {name: values[..., rows, columns] for name, values in fields.items() if values.ndim >= 2}
    return fields | gridded | {"x": fields["x"][columns], "y": fields["y"][rows]}


def derivative(values: Array, centres: Array, axis: int) -> Array:
    """Second order, and one-sided at the edge of the grid and beside NaN; first order if only two cells are left."""
    if len(centres) == 1:
        return np.zeros_like(values)
    line = np.moveaxis(values, axis, 0)
    steps = np.diff(np.pad(line, [(2, 2)] + [(0, 0)] * (line.ndim - 1), constant_values=np.nan), axis=0)
    far_behind, behind, ahead, far_ahead = (steps[k:k + len(line)] for k in range(4))
    choices = [(behind + ahead) / 2, (3 * ahead - far_ahead) / 2, (3 * behind - far_behind) / 2, ahead, behind]
    change = np.select([np.isfinite(choice) for choice in choices], choices)
    return np.asarray(np.moveaxis(change, 0, axis) / (centres[1] - centres[0]))


def flow(fields: Fields, zeta: Array, wet: NDArray[np.bool_]) -> tuple[Array, Data]:
    """The height z and the point data, each [level][ny][nx].

    Continuity under the level z = b + zeta h gives w = u . grad z - div(h int_0^zeta u). In the terrain
    frame h stands for the vertical thickness, gamma times the depth. Over sub-grid terrain, b lies h below the level.
    """
    gamma = np.sqrt(1 + fields.get("slope_x", 0)**2 + fields.get("slope_y", 0)**2)
    h = np.where(np.isnan(fields["bed"]), np.nan, gamma * fields["h"])
    z = (fields["level"] - h if "level" in fields else fields["bed"]) + zeta[:, None, None] * h
    velocity = np.zeros((*z.shape, 3))
    for axis, (mean, along) in enumerate((("u", "x"), ("v", "y"))):
        velocity[..., axis], integral = profile(fields, mean, zeta)
        velocity[..., 2] += (velocity[..., axis] * derivative(z, fields[along], -1 - axis)
                             - derivative(h * integral, fields[along], -1 - axis))
    velocity[:, ~wet] = 0
    data = {"velocity": velocity, **{name: velocity[..., k] for k, name in enumerate("uvw")},
            "zeta": np.broadcast_to(zeta[:, None, None], z.shape), "h": np.broadcast_to(fields["h"], z.shape)}
    return np.nan_to_num(z, nan=np.nanmin(z)), data


def hidden_cells(wet: NDArray[np.bool_], outside: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """A cell of the volume joins the centres of neighbouring columns: hide it if all are dry or any is outside."""
    if wet.shape[0] > 1:
        wet, outside = wet[1:] | wet[:-1], outside[1:] | outside[:-1]
    if wet.shape[1] > 1:
        wet, outside = wet[:, 1:] | wet[:, :-1], outside[:, 1:] | outside[:, :-1]
    return np.where(wet & ~outside, 0, HIDDEN_CELL).astype(np.uint8)


def write_structured_grid(file: BinaryIO, time: float, sections: dict[str, Data]) -> None:
    """VTK's XML format, with the arrays in base64. ParaView 5.11 misreads appended data with a recent Expat."""
    extent = " ".join(f"0 {size - 1}" for size in sections["Points"]["points"].shape[2::-1])
    file.write('<VTKFile type="StructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
               f'<StructuredGrid WholeExtent="{extent}"><FieldData>\n'
               f'<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time!r}</DataArray>\n'
               f'</FieldData><Piece Extent="{extent}">\n'.encode())
    for section, arrays in sections.items():
        file.write(f"<{section}>\n".encode())
        for name, values in arrays.items():
            file.write(f'<DataArray type="{"UInt8" if values.dtype == np.uint8 else "Float64"}" Name="{name}" '
                       f'NumberOfComponents="{3 if values.ndim == 4 else 1}" format="binary">\n'.encode())
            content = values.astype(values.dtype.newbyteorder("<")).tobytes()
            file.write(base64.b64encode(len(content).to_bytes(8, "little") + content))
            file.write(b"\n</DataArray>\n")
        file.write(f"</{section}>\n".encode())
    file.write(b"</Piece></StructuredGrid></VTKFile>\n")


def build(fields: Fields, intervals: int, thinnest: float) -> dict[str, Data]:
    fields = crop(fields, fields["h"] > thinnest)
    wet, zeta = fields["h"] > thinnest, levels(fields, intervals)
    z, data = flow(fields, zeta, wet)
    hidden = hidden_cells(wet, np.isnan(fields["bed"]))
    return {"Points": {"points": np.stack(np.broadcast_arrays(fields["x"], fields["y"][:, None], z), axis=-1)},
            "PointData": data, "CellData": {"vtkGhostType": np.broadcast_to(hidden, (len(zeta) - 1, *hidden.shape))}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_snapshot_arguments(parser)
    parser.add_argument("--layers", type=int, default=16, help="by default 16; a reference run keeps its own")
    parser.add_argument("--min-depth", type=float, default=1e-3, metavar="SHARE",
                        help="hide water thinner than this share of the greatest depth; by default 0.001")
    parser.add_argument("--output", type=Path, help="by default volume_NUMBER.vts in the result")
    arguments = parser.parse_args()
    if not 1 <= arguments.layers <= 1000:
        parser.error("--layers: expected 1 to 1000")
    if not 0 <= arguments.min_depth < 1:
        parser.error("--min-depth: expected a share from 0 to below 1")

    path, fields = chosen_snapshot(parser, arguments)
    if not fields["h"].any():
        parser.error(f"{path} holds no water")
    sections = build(fields, arguments.layers, arguments.min_depth * fields["h"].max())
    output = arguments.output or arguments.result / f"volume_{path.stem}.vts"
    with whole_file(parser, output) as file:
        write_structured_grid(file, float(fields["time"]), sections)
    print(f"volume      {output}")
