"""The functions of most commands. Each returns the fields for `--json`, and the text for people.

A command's docstring is also its help text. To keep the start of `solve` fast, modules that only
other commands need are imported inside those commands.
"""

from __future__ import annotations

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from .. import formats
from ..errors import InputError, NeedsGrid, NeedsRange, SolverError, choose
from ..exact.routes import form_to_solve, plan_of
from ..exact.solve import solve as solve_exactly
from ..formats import files, mps_writer
from ..formats.json_format import to_dict, write_json
from ..formats.remarks import FileNote
from ..formats.solutions import read_solution, solution_writer
from ..network.network import Network
from ..problem import describe
from ..problem.problem import Problem
from ..problem.words import counted, shown
from ..processes.callbacks import ignore
from ..processes.clock import Deadline
from ..processes.supervise import Call, supervise
from ..processes.workers import Worker
from ..results import (
    Bound,
    Solution,
    Sweep,
    about_a_method,
    bound_not_found,
    grid_field,
    report,
    sense_fields,
)
from ..results.bound import LEADER_FEASIBLE_ONLY
from ..rewriting.forms import form_of
from ..study import generators
from ..study.plan import parse_budgets, parse_grid
from .problems import problem_of

Reply = tuple[dict[str, Any], str]
"""The output of a command: its fields for `--json`, and its text for people."""
QUIET_SECONDS = 3.0
"""Seconds after which `sweep` and `vary` start to print progress lines."""
_FIRST_LINE_SECONDS, _LINE_SECONDS = 0.5, 1
"""Seconds until `solve` prints its first progress line, and seconds between later lines. A new
solution is printed without waiting for the next line.
"""
_HEADING_SECONDS = 10
"""The time limit for computing the bound in the heading of a saved network picture."""
_MOST_VALUES = 60
"""The maximum number of terminal values in the printed text. The JSON has all of them."""
_CLAIM_TOLERANCE = 1e-5
"""The relative tolerance for the objective in a solution file. Many tools write only six digits."""
_NETWORK_KINDS = {"state": "state-based", "reduced": "reduced", "approximate": "budget-limited"}
"""The name in a sentence of each value of `Network.kind`."""


def _owners(problem: Problem) -> list[str]:
    """Return lines that say who minimises, and who owns each variable and constraint."""
    owners = [f"{title}: {names}" for title, names in describe.ownership(problem).items()]
    return [problem.senses, *owners, *filter(None, [describe.about_untyped(problem.untyped)])]


def _pick(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names}


def _supervised(
    function: Any, problem: Problem, options: Namespace, progress: Any, **more: Any
) -> Any:
    """Call a library function in a worker process, which Ctrl-C or the time limit can stop."""
    settings = _pick(options, "merge", "order", "strengthen", "rounds", "lp", "solver")
    worker = Worker()
    try:
        call = Call(function, (problem,), settings | more, options.time_limit)
        return supervise(call, worker, progress)
    finally:
        worker.kill()


def _stopped_without_bound(
    problem: Problem, method: str, options: Namespace, clock: Deadline, budget: int | None
) -> Bound:
    """Return a `Bound` without a value, for a run that was stopped before it had a result."""
    late = options.time_limit is not None and clock.elapsed >= options.time_limit
    status = "time_limit" if late else "interrupted"
    result = bound_not_found(problem, method, options.lp, budget)
    return replace(result, status=status, seconds=clock.elapsed)


def info(options: Namespace) -> Reply:
    """Describe a problem: its variables, its constraints, and the method that solve would use."""
    from ..rewriting.profile import profile

    problem = problem_of(options)
    try:
        found = profile(problem)
        measures, about = asdict(found), found.summary()
        if found.most_states_log10:
            about += "\n" if found.has_prices else "\nThe matrix A holds the coefficients of x. "
            about += (
                "Leader decisions with the same state give the follower the same problem. The "
                "budget (--budget) is the maximum number of nodes in a layer of a value network."
            )
    except (NeedsGrid, NeedsRange) as error:
        measures, about = None, str(error)
    names = {"x": [v.name for v in problem.x], "y": [v.name for v in problem.y]}
    names |= {"rows": list(problem.row_names), "leader_rows": list(problem.leader_row_names)}
    fields = {"name": problem.name, **sense_fields(problem), **names, "profile": measures}
    if problem.followers:
        fields["followers"] = {each.name: list(each.variables) for each in problem.followers}
    size = (
        f"{problem.name} has {counted(len(problem.x), 'leader variable')}, "
        f"{counted(len(problem.y), 'follower variable')} and "
        f"{counted(len(problem.b) + len(problem.h), 'constraint')}."
    )
    lines = [size, *_owners(problem), about]
    with contextlib.suppress(InputError, SolverError):  # `valuenet solve` reports these errors.
        structure, method = plan_of(form_to_solve(problem))
        fields |= {"structure": list(structure), "method": method}
        lines.append(" ".join(about_a_method(structure, method)))
    return fields | grid_field(problem.grid), report(lines, problem.grid)


def _network(problem: Problem, options: Namespace, kind: str | None) -> Network:
    from .. import api

    kind = kind or ("reduced" if options.budget is None else "approximate")
    if (kind == "approximate") != (options.budget is not None):
        raise InputError(
            "--kind approximate needs --budget N. The kinds state and reduced take no budget."
        )
    if kind == "approximate":
        settings = _pick(options, "budget", "merge", "order", "strengthen", "time_limit")
        return api.approximate_network(problem, **settings)
    build = api.state_network if kind == "state" else api.reduced_network
    return build(problem, options.order or "natural")


def _bound_of(built: Network, options: Namespace) -> Bound | None:
    """Return the network's bound for the heading of its picture, or `None` without a budget."""
    from .. import api

    if options.budget is None:
        return None
    found = api.bound(built.form.stated, network=built, time_limit=_HEADING_SECONDS)
    return replace(found, budget=options.budget)


def network(options: Namespace) -> Reply:
    """Build a value network, and print its size and its terminal values."""
    if options.output:
        from ..figures import saving

        saving.export_for(options.output, saving.EXPORTS)
    problem = problem_of(options)
    built = _network(problem, options, options.kind)
    if options.output:
        saving.save_network(built, options.output, _bound_of(built, options))
    keys = ("kind", "widths", "terminal_values", "exact", "leader_feasible_only")
    fields = {key: getattr(built, key) for key in keys} | {
        "layers": [s.label for s in built.layers]
    }
    values = [shown(value) for value in built.terminal_values[:_MOST_VALUES]]
    if built.widths[-1] > _MOST_VALUES:
        values.append("…")
    size = (
        f"The {_NETWORK_KINDS[built.kind]} network has {counted(built.nodes, 'node')}, and its "
        f"widest layer has {counted(max(built.widths), 'node')}."
    )
    lines = [f"{size} It is {'exact' if built.exact else 'not exact'}."]
    lines.append(f"Nodes in each layer: {' '.join(map(str, built.widths))}")
    meaning = f"{'' if built.exact else 'limits on '}the follower's optimal values"
    lines.append(f"Terminal values ({meaning}): {' '.join(values)}")
    if built.leader_feasible_only:
        lines.append(LEADER_FEASIBLE_ONLY)
    return fields | grid_field(problem.grid), report(lines, problem.grid)


def bound(options: Namespace) -> Reply:
    """Compute a proven bound on the leader's optimum."""
    from .. import api

    problem, clock = problem_of(options), Deadline()
    result = _supervised(api.bound, problem, options, ignore, **_pick(options, "method", "budget"))
    result = result or _stopped_without_bound(
        problem, options.method, options, clock, options.budget
    )
    return result.to_dict(), result.summary()


def sweep(options: Namespace) -> Reply:
    """Compute the bound at several budgets, or find the smallest budget for a given gap."""
    from .. import api

    if options.output:
        from ..figures import saving

        saving.export_for(options.output, saving.CHART_EXPORTS)
    problem, clock, budgets = problem_of(options), Deadline(), parse_budgets(options.budgets)
    printed: set[tuple[int | None, float | None]] = set()

    def progress(now: Sweep) -> None:
        for point in now.points:
            is_new = (point.budget, point.bound) not in printed
            if is_new and point.budget not in now.unreached and clock.elapsed > QUIET_SECONDS:
                printed.add((point.budget, point.bound))
                line = f"{clock.elapsed:7.1f} s  budget {point.budget}: bound {shown(point.bound)}"
                print(line, file=sys.stderr)

    if options.gap is None:
        result = _supervised(api.sweep, problem, options, progress, budgets=budgets)
    else:
        result = _supervised(
            api.smallest_budget, problem, options, progress, **_pick(options, "gap", "objective")
        )
    result = result or Sweep(
        problem, "", _stopped_without_bound(problem, "hpr", options, clock, None), ()
    )
    if options.gap is None:
        reached = {point.budget: point for point in result.points}
        points = (
            reached.get(b) or _stopped_without_bound(problem, "flow", options, clock, b)
            for b in budgets
        )
        result = replace(result, points=tuple(points))
    fields, text = result.to_dict(), result.summary()
    if options.gap is not None:
        fields |= {"smallest_budget": result.smallest_budget, "undecided": list(result.undecided)}
        text = result.summary_of_search(f"within a gap of {options.gap:.2%}")
    if options.output:
        with shown_if_not_saved(text):
            result.save(options.output)
    return fields, text


@contextlib.contextmanager
def shown_if_not_saved(text: str) -> Iterator[None]:
    """Print the result `text` if saving it to a file fails, so that a long run is not lost."""
    try:
        yield
    except InputError:
        print(text, file=sys.stderr)
        raise


def solve(options: Namespace) -> Reply:
    """Solve to proven optimality. Ctrl-C stops with the best solution and bound so far."""
    clock = Deadline(options.time_limit)
    write_solution = solution_writer(options.output or "")  # Check the extension before solving.
    problem = problem_of(options)
    last_seconds, last_objective = 0.0, None

    def progress(now: Solution) -> None:
        nonlocal last_seconds, last_objective
        is_due = now.seconds > last_seconds + _LINE_SECONDS or now.objective != last_objective
        if now.seconds > _FIRST_LINE_SECONDS and is_due:
            last_seconds, last_objective = now.seconds, now.objective
            print(f"{now.seconds:7.1f} s  {now.progress()}", file=sys.stderr)

    settings = _pick(options, "method", "threads")
    if options.start is not None:
        data = files.read_bytes(options.start)
        with formats.in_file(options.start):
            x, y, _ = read_solution(data, problem)
        followers = {variable.name for variable in problem.y}
        settings["start"] = x | {name: y[name] for name in y if name not in followers}
    result = solve_exactly(problem, time_limit=clock.left, progress=progress, **settings)
    fields, text = result.to_dict(), result.summary()
    if options.output:
        with shown_if_not_saved(text):
            files.write_bytes(options.output, write_solution(problem.title, fields))
    return fields, text


def check(options: Namespace) -> Reply:
    """Check whether a solution from any tool is bilevel feasible."""
    from .. import api

    problem, data = problem_of(options), files.read_bytes(options.solution)
    with formats.in_file(options.solution):
        x, y, claim = read_solution(data, problem)
    verdict = api.check(problem, x, y)
    agrees = claim is None or abs(claim - verdict.objective) <= _CLAIM_TOLERANCE * max(
        1, abs(claim)
    )
    note = "" if agrees else f"\nThe file gives the objective as {shown(claim)}, which is wrong."
    fields = {"feasible": verdict.feasible, **asdict(verdict), "claimed_objective": claim}
    del fields["grid"]
    return fields | grid_field(problem.grid), verdict.summary() + note


def _written(paths: list[Path], problem: Problem, with_aux: bool = True) -> Reply:
    """Return the output of a command that wrote a problem to files, with notes on the format."""
    names = [str(path) for path in paths]
    ending = names[0].lower().removesuffix(".gz").rpartition(".")[2]
    notes = mps_writer.how_it_is_written(problem, ending, with_aux)
    lines = [f"Wrote {' and '.join(names)}.", *(_owners(problem) if with_aux else []), *notes]
    return {"files": names, "notes": notes} | grid_field(problem.grid), report(lines, problem.grid)


def lesson(options: Namespace) -> Reply:
    """Write an interactive lesson on the problem, as one HTML file that works offline."""
    from ..lessons import handouts

    given = _pick(options, "budget", "seed", "time_limit")
    return _wrote(handouts.lesson(problem_of(options), options.output, **given))


def worksheet(options: Namespace) -> Reply:
    """Write a printable worksheet on a small problem, and its answer key."""
    from ..lessons import handouts

    return _wrote(handouts.worksheet(problem_of(options), options.output, seed=options.seed))


def _wrote(paths: list[Path]) -> Reply:
    names = [str(path) for path in paths]
    return {"files": names}, f"Wrote {' and '.join(names)}."


def convert(options: Namespace) -> Reply:
    """Write the problem in another format."""
    problem = problem_of(options)
    with warnings.catch_warnings(action="ignore", category=FileNote):  # The output lists them.
        return _written(files.write(problem, options.output), problem)


def export(options: Namespace) -> Reply:
    """Write the problem with a network's flow constraints added, for MibS or a MIP solver."""
    from ..bounds.export import with_each_followers_rows, with_flow_rows
    from ..bounds.settings import Settings
    from ..curves.builders.by_follower import builder_by_follower
    from ..network.algorithm1_reduction import reduced

    stated = problem_of(options)
    if not form_of(stated).origin.is_exact:
        raise InputError(
            "A network cannot represent this pessimistic follower exactly, so the file would "
            "describe a different problem. Use `valuenet convert` to write the problem without "
            "flow constraints."
        )
    settings = Settings(options.merge, options.order, options.strengthen)
    deadline = Deadline(options.time_limit)
    several = builder_by_follower(form_of(stated), settings, deadline)
    if several is not None:
        networks = [reduced(each) for each in several.networks_within(options.budget, deadline)[0]]
        problem = with_each_followers_rows(several.models.form, several.parts, networks)
    else:
        problem = with_flow_rows(_network(stated, options, None))
    if stated.products or stated.has_pessimist:
        note = "note: the file is based on the linear, optimistic form of the problem."
        print(note, file=sys.stderr)
    if not options.single_level:
        return _written(files.write(problem, options.output), problem)
    ending = Path(options.output).suffix[1:].lower()
    writer = choose({"mps": mps_writer.mps_alone, "lp": mps_writer.lp_alone}, ending, "ending")
    files.write_bytes(options.output, writer(problem))
    return _written([options.output], problem, with_aux=False)


def generate(options: Namespace) -> Reply:
    """Generate a random problem. The same seed always gives the same problem."""
    grid = parse_grid(options.parameters)
    if many := [name for name, values in grid.items() if len(values) > 1]:
        raise InputError(f"{many[0]} has several values. Give one, or use `valuenet study`.")
    parameters: dict[str, Any] = {name: values[0] for name, values in grid.items()}
    problem = generators.generate(options.family, **{"seed": options.seed, **parameters})
    if options.output:
        return _written(files.write(problem, options.output), problem)
    return to_dict(problem), write_json(problem).decode().rstrip()
