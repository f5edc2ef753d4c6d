"""Opens the fields of a run with VTK's own reader, and matches their values at the probes with the history.

python3 tests/vtk/check_probes.py CASE.toml RESULTS_FOLDER

The case must give its probes as numbers in metres.
"""

import csv
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

TOLERANCE = 1e-10  # of a field's largest value


def values_at(grid: vtkUnstructuredGrid, at: list[float]) -> list[dict[str, float]]:
    """The columns of a probe in each cell that holds it: several, where it lies on a facet.

    VTK's own search is approximate in cells of higher order. These are straight, so their corners suffice.
    """
    dim, found = len(at), []
    nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(grid.GetNumberOfCells(), -1)
    corners = vtk_to_numpy(grid.GetPoints().GetData())[nodes[:, : dim + 1], :dim]
    edges = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    local = np.linalg.solve(edges, (np.array(at) - corners[:, 0])[..., None])[..., 0]
    for cell in np.flatnonzero((local.min(axis=1) > -1e-9) & (local.sum(axis=1) < 1 + 1e-9)):
        weights, place = [0.0] * nodes.shape[1], [*local[cell], 0.0, 0.0][:3]
        grid.GetCell(int(cell)).EvaluateLocation(reference(0), place, [0.0] * 3, weights)  # type: ignore[arg-type]
        pressure, displacement = (np.array(weights) @ field(grid, name)[nodes[cell]] for name in "pu")
        found.append({"p": pressure, **dict(zip(["ux", "uy", "uz"], displacement[:dim], strict=False))})
    return found


def field(grid: vtkUnstructuredGrid, column: str) -> np.ndarray:
    """The nodal values behind a probe's column."""
    return np.asarray(vtk_to_numpy(grid.GetPointData().GetArray("pressure" if column == "p" else "displacement")))


def main(case: Path, folder: Path) -> None:
    probes = tomllib.loads(case.read_text(encoding="utf-8"))["output"]["probes"]
    with (folder / "history.csv").open(encoding="utf-8", newline="") as file:
        rows = {float(row["time"]): row for row in csv.DictReader(file)}
    errors = []
    for entry in ElementTree.parse(folder / "fields.pvd").iter("DataSet"):
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(folder / entry.attrib["file"]))
        reader.Update()
        grid, row = reader.GetUnstructuredGridOutput(), rows[float(entry.attrib["timestep"])]
        scale = {kind: float(np.abs(field(grid, kind)).max()) or 1.0 for kind in "pu"}
        for name, at in probes.items():
            error = min(
                max(abs(value - float(row[f"{name}.{column}"])) / scale[column[0]] for column, value in cell.items())
                for cell in values_at(grid, at)
            )
            if not error <= TOLERANCE:
                sys.exit(f"{entry.attrib['file']}: probe {name} differs from the history by {error:.1e}")
            errors.append(error)
    if not errors:
        sys.exit(f"{folder} has no fields, or {case} no probes")
    print(f"{folder}: {len(errors)} probe readings match the history, to {max(errors):.1e}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
