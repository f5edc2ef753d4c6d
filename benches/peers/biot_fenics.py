#!/usr/bin/python3
"""Solve a Biot case file with FEniCS, as an independent reference and as a speed peer.

    /usr/bin/python3 biot_fenics.py CASE.toml --out DIR [--set key=value ...]

Needs Debian's python3-dolfin, python3-scipy, python3-meshio and, for fair
timings, libopenblas0-pthread with OPENBLAS_NUM_THREADS=1. It follows
docs/model.md and reads the part of docs/case-reference.md that the reference cases
use, in SI numbers only. Each solve is one MUMPS factorisation of the whole
system, as in the paper, but written as a careful user would: constant blocks
assembled once, the symbolic analysis kept, a symmetric factorisation, none
where the matrix has not changed, and Anderson mixing of the Picard iteration.
"""

import argparse
import contextlib
import csv
import io
import time
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dolfin as df
import meshio
import numpy as np
import scipy.sparse as sp
import ufl
from petsc4py import PETSc
from ufl import avg, div, dot, grad, inner, jump, sym
from ufl.core.expr import Expr

Array = np.ndarray[Any, Any]

df.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"
df.set_log_level(40)
SIMPLEX = ["vertex", "line", "triangle", "tetra"]


def read_mesh(path: Path) -> tuple[df.Mesh, Array, df.MeshFunction, dict[str, int]]:
    """The mesh, its cell and facet tags, and the physical names."""
    with contextlib.redirect_stdout(io.StringIO()):
        raw = meshio.read(path, "gmsh")
    dim = max(d for d in (1, 2, 3) if SIMPLEX[d] in raw.cells_dict)
    cells, tags = raw.cells_dict[SIMPLEX[dim]], raw.cell_data_dict["gmsh:physical"]
    mesh, editor = df.Mesh(), df.MeshEditor()
    editor.open(mesh, [None, "interval", "triangle", "tetrahedron"][dim], dim, dim)
    editor.init_vertices(len(raw.points))
    editor.init_cells(len(cells))
    for i, point in enumerate(raw.points):
        editor.add_vertex(i, point[:dim])
    for i, cell in enumerate(cells):
        editor.add_cell(i, cell.astype(np.uintp))
    editor.close()
    mesh.init(dim - 1)
    mesh.init(dim - 1, dim)
    facet_tags = df.MeshFunction("size_t", mesh, dim - 1, 0)
    if dim == 1:
        index = {(i,): i for i in range(mesh.num_vertices())}
    else:
        index = {tuple(sorted(f.entities(0))): f.index() for f in df.facets(mesh)}
    for vertices, tag in zip(raw.cells_dict[SIMPLEX[dim - 1]], tags[SIMPLEX[dim - 1]]):
        facet_tags.array()[index[tuple(sorted(vertices))]] = tag
    return mesh, tags[SIMPLEX[dim]], facet_tags, {k: int(v[0]) for k, v in raw.field_data.items()}


def trace_constants(mesh: df.Mesh, permeability: Array) -> Array:
    """Per cell, the largest eigenvalue of the sum over its facets of m m^T, m = k^(1/2) n / |k^(1/2) n|."""
    corners = mesh.coordinates()[mesh.cells()]
    normals = np.linalg.inv(corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    normals = np.concatenate([normals, -normals.sum(1, keepdims=True)], 1)
    m = normals @ np.linalg.cholesky(permeability)
    m /= np.linalg.norm(m, axis=2, keepdims=True)
    return np.linalg.eigvalsh(m.transpose(0, 2, 1) @ m)[:, -1]


def sparse(form: ufl.Form) -> sp.csr_matrix:
    matrix = df.as_backend_type(df.assemble(form)).mat()
    return sp.csr_matrix(matrix.getValuesCSR()[::-1], shape=matrix.size)


class Solver:
    """MUMPS LDLt of a symmetric matrix scaled to a unit diagonal. The pattern must not change."""

    def __init__(self) -> None:
        self.matrix: Any = None
        self.ksp = PETSc.KSP().create()
        self.ksp.setType("preonly")
        self.ksp.getPC().setType("cholesky")
        self.ksp.getPC().setFactorSolverType("mumps")

    def factor(self, matrix: sp.csr_matrix) -> "Solver":
        self.scale = np.abs(matrix.diagonal()) ** -0.5
        values = matrix.data * self.scale[matrix.indices] * np.repeat(self.scale, np.diff(matrix.indptr))
        if self.matrix is None:
            self.matrix = PETSc.Mat().createAIJ(matrix.shape, csr=(matrix.indptr, matrix.indices, values))
        else:
            self.matrix.setValuesCSR(matrix.indptr, matrix.indices, values)
            self.matrix.assemble()
        self.ksp.setOperators(self.matrix)
        self.ksp.setUp()
        return self

    def solve(self, rhs: Array) -> Array:
        b, x = self.matrix.createVecs()
        b.array[:] = rhs * self.scale
        self.ksp.solve(b, x)
        return x.array * self.scale


class Anderson:
    """Anderson mixing for x = g(x), over the last `depth` steps. Depth 0 is plain Picard."""

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self.images: list[Array] = []
        self.residuals: list[Array] = []

    def next(self, x: Array, image: Array) -> Array:
        self.images = [*self.images, image][-self.depth - 1 :]
        self.residuals = [*self.residuals, image - x][-self.depth - 1 :]
        if len(self.images) == 1:
            return image
        weights = np.linalg.lstsq(np.diff(self.residuals, axis=0).T, image - x, rcond=1e-12)[0]
        return image - weights @ np.diff(self.images, axis=0)


def run(case: dict[str, Any], folder: Path, out: Path) -> None:
    started = time.perf_counter()
    mesh, cell_tags, facet_tags, names = read_mesh(folder / case["mesh"]["file"])
    d, cell = mesh.topology().dim(), mesh.ufl_cell()
    method = case.get("discretization", {}).get("pressure", "eg")
    k = case.get("discretization", {}).get("degree", 1)
    penalty = case.get("discretization", {}).get("penalty")
    t, dt = df.Constant(0.0), df.Constant(case["time"]["step"])
    x, n = ufl.SpatialCoordinate(mesh), ufl.FacetNormal(mesh)
    dx = ufl.Measure("dx", domain=mesh)
    ds = ufl.Measure("ds", domain=mesh, subdomain_data=facet_tags)
    dS = ufl.Measure("dS", domain=mesh, subdomain_data=facet_tags)
    P0, T0 = df.FunctionSpace(mesh, "DG", 0), df.TensorFunctionSpace(mesh, "DG", 0)

    def tags_of(spec: Any) -> list[Any]:
        return [names.get(s, s) for s in (spec if isinstance(spec, list) else [spec])]

    def formula(value: str | float) -> Expr:
        if isinstance(value, str):
            return eval(value, {"__builtins__": {}}, {**dict(zip("xyz", x)), "t": t})
        return df.Constant(value)

    def per_cell(key: str, default: float = np.nan, shape: tuple[int, ...] = ()) -> Array:
        values = np.full((mesh.num_cells(), *shape), default)
        for material in case["material"]:
            if key not in material:
                continue
            where = np.isin(cell_tags, tags_of(material["region"])) if "region" in material else slice(None)
            value = material[key]
            if isinstance(value, dict):
                value = np.genfromtxt(folder / value["file"], delimiter=",", names=True)[value["column"]][where]
                value = value[:, None, None] * np.eye(d) if shape else value
            elif shape:
                value = np.array(value)
                value = value * np.eye(d) if value.ndim == 0 else np.diag(value) if value.ndim == 1 else value
            values[where] = value
        return values

    def field(values: Array) -> df.Function:
        f = df.Function(T0 if values.ndim > 1 else P0)
        assign(f, values)
        return f

    def assign(f: df.Function, values: Array) -> None:
        dofs = f.function_space().dofmap().entity_dofs(mesh, d)
        vector = np.empty(values.size)
        vector[dofs] = values.ravel()
        f.vector().set_local(vector)

    rho, viscosity = case["fluid"]["density"], case["fluid"]["viscosity"]
    K, nu, a, phi = (per_cell(key) for key in ("bulk_modulus", "poisson_ratio", "biot_coefficient", "porosity"))
    k0 = per_cell("permeability", shape=(d, d))
    lam, mu, alpha = field(3 * K * nu / (1 + nu)), field(1.5 * K * (1 - 2 * nu) / (1 + nu)), field(a)
    storage = field(phi * case["fluid"].get("compressibility", 0) + (a - phi) * (1 - a) / K)
    bulk_density = field(phi * rho + (1 - phi) * per_cell("grain_density", 0.0))
    mobility = field(k0 / viscosity)
    gravity = df.Constant(case.get("gravity", [0.0] * d))
    head = df.Constant(rho) * gravity

    V = df.VectorFunctionSpace(mesh, "CG", k + 1)
    element = ufl.FiniteElement("DG" if method == "dg" else "CG", cell, k)
    Q = df.FunctionSpace(mesh, ufl.MixedElement([element, P0.ufl_element()]) if method == "eg" else element)

    def whole(f: Expr) -> Expr:
        return f[0] + f[1] if method == "eg" else f

    uh, u_old, pressure, pressure_old = map(df.Function, (V, V, Q, Q))
    u, v = df.TrialFunction(V), df.TestFunction(V)
    p, q, ph, p_old = map(whole, (df.TrialFunction(Q), df.TestFunction(Q), pressure, pressure_old))

    h = ufl.CellVolume(mesh) / (ufl.FacetArea(mesh) if d > 1 else 1)
    kn = dot(n, mobility * n)
    delta = kn("-") / (kn("+") + kn("-"))
    ke = 2 * kn("+") * kn("-") / (kn("+") + kn("-"))
    if penalty:
        sigma_in, sigma_out = penalty["interior"] * ke / avg(h), penalty["boundary"] * kn / h
    else:
        c = field(1.25 * k * (k + d - 1) / d * trace_constants(mesh, k0)) / h
        sigma_in, sigma_out = ke / 2 * (delta * c("+") + (1 - delta) * c("-")), kn * c

    def weighted(f: Expr) -> Expr:
        return delta * f("+") + (1 - delta) * f("-")

    def drained_flux(p: Expr, p_d: Expr) -> Expr:
        return -dot(mobility * (grad(p) - head), n) + sigma_out * (p - p_d)

    boundaries = [(tag, b) for b in case["boundary"] for tag in tags_of(b["on"])]
    facet_cells = mesh.topology()(d - 1, d)
    interior = {int(tag) for tag, facet in zip(*np.unique(facet_tags.array(), return_index=True)) if len(facet_cells(int(facet))) == 2}

    def on(tag: int, f: Expr) -> ufl.Form:
        return (f("+") + f("-")) * dS(tag) if tag in interior else f * ds(tag)

    drained = [(tag, formula(b["pressure"])) for tag, b in boundaries if "pressure" in b]
    prescribed = [(tag, formula(b["outflow"]) / rho) for tag, b in boundaries if "outflow" in b]
    open_tags = [tag for tag in {0, *interior} if tag not in dict(drained)]
    source = field(per_cell("source", 0.0) / rho)

    def balance(p: Expr, q: Expr) -> ufl.Form:
        """Fluid volume gained by storage and lost through facets, against `q`."""
        flux = -weighted(mobility * (grad(p) - head)) + sigma_in * jump(p, n)
        form = (storage * (p - p_old) - dt * source) * q * dx
        form += sum(dt * dot(flux, jump(q, n)) * dS(tag) for tag in open_tags)
        form += sum(on(tag, dt * drained_flux(p, p_d) * q) for tag, p_d in drained)
        return form + sum(dt * rate * q * ds(tag) for tag, rate in prescribed)

    flow = balance(p, q) + dt * dot(mobility * (grad(p) - head), grad(q)) * dx
    flow -= sum(dt * dot(weighted(mobility * grad(q)), jump(p, n)) * dS(tag) for tag in open_tags)
    flow -= sum(on(tag, dt * dot(mobility * grad(q), n) * (p - p_d)) for tag, p_d in drained)
    flow_lhs, flow_rhs = map(df.Form, ufl.system(flow))
    load = bulk_density * dot(gravity, v) * dx
    for tag, b in boundaries:
        if "traction" in b:
            load += dot(ufl.as_vector([formula(c) for c in b["traction"]]), v) * ds(tag)
        if "load" in b:
            load -= formula(b["load"]) * dot(n, v) * ds(tag)
    load = df.Form(load)
    stiffness = sparse((2 * mu * inner(sym(grad(u)), sym(grad(v))) + lam * div(u) * div(v)) * dx)
    coupling = sparse(alpha * div(u) * q * dx)

    fixed: dict[int, float] = {}
    for tag, b in boundaries:
        for axis, value in b.get("displacement", {}).items():
            space, value = (V.sub("xyz".index(axis)), value) if d > 1 else (V, [value])
            fixed |= df.DirichletBC(space, df.Constant(value), facet_tags, tag).get_boundary_values()
    # `spread` maps the free displacement unknowns to all of them. A plate's share one.
    owner, plate_force = np.arange(V.dim()), np.zeros(V.dim())
    for tag, b in boundaries:
        if "plate" in b:
            space = V.sub("xyz".index(b["plate"]["axis"]))
            tied = list(df.DirichletBC(space, df.Constant(0), facet_tags, tag).get_boundary_values())
            owner[tied], plate_force[tied[0]] = tied[0], b["plate"]["force"]
    spread = sp.identity(V.dim(), format="csr")[owner][:, np.setdiff1d(owner, list(fixed))]
    # Constants lie in both parts of an EG space, so one cell constant is held at zero.
    free_p = np.setdiff1d(np.arange(Q.dim()), Q.sub(1).dofmap().dofs()[:1] if method == "eg" else [])
    K_uu, B = (spread.T @ stiffness @ spread).tocsr().sorted_indices(), coupling[free_p] @ spread
    U, P = np.zeros(V.dim()), np.zeros(Q.dim())

    def publish() -> None:
        uh.vector().set_local(U)
        pressure.vector().set_local(P)

    def force_residual() -> Array:
        return spread.T @ (df.assemble(load).get_local() + plate_force + coupling.T @ P - stiffness @ U)

    P[free_p] = Solver().factor(sparse(p * q * dx)[free_p][:, free_p]).solve(
        df.assemble(formula(case["initial"]["pressure"]) * q * dx).get_local()[free_p]
    )
    if case["initial"].get("state", "equilibrium") == "equilibrium":
        U[list(fixed)] = list(fixed.values())
        U += spread @ Solver().factor(K_uu).solve(force_residual())
    publish()

    one = df.TestFunction(P0)
    cell_dofs = P0.dofmap().entity_dofs(mesh, d)
    volume = df.assemble(one * dx).get_local()[cell_dofs]
    strain_form, residual_form = df.Form(div(uh) * one * dx), df.Form(balance(ph, one) + alpha * div(uh - u_old) * one * dx)
    outflow_form = df.Form(sum(on(tag, drained_flux(ph, p_d)) for tag, p_d in drained) + sum(r * ds(tag) for tag, r in prescribed))
    mass_u, mass_p = sparse(dot(u, v) * dx), sparse(p * q * dx)

    def settled(new: Array, old: Array, mass: sp.csr_matrix) -> bool:
        return abs((new - old) @ mass.dot(new - old)) <= tolerance**2 * (new @ mass.dot(new))

    def strain() -> Array:
        return df.assemble(strain_form).get_local()[cell_dofs] / volume

    alteration = case.get("alteration")
    zero_strain = strain() if alteration and alteration.get("strain_from", "initial") == "initial" else 0.0
    lowest: Any = alteration and np.minimum(1, alteration.get("minimum", 1e-22) / np.linalg.eigvalsh(k0)[:, 0])

    def permeability(e: Array) -> Array:
        if not alteration:
            return k0
        e = e - zero_strain
        return k0 * np.maximum((1 + e / phi) ** 3 / (1 + e), lowest)[:, None, None]

    probes = case.get("output", {}).get("probes", {})
    out.mkdir(parents=True, exist_ok=True)
    file = (out / "history.csv").open("w")
    history = csv.writer(file, lineterminator="\n")
    history.writerow(
        ["time", "iterations", "outflow_rate", "produced_mass", "recovery_factor", "max_mass_residual"]
        + ["mean_pressure", "mean_permeability", "mean_volumetric_strain"]
        + [f"{name}.{c}" for name in probes for c in ["p", "ux", "uy", "uz"][: d + 1]]
    )
    mean_pressure = df.Form(ph * dx)

    def record(iterations: int, rate: float, produced: float, residual: float) -> None:
        means = [df.assemble(mean_pressure), volume @ np.trace(permeability(strain()), axis1=1, axis2=2) / d, volume @ strain()]
        row = [float(t), iterations, rate, produced, produced / (rho * volume @ phi), residual]
        row += [m / volume.sum() for m in means]
        for point in probes.values():
            row += [np.sum(pressure(*point)), *np.atleast_1d(uh(*point))]
        history.writerow([f"{value:.12g}" for value in row])

    record(0, 0, 0, 0)
    solver, options = Solver(), case.get("solver", {})
    tolerance, produced, solves = options.get("tolerance", 1e-8), 0.0, 0
    for step in range(1, round(case["time"]["end"] / float(dt)) + 1):
        t.assign(step * float(dt))
        u_old.assign(uh)
        pressure_old.assign(pressure)
        U_old, guess = U.copy(), strain()
        U[list(fixed)] = list(fixed.values())
        mixing = Anderson(0 if options.get("nonlinear") == "picard" else 10)
        for iteration in range(1, options.get("max_iterations", 100) + 1):
            if alteration or step == 1:
                assign(mobility, permeability(guess) / viscosity)
                D = sparse(flow_lhs)
                solver.factor(sp.bmat([[K_uu, -B.T], [-B, -D[free_p][:, free_p]]], "csr").sorted_indices())
            flow_residual = df.assemble(flow_rhs).get_local() - D @ P - coupling @ (U - U_old)
            change = solver.solve(np.concatenate([force_residual(), -flow_residual[free_p]]))
            U_last, P_last = U.copy(), P.copy()
            U += spread @ change[: spread.shape[1]]
            P[free_p] += change[spread.shape[1] :]
            publish()
            if not alteration or (settled(U, U_last, mass_u) and settled(P, P_last, mass_p)):
                break
            guess = mixing.next(guess / phi, strain() / phi) * phi
        else:
            raise SystemExit(f"no convergence at t = {float(t)}")
        solves += iteration
        rate = rho * df.assemble(outflow_form)
        produced += rate * float(dt)
        record(iteration, rate, produced, rho * df.assemble(residual_form).norm("linf") / float(dt))
    file.close()
    print(f"coefficient norms: u {np.linalg.norm(U):.10g}, p {np.linalg.norm(P):.10g}")
    print(f"{V.dim()} + {Q.dim()} unknowns, {solves} solves, {time.perf_counter() - started:.2f} s")


def load(path: Path, overrides: Sequence[str] = ()) -> dict[str, Any]:
    case = tomllib.loads(Path(path).read_text())
    for override in overrides:
        key, value = override.split("=", 1)
        *tables, last = key.split(".")
        table = case
        for name in tables:
            table = table[int(name)] if isinstance(table, list) else table.setdefault(name, {})
        try:
            table[last] = tomllib.loads(f"v = {value}")["v"]
        except tomllib.TOMLDecodeError:
            table[last] = value
    return case


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--set", action="append", default=[])
    args = parser.parse_args()
    run(load(args.case, args.set), args.case.parent, args.out)
