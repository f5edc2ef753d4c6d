"""Time matrix re-assembly (pattern kept) in a peer, on the unit cube cut into n^3 x 6 tetrahedra.

    /usr/bin/python3 assembly.py dolfinx             # Debian's python3-dolfinx; mpirun -n 2 for two cores
    python assembly.py ngsolve [THREADS]             # PyPI's ngsolve

Every form has one coefficient per cell. Prints the best of five runs.
"""

import sys
import time
from collections.abc import Callable

SIZES = {"poisson_p1": 48, "elasticity_p2": 16, "sipg_dg1": 24}


def best(assemble: Callable[[], object]) -> float:
    assemble()
    times = []
    for _ in range(5):
        start = time.perf_counter()
        assemble()
        times.append(time.perf_counter() - start)
    return min(times)


def dolfinx_time(name: str, n: int) -> float | None:
    import ufl
    from dolfinx import fem, mesh
    from mpi4py import MPI
    from ufl import avg, div, dot, dS, dx, grad, inner, jump, sym

    cube = mesh.create_unit_cube(MPI.COMM_WORLD, n, n, n, ghost_mode=mesh.GhostMode.shared_facet)
    k = fem.Function(fem.FunctionSpace(cube, ("DG", 0)))
    k.x.array[:] = 2.0
    if name == "elasticity_p2":
        space = fem.VectorFunctionSpace(cube, ("CG", 2))
    else:
        space = fem.FunctionSpace(cube, ("DG" if name == "sipg_dg1" else "CG", 1))
    u, v, normal = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.FacetNormal(cube)
    if name == "elasticity_p2":
        a = k * (2 * inner(sym(grad(u)), sym(grad(v))) + 3 * div(u) * div(v)) * dx
    else:
        a = k * dot(grad(u), grad(v)) * dx
    if name == "sipg_dg1":
        ju, jv = jump(u, normal), jump(v, normal)
        a += (10 * n * avg(k) * dot(ju, jv) - dot(avg(k * grad(u)), jv) - dot(avg(k * grad(v)), ju)) * dS
    form = fem.form(a, jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})
    matrix = fem.petsc.create_matrix(form)

    def assemble() -> None:
        matrix.zeroEntries()
        fem.petsc.assemble_matrix(matrix, form)
        matrix.assemble()

    seconds = best(assemble)
    return seconds if MPI.COMM_WORLD.rank == 0 else None


def ngsolve_time(name: str, n: int) -> float | None:
    import ngsolve as ng
    from ngsolve import Grad, InnerProduct, Sym, div, dx, grad
    from ngsolve.meshes import MakeStructured3DMesh

    ng.SetNumThreads(int(sys.argv[2]) if len(sys.argv) > 2 else 1)
    cube = MakeStructured3DMesh(hexes=False, nx=n, ny=n, nz=n)
    k = ng.GridFunction(ng.L2(cube, order=0))
    k.vec[:] = 2.0
    if name == "elasticity_p2":
        space = ng.VectorH1(cube, order=2)
    else:
        space = ng.L2(cube, order=1, dgjumps=True) if name == "sipg_dg1" else ng.H1(cube, order=1)
    (u, v), normal, a = space.TnT(), ng.specialcf.normal(3), ng.BilinearForm(space)
    if name == "elasticity_p2":
        a += (k * (2 * InnerProduct(Sym(Grad(u)), Sym(Grad(v))) + 3 * div(u) * div(v))).Compile() * dx
    else:
        a += (k * grad(u) * grad(v)).Compile() * dx
    if name == "sipg_dg1":
        ju, jv = u - u.Other(), v - v.Other()
        fu, fv = (0.5 * normal * (k * grad(w) + k.Other() * grad(w.Other())) for w in (u, v))
        a += (5 * n * (k + k.Other()) * ju * jv - fu * jv - fv * ju).Compile() * dx(skeleton=True)
    with ng.TaskManager():
        return best(a.Assemble)


for name, n in SIZES.items():
    seconds = {"dolfinx": dolfinx_time, "ngsolve": ngsolve_time}[sys.argv[1]](name, n)
    if seconds:
        print(f"{sys.argv[1]} {name} {6 * n**3} cells {seconds:.4f} s {seconds / (6 * n**3) * 1e9:.0f} ns/cell")
