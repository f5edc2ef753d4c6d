"""Writes the meshes in this folder. Needs `pip install gmsh`."""

import math
from collections.abc import Callable
from pathlib import Path

import gmsh

FORMATS = {"22": (2.2, 0), "22b": (2.2, 1), "41": (4.1, 0), "41b": (4.1, 1)}
IDENTITY: list[list[float]] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def bar() -> None:
    """The interval [0, 2], off the axis, with a marked point at x = 0.5."""
    geo = gmsh.model.geo
    left, middle, right = (geo.addPoint(x, 3, -1, 0.5) for x in (0, 0.5, 2))
    geo.addPhysicalGroup(1, [geo.addLine(left, middle)], 1, "short")
    geo.addPhysicalGroup(1, [geo.addLine(right, middle)], 2, "long")
    geo.addPhysicalGroup(0, [left, right], 1, "ends")
    geo.addPhysicalGroup(0, [middle], 2, "joint")


def plate() -> None:
    """[0, 3] x [0, 1] at z = 5, cut at x = 1 into parts of opposite orientation."""
    geo = gmsh.model.geo
    for x, y in [(0, 0), (1, 0), (3, 0), (3, 1), (1, 1), (0, 1)]:
        geo.addPoint(x, y, 5, 1)
    for start, end in [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1), (2, 5)]:
        geo.addLine(start, end)
    geo.addPlaneSurface([geo.addCurveLoop([1, 7, 5, 6])])
    geo.addPlaneSurface([geo.addCurveLoop([7, -4, -3, -2])])
    geo.addPhysicalGroup(2, [1], 1, "grès fin")
    geo.addPhysicalGroup(2, [2], 2)
    geo.addPhysicalGroup(2, [1, -2], 3, "all")
    geo.addPhysicalGroup(1, [1, -2], 1, "bottom")
    geo.addPhysicalGroup(1, [1, 2, 3, 4, 5, 6], 2, "outline")
    geo.addPhysicalGroup(1, [7], 7, "fault")
    geo.addPhysicalGroup(0, [geo.addPoint(9, 9, 9)], 1, "far away")


def block(layers: list[int] | None = None, recombine: bool = False) -> None:
    """[0, 1] x [0, 2] x [0, 3]."""
    geo = gmsh.model.geo
    line = geo.extrude([(0, geo.addPoint(0, 0, 0, 9))], 1, 0, 0, [1])[1]
    base = geo.extrude([line], 0, 2, 0, [1], recombine=recombine)[1]
    top, volume, *_ = geo.extrude([base], 0, 0, 3, layers or [1], recombine=recombine)
    geo.addPhysicalGroup(3, [volume[1]], 1, "rock")
    geo.addPhysicalGroup(2, [top[1]], 1, "top")
    geo.addPhysicalGroup(2, [base[1], top[1]], 2, "ends")
    geo.addPhysicalGroup(1, [line[1]], 1, "edge")


def bricks() -> None:
    """The block as two hexahedra."""
    block([2], recombine=True)


def copy_of(dim: int, copy: int, original: int, rotation: list[list[float]], shift: list[float]) -> None:
    """Declares an entity a periodic copy of another."""
    rows = [[*row, along] for row, along in zip(rotation, shift, strict=True)] + [[0, 0, 0, 1]]
    gmsh.model.mesh.setPeriodic(dim, [copy], [original], [entry for row in rows for entry in row])


def cell() -> None:
    """[0, 2] x [0, 1], periodic along both axes."""
    gmsh.model.occ.addRectangle(0, 0, 0, 2, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setSize([(0, 1)], 0.2)
    copy_of(1, 2, 4, IDENTITY, [2, 0, 0])
    copy_of(1, 3, 1, IDENTITY, [0, 1, 0])


def sector() -> None:
    """A quarter of a cylinder of radius 1 and height 0.6, periodic about its axis and along it."""
    gmsh.model.occ.addCylinder(0, 0, 0, 0, 0, 0.6, 1, angle=math.pi / 2)
    gmsh.model.occ.synchronize()
    copy_of(2, 5, 4, [[0, -1, 0], [1, 0, 0], [0, 0, 1]], [0, 0, 0])
    copy_of(2, 2, 3, IDENTITY, [0, 0, 0.6])


def save(
    name: str,
    model: Callable[[], None],
    formats: str,
    parts: int = 0,
    **options: float,
) -> None:
    """Meshes a model with the given `Mesh.` options and saves it in each format."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    for option, value in options.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    model()
    gmsh.model.geo.synchronize()
    gmsh.model.mesh.generate(3)
    if parts:
        gmsh.model.mesh.partition(parts)
    for suffix in formats.split():
        version, binary = FORMATS[suffix]
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(str(Path(__file__).with_name(f"{name}-{suffix}.msh")))
    gmsh.finalize()


def main() -> None:
    """Writes every mesh."""
    every = " ".join(FORMATS)
    save("bar", bar, "22 41b")
    save("plate", plate, every)
    save("plate-parametric", plate, every, SaveParametric=1, ElementOrder=2)
    save("plate-parts", plate, every, parts=3, PartitionCreateGhostCells=1)
    save("plate-all", plate, "41", SaveAll=1, FirstNodeTag=10**12)
    save("plate-quads", plate, "22 41b", RecombineAll=1, RecombinationAlgorithm=3)
    save("ungrouped", plate, "22", SaveAll=1)
    save("split", plate, "41", parts=2, PartitionSplitMeshFiles=1)
    Path(__file__).with_name("split-41_2.msh").unlink()
    save("block", block, "22b 41")
    save("block-cubic", block, "22 41b", ElementOrder=3, SaveParametric=1)
    save("block-bricks", bricks, "22 41b", ElementOrder=2, SecondOrderIncomplete=1)
    save("periodic-cell", cell, every, MeshSizeMax=0.45)
    save("periodic-sector", sector, "22 41b", MeshSizeMax=0.5, MeshSizeMin=0.4)


if __name__ == "__main__":
    main()
