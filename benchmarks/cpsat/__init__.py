"""CP-SAT as a peer: through PyJobShop where that can say the problem, and else through a model of our own."""

from importlib.util import find_spec

from aco_core import InputError, Problem, Schedule


def require_cpsat() -> None:
    if not find_spec("pyjobshop"):
        raise InputError("CP-SAT is missing. Install it with `pip install -e '.[benchmarks]'`, or pass --cpsat alone.")


def solve_with_cpsat(problem: Problem, rule_plan: Schedule, seconds: float, threads: int) -> Schedule | None:
    """It minimises the objective's first level. `seconds` is CP-SAT's own limit; building the model comes on top."""
    from benchmarks.cpsat import direct, standard  # they need the extra

    solve = standard.solve if standard.can_say(problem) else direct.solve
    return solve(problem, rule_plan, seconds, threads)


def improve_with_cpsat(problem: Problem, rule_plan: Schedule, seconds: float, threads: int) -> Schedule:
    """CP-SAT starts from the rule's plan, as antfloor does. That plan stands if CP-SAT returns none."""
    from benchmarks.cpsat.direct import DirectModel

    model = DirectModel(problem, rule_plan)
    model.start_from(rule_plan)
    return model.solve(seconds, threads) or rule_plan
