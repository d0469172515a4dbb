"""Solve a PuLP model the same way on PuLP 3 and PuLP 4."""

import contextlib
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any, Literal

from cutline.errors import InputError, show, suggest

__all__ = ["Outcome", "solve_model", "solver"]

Outcome = Literal["optimal", "feasible", "infeasible", "unsolved"]


def solver(name: str = "cbc", time_limit: float | None = None) -> Any:
    """A quiet PuLP solver: `cbc`, or any name that `pulp.listSolvers` gives."""
    import pulp

    if name.casefold() == "cbc":
        # PuLP 3 bundles CBC; PuLP 4 finds the one that `pulp[cbc]` installs.
        name = "PULP_CBC_CMD" if hasattr(pulp, "PULP_CBC_CMD") else "COIN_CMD"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        known = {known.casefold(): known for known in pulp.listSolvers()}
        if name.casefold() not in known:
            raise InputError(f"unknown solver {show(name)}; {suggest(name, ['cbc', *known])}")
        chosen = pulp.getSolver(known[name.casefold()], msg=False, timeLimit=time_limit)
    if not chosen.available():
        raise InputError(f"solver {show(name)} is not installed; install it or use 'cbc'")
    return chosen


@contextlib.contextmanager
def _without_spaces(chosen: Any) -> Iterator[None]:
    """Give CBC a folder whose path has no spaces, as PuLP splits its command line at them."""
    usual = getattr(chosen, "tmpDir", "")
    if not any(map(str.isspace, usual)):
        yield
        return
    for place in ("/tmp", "/var/tmp", "C:/ProgramData", "C:/Users/Public"):
        with contextlib.suppress(OSError):
            folder = tempfile.TemporaryDirectory(dir=place, ignore_cleanup_errors=True)
            break
    else:
        raise InputError(f"the solver cannot work in {usual}; set TEMP and TMP to have no spaces")
    with folder as chosen.tmpDir:
        try:
            yield
        finally:
            chosen.tmpDir = usual


def solve_model(problem: Any, chosen: Any) -> Outcome:
    """Solve `problem`. `feasible` means a limit stopped the solver with a solution in hand."""
    import pulp

    with warnings.catch_warnings(), _without_spaces(chosen):
        warnings.simplefilter("ignore")
        stats = problem.solve(chosen)
        if hasattr(stats, "has_solution"):
            if stats.has_solution:
                # No gap is allowed, so CBC stopping at its gap limit means that the gap is closed.
                proven = (pulp.LpSolveStatus.Optimal, pulp.LpSolveStatus.GapLimit)
                return "optimal" if stats.status in proven else "feasible"
            return "infeasible" if stats.status == pulp.LpSolveStatus.Infeasible else "unsolved"
        outcomes: dict[int, Outcome] = {
            pulp.LpSolutionOptimal: "optimal",
            pulp.LpSolutionIntegerFeasible: "feasible",
            pulp.LpSolutionInfeasible: "infeasible",
        }
        return outcomes.get(problem.sol_status, "unsolved")
