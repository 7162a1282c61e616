"""Run by pvpython: writes what ParaView sees in an XDMF file as JSON."""
import json
import sys

from paraview import servermanager, simple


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


readers = simple.OpenDataFile(sys.argv[1]), simple.Xdmf3ReaderT(FileName=[sys.argv[1]])
with open(sys.argv[2], "w") as file:
    json.dump([describe(reader) for reader in readers], file)
