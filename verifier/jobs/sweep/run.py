"""The job: from a family to a finished table."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial

from verifier.arithmetic.numbers import Number, text, whole
from verifier.base.budget import DEFAULT_TIMEOUT, valid_timeout
from verifier.base.errors import InputError
from verifier.base.streams import open_closed_streams
from verifier.files.atomic import PathLike
from verifier.files.decoding import naming
from verifier.jobs.certify import PAPER_RADIUS
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.jobs.sweep.cluster import cluster
from verifier.jobs.sweep.draws import RandomDraws, Sample
from verifier.jobs.sweep.grid import Grid
from verifier.jobs.sweep.member import evaluate
from verifier.jobs.sweep.scheduling import Pool, check_workers, in_order
from verifier.jobs.sweep.summary import Sweep, load_sweep
from verifier.jobs.sweep.values import MAX_MEMBERS, Values
from verifier.jobs.sweep.writer import check_table_path, open_table
from verifier.problem.radius import valid_radius

MAX_WORKERS = 1024
# A worker is killed after twice its member's time limit, and this long for starting up.
_GRACE_SECONDS = 30


def sweep(
    family: ConfigurationLike | RandomDraws,
    output: PathLike,
    *,
    vary: Mapping[str, Values] | None = None,
    radius: Number | None = None,
    max_order: int | None = None,
    isolate_up_to: Number = PAPER_RADIUS,
    timeout: float | None = DEFAULT_TIMEOUT,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Certify and audit each member of a family into the CSV file `output`, or finish doing so.

    The family is random draws, or a configuration with the fields to `vary`, such as
    {"q2": [1, 2], "separation": "1e-6:0.1:6:log"}. `timeout` is for each member. The work runs on `workers`
    processes (by default, one a core), on the Dask cluster of `scheduler`, or on an `executor` of yours.
    `progress` is called with the number done and the total. `radius`, `max_order` and `isolate_up_to` are
    as in `certify`.
    """
    members = _members(family, vary, radius, max_order)
    with naming("isolate_up_to"):
        limit = valid_radius(isolate_up_to)
    patience = 2 * valid_timeout(timeout) + _GRACE_SECONDS
    check_table_path(output)
    open_closed_streams()
    name, size = _name(members, limit), members.size
    advance = progress or (lambda done, total: None)
    with (
        _pool(workers, scheduler, executor, patience) as pool,
        open_table(output, name, members.parameters, size) as table,
    ):
        kept = table.done
        advance(kept, size)
        if kept < size:
            check_workers(pool)
        rows = (members.member(index).row(name, index + 1, size) for index in range(kept, size))
        work = partial(evaluate, isolate_up_to=limit, timeout=timeout)
        with closing(in_order(pool, work, rows)) as results:
            for row in results:
                table.append(row)
                advance(table.done, size)
        return replace(load_sweep(output), computed=size - kept)


def _members(
    family: ConfigurationLike | RandomDraws,
    vary: Mapping[str, Values] | None,
    radius: Number | None,
    max_order: int | None,
) -> Grid | Sample:
    members: Grid | Sample
    if isinstance(family, RandomDraws):
        if vary:
            raise InputError("vary: random draws have no field to vary. Give a configuration, or drop vary.")
        members = Sample(family, radius, max_order)
    else:
        base = as_configuration(family, radius, max_order)
        if not vary or not isinstance(vary, Mapping):
            raise InputError("vary: there is no field to vary. Give one with its values, such as q1=1:2:5.")
        members = Grid(base, vary)
        for field, fixed in (("radius", radius), ("max_order", max_order)):
            if fixed is not None and field in members.parameters:
                raise InputError(f"{field}: it is both fixed and varied. Drop one of the two.")
    if members.size > MAX_MEMBERS:
        raise InputError(f"the family has more than {MAX_MEMBERS:,} members, which is the limit. Give fewer.")
    return members


def _name(members: Grid | Sample, limit: Fraction) -> str:
    """What tells one sweep's table from another's. Stored tables depend on it, so it must not change."""
    definition = json.dumps({**members.definition(), "isolate_up_to": text(limit)}, sort_keys=True)
    return f"s{hashlib.sha256(definition.encode()).hexdigest()[:16]}"


@contextmanager
def _pool(
    workers: int | None, scheduler: str | None, executor: Executor | None, patience: float
) -> Iterator[Pool]:
    from loky import cpu_count

    from verifier.jobs.sweep.processes import Processes, affordable

    count = cpu_count() if workers is None else whole(workers, "workers", 1, MAX_WORKERS)
    if scheduler is not None:
        if workers is not None or executor is not None:
            raise InputError("scheduler: a cluster brings its own workers. Drop workers, or the scheduler.")
        with cluster(scheduler) as pool:
            yield pool
    elif executor is not None:
        if not isinstance(executor, Executor):
            raise InputError(
                "executor: this is not a concurrent.futures.Executor. Give one, or leave it out."
            )
        yield Pool(executor, count, BrokenExecutor)
    else:
        count = affordable(count)
        with Processes(count, patience) as processes:
            yield Pool(processes, count, BrokenExecutor)
