"""Times the Python package: beside the same solves from C++, on two threads, and beside SciPy."""

import importlib
import sys
import time
from typing import Any, Callable

from .measure import build_folder, run_case, setting

SMALL, BATCH, SIDE = 8, 10_000, 1000


def best_seconds(call: Callable[[], object], repeats: int) -> float:
    """By the wall clock, since threads are among what is measured."""
    def once() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def small_problems(orthant: Any, np: Any) -> dict[str, float]:
    random = np.random.default_rng(1)
    a = random.uniform(-1, 1, (BATCH, SMALL, SMALL))
    matrices, q = a @ a.transpose(0, 2, 1) + 1e-3 * np.eye(SMALL), random.uniform(-1, 1, (BATCH, SMALL))
    problems, solver = [orthant.Lcp(*each) for each in zip(matrices[:256], q)], orthant.Solver()
    if not orthant.solve_batch(matrices, q).solved.all():
        sys.exit("the batch is not solved")

    def solve_each() -> None:
        for problem in problems:
            solver.solve(problem)

    return {"small/call": best_seconds(solve_each, 200) / len(problems),
            "batch/one": best_seconds(lambda: orthant.solve_batch(matrices, q, threads=1), 100),
            "batch/two": best_seconds(lambda: orthant.solve_batch(matrices, q, threads=2), 100)}


def least_squares(orthant: Any, np: Any) -> dict[str, float]:
    nnls = importlib.import_module("scipy.optimize").nnls
    random = np.random.default_rng(2)
    a, b = random.normal(size=(1000, 500)), random.normal(size=1000)

    def ours() -> Any:
        return orthant.solve(orthant.Lcp(a.T @ a, -a.T @ b)).x

    if not np.allclose(ours(), nnls(a, b)[0], atol=1e-7):
        sys.exit("the two least-squares answers differ")
    return {"nnls/orthant": best_seconds(ours, 5), "nnls/scipy": best_seconds(lambda: nnls(a, b), 5)}


def obstacle(orthant: Any, np: Any, flags: str) -> dict[str, float]:
    """The sparse suite's problem of that name. The two languages take turns."""
    sparse = importlib.import_module("scipy.sparse")
    line = sparse.diags([-1, 2, -1], [-1, 0, 1], shape=(SIDE, SIDE))
    matrix, h = sparse.kronsum(line, line, "csc"), 1 / (SIDE + 1)
    s = h * np.arange(1, SIDE + 1)
    q = matrix @ np.outer(np.sin(3.3 * s), np.sin(3.2 * s)).ravel() - h * h

    def ours() -> None:
        if not orthant.solve(orthant.Lcp(matrix, q)).solved:
            sys.exit("the obstacle problem is not solved")

    program, case = build_folder(flags) / "bin/bench-sparse", f"obstacle/{SIDE}/orthant-sparse/manual_time"
    times = [(best_seconds(ours, 1), run_case([program], case, 120, 0.1)["seconds"]) for _ in range(3)]
    return dict(zip(("million/python", "million/c++"), map(min, zip(*times))))


def measure(flags: str) -> dict[str, Any]:
    """The modules are imported here, since no other suite needs them."""
    sys.path.insert(0, str(build_folder(flags) / "python"))
    modules = importlib.import_module("orthant"), importlib.import_module("numpy")
    seconds = {**small_problems(*modules), **least_squares(*modules), **obstacle(*modules, flags)}
    return {"setting": setting(flags), "partial": False,
            "cases": {name: {"seconds": value} for name, value in seconds.items()}}
