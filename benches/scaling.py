"""How time, memory and iterations grow with the mesh, or with the number of ranks, on a random cube.

cargo build --release && python3 benches/scaling.py mesh [DIVISIONS]...
cargo build --release --features petsc && python3 benches/scaling.py ranks [RANKS]...
"""

import argparse

from runs import BINARY, ROOT, run

CASE = ROOT / "benches/cases/random-cube.toml"


def box(divisions: int) -> str:
    return f"mesh.box.cells={[divisions] * 3}"


def by_mesh(binary: str, sizes: list[int]) -> None:
    print("divisions  unknowns  seconds  µs/cell     MB  Newton  Krylov  Krylov in one linear step")
    for n in sizes or [10, 15, 21, 32]:
        command, settings = [binary, "run"], [box(n), "solver.linear=iterative"]
        found = min((run(command, CASE, settings) for _ in range(3 if n < 25 else 1)), key=lambda found: found.seconds)
        linear = run(command, CASE, [*settings, "alteration=none", "time.end=1"])
        unknowns, totals = 3 * (2 * n + 1) ** 3 + (n + 1) ** 3 + 6 * n**3, {k: sum(v) for k, v in found.history.items()}
        print(
            f"{n:9} {unknowns:9} {found.seconds:8.2f} {found.seconds / (6 * n**3) * 1e6:8.1f} {found.megabytes:6.0f}",
            f"{totals['iterations']:7.0f} {totals['linear_iterations']:7.0f} {linear.history['linear_iterations'][1]:7.0f}",
        )


def by_ranks(binary: str, counts: list[int]) -> None:
    print("ranks  seconds  MB per rank  Krylov")
    for ranks in counts or [1, 2, 4]:
        command = ["mpirun", "--oversubscribe", "-n", str(ranks), binary, "run", "--threads", "1"]
        found = run(command, CASE, [box(21), "solver.linear=petsc"])
        print(f"{ranks:5} {found.seconds:8.2f} {found.megabytes:12.0f} {sum(found.history['linear_iterations']):7.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["mesh", "ranks"])
    parser.add_argument("sizes", nargs="*", type=int)
    parser.add_argument("--binary", default=str(BINARY))
    args = parser.parse_args()
    {"mesh": by_mesh, "ranks": by_ranks}[args.what](args.binary, args.sizes)
