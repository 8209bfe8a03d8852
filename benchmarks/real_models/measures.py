"""What is measured on one case. Each measure gives one row of a table, by column."""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from harness.launch import Fault, Run, run_ours, run_peer

from mcdm_wsm.program import Program
from real_models import bounds, cases

Row = dict[str, Any]


def target(program: Program) -> float:
    return 0.02 if program.integer.any() else 0.01


def race(case: str, args: Namespace) -> Row:
    """The time to prove the gap, for us and for the fastest plain loop."""
    program, row = cases.program(case), {}
    if args.side != "ours":
        algorithm, peer = _fastest_loop(case, args.peer_limit, args.reuse)
        row |= {"loop s": peer.cpu, "loop": "stopped" if peer.stopped else algorithm}
        row |= {"loop solves": peer.solves, "loop gap": peer.details.get("gap")}
    if args.side != "peer":
        ours = _ours(program, args, time_limit=args.time_limit, limit=args.peer_limit)
        row |= _beside_empty_chain(
            ours, args, partial(_ours, program, args, time_limit=args.time_limit)
        )
        if not ours.stopped:
            bounds.reached(ours, target(program))
            row |= {"solves": ours.solves, "gap": ours.details["gap"], "points": len(ours.points)}
    if args.side == "both" and not (peer.stopped and ours.stopped):
        if not (peer.stopped or ours.stopped):
            bounds.consistent(ours, peer)
        row |= {"ratio": peer.cpu / ours.cpu}
    return row


def exact(case: str, args: Namespace) -> Row:
    """The time for all extreme points."""
    if args.side == "peer":
        return {}
    run = partial(run_ours, cases.program(case), "extreme")
    if (ours := run(limit=args.peer_limit)).stopped:
        raise Fault("ours was stopped")
    bounds.reached(ours, 0)
    if len(ours.points) != cases.EXTREME_POINTS.get(case, len(ours.points)):
        raise Fault(f"ours has {len(ours.points)} points, not {cases.EXTREME_POINTS[case]}")
    return {"solves": ours.solves, "points": len(ours.points)} | _beside_empty_chain(
        ours, args, run
    )


def _beside_empty_chain(ours: Run, args: Namespace, run: Callable[..., Run]) -> Row:
    """Our time, and with --empty-chain that of the same run with no accelerator.

    That run is stopped once it has lost, so a gain of 1 or more may be a lower bound.
    """
    row: Row = {"ours s": ours.cpu, "ours": "stopped" if ours.stopped else "done"}
    if args.empty_chain:
        plain = run(empty_chain=True, limit=max(ours.cpu, 1.0))
        row |= {"empty chain s": plain.cpu, "gain of chain": plain.cpu / ours.cpu}
    return row


def early(case: str, args: Namespace) -> Row:
    """What ``gap=0`` gives in the time of one plain exact solve."""
    program = cases.program(case)
    plain = _single(program, args)
    seconds = min(plain.wall, args.cap)
    row = {"limit s": seconds, "one solve": plain.details["status"]}
    if args.side != "peer":
        ours = _ours(program, args, 0, time_limit=seconds)
        points, gap = bounds.feasible(ours), ours.details["gap"]
        row |= {"wall s": ours.wall, "points": len(points), "gap": gap}
        if args.side == "both" and gap is not None:
            _, loop = _fastest_loop(case, args.peer_limit, reuse=True)
            if not loop.stopped:
                bounds.consistent(ours, loop)
        row |= {"met": len(points) >= 3 and gap is not None}
    return row


def checkpoint(case: str, args: Namespace) -> Row:
    """The time that checkpoints add, between the better of two runs with and two without."""
    if args.side == "peer":
        return {}
    program = cases.program(case)
    runs = [_ours(program, args, checkpoint=folder) for folder in (None, "saved") * 2]
    for run in runs:
        bounds.reached(run, target(program))
    row = {}
    for clock in ("cpu", "wall"):
        without, saving = (min(getattr(run, clock) for run in runs[i::2]) for i in (0, 1))
        row |= {f"{clock} s": without, f"{clock} added %": 100 * (saving / without - 1)}
    return row | {"met": max(row["cpu added %"], row["wall added %"]) < 5}


def memory(case: str, args: Namespace) -> Row:
    """The peak memory that solving adds. Ours includes the stored solutions."""
    program, row = cases.program(case), {}
    if args.side != "ours":
        plain = _single(program, args)
        row |= {"one solve MB": _added(plain), "one solve": plain.details["status"]}
    if args.side != "peer":
        ours = _ours(program, args, time_limit=args.cap)
        row |= {"ours MB": _added(ours), "ours": ours.details["status"]}
        row |= {"points": len(bounds.feasible(ours))}
    if args.side == "both":
        row |= {"times": row["ours MB"] / row["one solve MB"]}
        row |= {"met": row["times"] <= 2}
    return row


def _added(run: Run) -> float:
    return run.megabytes - run.details["megabytes_before"]


def _ours(program: Program, args: Namespace, gap: float | None = None, **options: Any) -> Run:
    gap = target(program) if gap is None else gap
    given = {name: value for name, value in options.items() if value is not None}
    if args.exact:
        return run_ours(program, f"extreme:gap={gap}", **given)
    return run_ours(program, "extreme", gap=gap, **given)


def _single(program: Program, args: Namespace) -> Run:
    reuse = args.reuse or args.side == "ours"
    return run_peer("sandwich", sys.executable, program, reuse, limit=args.cap)


def _fastest_loop(case: str, limit: float, reuse: bool) -> tuple[str, Run]:
    """Each algorithm is stopped once it has lost, so the likely winner goes first."""
    program, runs = cases.program(case), {}
    algorithms = (
        ("dual", "ipm", "primal")
        if case.startswith(("oemof", "pypsa"))
        else ("primal", "ipm", "dual")
    )
    for algorithm in ("mip",) if program.integer.any() else algorithms:
        task = {"algorithm": algorithm, "gap": target(program), "limit": limit}
        runs[algorithm] = run_peer("sandwich", sys.executable, program, reuse, **task)
        limit = min(limit, runs[algorithm].cpu)
    return min(runs.items(), key=lambda entry: (entry[1].stopped, entry[1].cpu))
