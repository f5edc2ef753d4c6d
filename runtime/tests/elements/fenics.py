"""Prints the table of `fenics.rs`, with DOLFINx 0.5 and meshio."""

from pathlib import Path

import meshio
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI
from ufl import curl, div, dot, ds, dx, inner

MESHES = Path(__file__).parents[1] / "meshes"
LU = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}


def read(name: str, dim: int) -> mesh.Mesh:
    """The cells of a Gmsh file."""
    file = meshio.read(MESHES / name)
    cell = ["triangle", "tetrahedron"][dim - 2]
    cells = file.cells_dict[["triangle", "tetra"][dim - 2]]
    return mesh.create_mesh(MPI.COMM_WORLD, cells, file.points[:, :dim], ufl.Mesh(ufl.VectorElement("CG", cell, 1)))


def wall_condition(space: fem.FunctionSpace, whole: fem.FunctionSpace | None = None) -> fem.DirichletBCMetaClass:
    """Prescribes a linear vector where x is zero."""
    domain = space.mesh
    dim = domain.topology.dim
    given = fem.Function(space)
    given.interpolate(lambda x: np.array([1 + x[1], x[2] - 2 * x[1], x[0] + 3 * x[1]])[:dim])
    facets = mesh.locate_entities_boundary(domain, dim - 1, lambda x: np.abs(x[0]) < 1e-9)
    if whole is None:
        return fem.dirichletbc(given, fem.locate_dofs_topological(space, dim - 1, facets))
    return fem.dirichletbc(given, fem.locate_dofs_topological((whole, space), dim - 1, facets), whole)


def number(form: ufl.Form) -> float:
    """Assembles a functional."""
    return float(fem.assemble_scalar(fem.form(form)))


def mixed_poisson(domain: mesh.Mesh, family: str, degree: int) -> list[float]:
    """The squared norms of the flux and of the pressure."""
    cell = domain.ufl_cell()
    pair = [ufl.FiniteElement(family, cell, degree), ufl.FiniteElement("DG", cell, degree - 1)]
    space = fem.FunctionSpace(domain, ufl.MixedElement(pair))
    (w, p), (v, q) = ufl.TrialFunctions(space), ufl.TestFunctions(space)
    x = ufl.SpatialCoordinate(domain)
    a = (dot(w, v) - p * div(v) - q * div(w)) * dx
    load = -(1 + x[0] * x[1]) * q * dx - (x[0] - x[1] ** 2) * dot(v, ufl.FacetNormal(domain)) * ds
    wall = wall_condition(space.sub(0).collapse()[0], space.sub(0))
    w, p = ufl.split(LinearProblem(a, load, [wall], petsc_options=LU).solve())
    return [number(dot(w, w) * dx), number(p * p * dx)]


def curl_curl(domain: mesh.Mesh, degree: int) -> list[float]:
    """The squared norms of the field and of its curl."""
    space = fem.FunctionSpace(domain, ("N1curl", degree))
    e, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    x = ufl.SpatialCoordinate(domain)
    a = (inner(curl(e), curl(v)) + dot(e, v)) * dx
    e = LinearProblem(a, (1 + x[0] * x[1]) * dot(x, v) * dx, [wall_condition(space)], petsc_options=LU).solve()
    return [number(dot(e, e) * dx), number(inner(curl(e), curl(e)) * dx)]


def main() -> None:
    """Prints one row for each mesh and element."""
    for name, dim in [("periodic-cell-22.msh", 2), ("periodic-sector-22.msh", 3)]:
        domain = read(name, dim)
        for family, degree in [("RT", 1), ("RT", 2), ("BDM", 1)]:
            print(f"{mixed_poisson(domain, family, degree)},")
        for degree in [1, 2]:
            print(f"{curl_curl(domain, degree)},")


if __name__ == "__main__":
    main()
