"""Run by pvpython: writes what ParaView sees in an XDMF file or a volume as JSON."""
import json
import sys

from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy


def describe(reader):
    states = []
    for time in reader.TimestepValues:
        reader.UpdatePipeline(time)
        grid = servermanager.Fetch(reader)
        cells, data = range(grid.GetNumberOfCells()), grid.GetCellData()
        state = {"time": time, "cells": [list(grid.GetCell(cell).GetBounds()) for cell in cells]}
        for array in map(data.GetArray, range(data.GetNumberOfArrays())):
            state[array.GetName()] = [array.GetValue(cell) for cell in cells]
        states.append(state)
    return states


def describe_volume(reader):
    grid = servermanager.Fetch(reader)
    data = grid.GetPointData()
    arrays = {array.GetName(): array for array in map(data.GetArray, range(data.GetNumberOfArrays()))}
    arrays["points"] = grid.GetPoints().GetData()
    seen = {name: vtk_to_numpy(array).tolist() for name, array in arrays.items()}
    return {**seen, "visible": [grid.IsCellVisible(cell) not in (0, "\0") for cell in range(grid.GetNumberOfCells())]}


path = sys.argv[1]
with open(sys.argv[2], "w") as file:
    if path.endswith(".vts"):
        json.dump(describe_volume(simple.OpenDataFile(path)), file)
    else:
        json.dump([describe(simple.OpenDataFile(path)), describe(simple.Xdmf3ReaderT(FileName=[path]))], file)
