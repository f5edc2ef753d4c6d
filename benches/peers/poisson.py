"""Time linear Poisson in a cube with legacy FEniCS, by conjugate gradients and hypre to 1e-12.

/usr/bin/python3 poisson.py
"""

import time

import dolfin as fe

DIVISIONS = 62

fe.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"
start = time.perf_counter()
space = fe.FunctionSpace(fe.UnitCubeMesh(DIVISIONS, DIVISIONS, DIVISIONS), "CG", 1)
u, v = fe.TrialFunction(space), fe.TestFunction(space)
walls = fe.DirichletBC(space, 0.0, "on_boundary")
matrix, rhs = fe.assemble_system(fe.dot(fe.grad(u), fe.grad(v)) * fe.dx, v * fe.dx, walls)

solving = time.perf_counter()
solution = fe.Function(space)
solver = fe.PETScKrylovSolver("cg", "hypre_amg")
solver.parameters["relative_tolerance"] = 1e-12
solver.parameters["absolute_tolerance"] = 0.0
solver.solve(matrix, solution.vector(), rhs)
print(f"fenics solve {time.perf_counter() - solving:.3f} s")
print(f"fenics whole {time.perf_counter() - start:.3f} s")
print(f"largest value {solution.vector().max():.12f}")
