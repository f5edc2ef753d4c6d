"""Writes the files in `samples` with VTK, meshio, netCDF and Gmsh. Needs `pip install vtk meshio netCDF4 gmsh`."""

from pathlib import Path
from typing import Any

import gmsh
import meshio
import netCDF4
import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

FOLDER = Path(__file__).with_name("samples")

# A house: the unit cube, a pyramid of height 1 on it, a prism at x > 1, and a tetrahedron on the pyramid.
POINTS = np.array(
    [
        *([x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]),
        [0.5, 0.5, 2],
        [2, 0, 0],
        [2, 1, 0],
        [0.5, -1, 1],
    ],
    dtype=float,
)
HEXAHEDRON = [0, 1, 2, 3, 4, 5, 6, 7]
PYRAMID = [4, 5, 6, 7, 8]
PRISM = [1, 5, 9, 2, 6, 10]
TETRAHEDRON = [4, 5, 8, 11]
FLOOR = [[0, 1, 2, 3], [1, 9, 10, 2]]
MATERIALS = [7, 7, 3, 5, 20, 20]
POROSITY = [0.125, 0.25, 0.375, 0.5, 0, 0]


def house() -> Any:
    """The solids in the order above, and then the floor."""
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetData(numpy_to_vtk(POINTS, deep=True))
    for kind, corners in zip([12, 14, 13, 10, 9, 9], [HEXAHEDRON, PYRAMID, PRISM, TETRAHEDRON, *FLOOR], strict=True):
        grid.InsertNextCell(kind, len(corners), corners)
    arrays: dict[str, Any] = {
        "MaterialIDs": np.array(MATERIALS, dtype=np.int32),
        "PORO": np.array(POROSITY, dtype=np.float32),
        "PERM": np.arange(18.0).reshape(6, 3),
        "sign": np.array([-1, 1, -1, 1, 0, 0], dtype=np.int16),
    }
    for name, values in arrays.items():
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        grid.GetCellData().AddArray(array)
    return grid


def write_vtu(name: str, grid: Any, mode: str, compressor: str, bits: int = 64, order: str = "Little") -> None:
    """Small blocks give every compressed array several, and some a last one that is full."""
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(FOLDER / f"{name}.vtu"))
    writer.SetDataMode({"ascii": 0, "inline": 1}.get(mode, 2))
    writer.SetEncodeAppendedData(mode != "raw")
    writer.SetBlockSize(96)
    writer.SetHeaderType(bits)
    getattr(writer, f"SetCompressorTypeTo{compressor}")()
    getattr(writer, f"SetByteOrderTo{order}Endian")()
    writer.Write()


def write_vtus() -> None:
    """The house in each encoding with each compressor, with header sizes and byte orders in turn."""
    write_vtu("house-ascii", house(), "ascii", "None")
    for row, mode in enumerate(["inline", "base64", "raw"]):
        for column, compressor in enumerate(["None", "ZLib", "LZ4", "LZMA"]):
            bits = [32, 64][(row + column) % 2]
            order = ["Little", "Big"][(row + column // 2) % 2]
            write_vtu(f"house-{mode}-{compressor.lower()}", house(), mode, compressor, bits, order)
    squares = meshio.Mesh(
        [[x, 5.0, z] for z in (0, 3) for x in (0, 1, 2)],
        [("quad", [[0, 1, 4, 3], [1, 2, 5, 4]]), ("line", [[3, 4], [4, 5]])],
        cell_data={"layer": [[1, 2], [9, 9]], "k": [[[1.0, 2, 3]] * 2] * 2},
    )
    squares.write(FOLDER / "upright-meshio.vtu")


class Exodus:
    """Writes the variables of an Exodus file one by one."""

    def __init__(self, name: str, version: str, points: Any) -> None:
        self.file: Any = netCDF4.Dataset(FOLDER / f"{name}.exo", "w", format=version)  # type: ignore[arg-type]
        self.file.setncatts({"api_version": np.float32(8), "version": np.float32(8), "title": name})
        self.file.setncatts({"floating_point_word_size": np.int32(8), "file_size": np.int32(1)})
        self.file.createDimension("time_step", None)
        self.file.createDimension("len_name", 33)
        self.file.createDimension("num_dim", 3)
        self.put("time_whole", "f8", ["time_step"], [0, 1])
        for axis, values in zip("xyz", np.transpose(points), strict=True):
            self.put(f"coord{axis}", "f8", ["num_nodes"], values)

    def put(self, name: str, kind: str, dimensions: list[str], values: Any) -> Any:
        """Adds a variable, and those of its dimensions that are new."""
        for dimension, length in zip(dimensions, np.shape(values), strict=True):
            if dimension not in self.file.dimensions:
                self.file.createDimension(dimension, length)
        variable = self.file.createVariable(name, kind, dimensions, zlib=self.file.data_model == "NETCDF4")
        variable[:] = values
        return variable

    def names(self, name: str, dimension: str, names: list[str]) -> None:
        """Adds a table of names."""
        self.put(name, "S1", [dimension, "len_name"], np.array(names, "S33").view("S1").reshape(-1, 33))

    def labels(self, prefix: str, dimension: str, labels: dict[int, str]) -> None:
        """Adds the ids and names of all blocks, or of all sets of one kind."""
        self.put(f"{prefix}_prop1", "i4", [dimension], list(labels)).setncattr("name", "ID")
        self.put(f"{prefix}_status", "i4", [dimension], [1] * len(labels))
        self.names(f"{prefix}_names", dimension, list(labels.values()))

    def blocks(self, blocks: list[tuple[str, list[list[int]]]]) -> None:
        """Adds the elements, whose nodes count from zero."""
        self.file.createDimension("num_elem", sum(len(cells) for _, cells in blocks))
        for n, (kind, cells) in enumerate(blocks, 1):
            dimensions = [f"num_el_in_blk{n}", f"num_nod_per_el{n}"]
            self.put(f"connect{n}", "i4", dimensions, np.array(cells) + 1).elem_type = kind

    def side_sets(self, sets: list[list[tuple[int, int]]]) -> None:
        """Adds sets of elements with sides."""
        for n, pairs in enumerate(sets, 1):
            for name, values in zip(["elem", "side"], np.transpose(pairs), strict=True):
                self.put(f"{name}_ss{n}", "i4", [f"num_side_ss{n}"], values)


def write_exodus_house(name: str, version: str) -> None:
    """Side set n holds side n of every solid that has one. The node sets are the floor and a single node."""
    out = Exodus(name, version, POINTS)
    out.labels("eb", "num_el_blk", {10: "cube", 20: "roof", 30: "", 40: "porch"})
    prism = [1, 9, 5, 2, 10, 6]
    out.blocks([("HEX8", [HEXAHEDRON]), ("pyramid", [PYRAMID]), ("WEDGE6", [prism]), ("TETRA", [TETRAHEDRON])])
    out.labels("ss", "num_side_sets", {n: f"side {n}" for n in range(1, 7)})
    out.side_sets([[(e, n) for e, sides in enumerate([6, 5, 5, 4], 1) if n <= sides] for n in range(1, 7)])
    out.labels("ns", "num_node_sets", {1: "", 8: "tip"})
    out.put("node_ns1", "i4", ["num_nod_ns1"], [1, 2, 3, 4, 10, 11])
    out.put("node_ns2", "i4", ["num_nod_ns2"], [9])
    out.names("name_elem_var", "num_elem_var", ["PORO"])
    for n, porosity in enumerate(POROSITY[:4], 1):
        out.put(f"vals_elem_var1eb{n}", "f8", ["time_step", f"num_el_in_blk{n}"], [[9], [porosity]])
    out.put("attrib2", "f8", ["num_el_in_blk2", "num_att_in_blk2"], [[4, 6]])
    out.names("attrib_name2", "num_att_in_blk2", ["", "density"])
    out.file.close()


def write_exodus_shells(name: str, ghost_types: list[int]) -> None:
    """A rectangle of 2 by 3 and a triangle beside it, in 3D as Cubit writes surfaces, with their lower edges."""
    out = Exodus(name, "NETCDF3_CLASSIC", [[0, 0, 0], [2, 0, 0], [2, 3, 0], [0, 3, 0], [6, 0, 0]])
    out.labels("eb", "num_el_blk", {1: "", 2: ""})
    out.blocks([("SHELL4", [[0, 1, 2, 3]]), ("TRI3", [[2, 1, 4]])])
    out.labels("ss", "num_side_sets", {1: "base"})
    out.side_sets([[(1, 3), (2, 4)]])
    if ghost_types:
        out.names("name_elem_var", "num_elem_var", ["vtkGhostType"])
    for n, marks in enumerate(ghost_types, 1):
        out.put(f"vals_elem_var1eb{n}", "f8", ["time_step", f"num_el_in_blk{n}"], [[marks], [marks]])
    out.file.close()


def write_hollow_exodus() -> None:
    """A small file that declares very many nodes and stores none, as netCDF-4 allows."""
    with netCDF4.Dataset(FOLDER / "hollow.nc", "w") as file:
        for name, length in {"num_dim": 1, "num_nodes": 150_000_000, "num_el_blk": 1}.items():
            file.createDimension(name, length)
        file.createVariable("coordx", "f8", ["num_nodes"], zlib=True)


def write_gmsh(name: str, order: int, version: float, binary: int) -> None:
    """[0, 2] x [0, 1] x [0, 2]: hexahedra and prisms below z = 1, and pyramids and tetrahedra above."""
    gmsh.initialize(readConfigFiles=False)
    options = {"Mesh.ElementOrder": order, "Mesh.MshFileVersion": version, "Mesh.Binary": binary}
    for option, value in {"General.Terminal": 0, "Mesh.MeshSizeMin": 9, **options}.items():
        gmsh.option.setNumber(option, value)
    geo = gmsh.model.geo
    edge = geo.extrude([(0, geo.addPoint(0, 0, 0, 9))], 0, 1, 0, [1])[1]
    middle, quadrilaterals, *_ = geo.extrude([edge], 1, 0, 0, [1], recombine=True)
    triangles = geo.extrude([middle], 1, 0, 0, [1])[1]
    lower = geo.extrude([quadrilaterals, triangles], 0, 0, 1, [1], recombine=True)
    upper = geo.extrude([lower[0], lower[6]], 0, 0, 1)
    geo.addPhysicalGroup(3, [tag for dim, tag in lower if dim == 3], 1, "lower")
    geo.addPhysicalGroup(3, [tag for dim, tag in upper if dim == 3], 2, "upper")
    geo.addPhysicalGroup(2, [lower[0][1], lower[6][1]], 1, "between")
    geo.synchronize()
    gmsh.model.mesh.generate(3)
    gmsh.write(str(FOLDER / f"{name}.msh"))
    gmsh.finalize()


def main() -> None:
    """Writes every sample."""
    write_vtus()
    for number, version in [(1, "CLASSIC"), (2, "64BIT_OFFSET"), (5, "64BIT_DATA")]:
        write_exodus_house(f"house-cdf{number}", f"NETCDF3_{version}")
    write_exodus_house("house-netcdf4", "NETCDF4")
    write_exodus_house("house-netcdf4-classic", "NETCDF4_CLASSIC")
    write_exodus_shells("shells", [])
    write_exodus_shells("hidden", [0, 32])
    write_hollow_exodus()
    write_gmsh("hybrid-22", 1, 2.2, 0)
    write_gmsh("hybrid-quadratic-41b", 2, 4.1, 1)


if __name__ == "__main__":
    main()
