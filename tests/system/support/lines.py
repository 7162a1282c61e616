"""Lines and polygons, as they come from a survey."""
import numpy as np


def write_shapes(swme, name, shapes, kind="LINESTRING ({})"):
    rows = (kind.format(",".join(" ".join(map(repr, map(float, point))) for point in shape)) for shape in shapes)
    (swme.directory / name).write_text("WKT,id\n" + "".join(f'"{row}",1\n' for row in rows))
    return name


def write_polygon(swme, name, corners):
    return write_shapes(swme, name, [[*corners, corners[0]]], "POLYGON (({}))")


def surveyed(random, line, cell):
    """In shuffled pieces that run either way, and miss each other by up to a twentieth of a cell"""
    legs = [np.linspace(p, q, random.integers(2, 60))[:-1] for p, q in zip(line, line[1:])]
    points = np.concatenate([*legs, line[-1:]])
    cuts = [0, *np.flatnonzero(random.random(len(points) - 2) < random.choice([0.1, 1])) + 1, len(points) - 1]
    pieces = [points[first:last + 1][::random.choice([-1, 1])] for first, last in zip(cuts, cuts[1:])]
    return [pieces[k] + random.uniform(-0.025, 0.025, pieces[k].shape) * cell for k in random.permutation(len(pieces))]
