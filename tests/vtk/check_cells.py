"""Opens every cell type and degree with VTK's own reader, and compares with the true fields.

cargo test --release --test vtk && python3 tests/vtk/check_cells.py target/tmp/vtk/cells
"""

import sys
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkCell
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

AWKWARD = "a<b> & \"c\" 'd' é水"
FILE_COUNT = 26


def locate(cell: vtkCell, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The position of a reference point, and the weight of each node there."""
    position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(reference(0), list(at), position, weights)  # type: ignore[arg-type]
    return np.array(position), np.array(weights)


def check(path: Path, random: np.random.Generator) -> None:
    """The functions here are those of main.rs."""
    kind, family, degree = path.stem.split("-")
    is_box = kind in ("Quadrilateral", "Hexahedron")
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(path))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    dim = grid.GetCell(0).GetCellDimension()
    scalar, vector = (vtk_to_numpy(grid.GetPointData().GetArray(name)) for name in ("scalar", AWKWARD))
    measure = ("Length", "Area", "Volume")[dim - 1]
    tensor, volumes = (vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("tensor", measure))
    assert volumes.min() > 0 and abs(volumes.sum() - 1) < 1e-9, f"{path}: volumes {volumes}"

    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodes = [cell.GetPointId(node) for node in range(cell.GetNumberOfPoints())]
        expected = np.pad(index + np.arange(9).reshape(3, 3)[:dim, :dim], (0, 3 - dim))
        assert (tensor[index] == expected.ravel()).all(), f"{path}: tensor of cell {index}"
        for _ in range(10):
            at = random.random(dim) if is_box else random.dirichlet([1] * (dim + 1))[:dim]
            at = np.pad(at, (0, 3 - dim))
            x, weights = locate(cell, at)
            true = (0.3 + x @ [1, -0.7, 0.4]) ** int(degree) + (0 if family == "CG" else index)
            assert abs(weights @ scalar[nodes] - true) < 1e-11, f"{path}: scalar at {x}"
            assert abs(weights @ vector[nodes] - x).max() < 1e-12, f"{path}: vector at {x}"
            axes = [locate(cell, at + step)[0] - x for step in 1e-6 * np.eye(3)[:dim]]
            assert np.linalg.det(np.array(axes)[:, :dim]) > 0, f"{path}: cell {index} is left-handed"


def main(folder: Path) -> None:
    """Checks all files of a folder."""
    paths = sorted(folder.glob("*.vtu"))
    assert len(paths) == FILE_COUNT, f"{folder} has {len(paths)} files; run `cargo test --test vtk` first"
    for path in paths:
        check(path, np.random.default_rng(1))
    print(f"{len(paths)} files agree with VTK")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
