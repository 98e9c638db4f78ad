"""What a worker does with a task: run its stacks, and hand back one Parquet part."""

import traceback
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import IO

from ..engine.own_objective import BadValueError
from ..engine.probe import Answer, answer
from ..engine.rows import rows_of
from ..engine.stack import run_stack
from ..grid.grid import Grid
from ..grid.methods import Method
from ..grid.problems import GridProblem
from ..store.code_records import CodeRecord
from ..store.failures import Failure
from ..store.ids import cell_id
from ..store.parts import encode
from ..usercode.code import Code
from ..usercode.file_code import edited_meanwhile
from ..usercode.observation import before_calls, observe
from ..usercode.origin import describe
from .tasks import TASK_SECONDS, Stack, Task


@dataclass
class TaskResult:
    part: bytes = b""
    runs: int = 0
    evaluations: int = 0
    failures: list[Failure] = field(default_factory=list)
    unstarted: list[Stack] = field(default_factory=list)  # the task took longer than planned
    objective_seconds: float = 0.0
    observed: list[CodeRecord] = field(default_factory=list)  # what was learnt of own code
    raised_together: list[Failure] = field(default_factory=list)  # then tried one by one
    answer: Answer | None = None  # to the task's probe


def run_task(
    grid: Grid, task: Task, on_progress: Callable[[int], None], crash_log: IO[str] | None = None
) -> TaskResult:
    if task.probe:
        return TaskResult(answer=answer(grid, task.probe, crash_log))
    own = _own_code(grid, task)
    for code in own.values():
        before_calls(code)
    result, batches, waiting = TaskResult(), [], deque(task.stacks)
    deadline = monotonic() + TASK_SECONDS
    while waiting and monotonic() < deadline:
        stack = waiting.popleft()
        seeds, rest = stack.seeds[: stack.cost.largest], stack.seeds[stack.cost.largest :]
        if rest:
            waiting.appendleft(stack.with_seeds(rest))
        method, problem = grid.methods[stack.method], grid.problems[stack.problem]
        try:
            outcome = run_stack(
                method,
                problem,
                seeds,
                on_progress=lambda count: on_progress(result.evaluations + count),
                crash_log=crash_log,
            )
        except (Exception, SystemExit) as error:
            if edited_meanwhile(method.code, problem.code):
                waiting.appendleft(stack.with_seeds(seeds))
            elif len(seeds) == 1:
                result.failures += _raised(grid, stack, seeds[0], error)
            else:  # the method failed; alone, each run shows whether it was the cause
                result.raised_together += _raised(grid, stack, seeds[0], error)
                waiting.appendleft(
                    Stack(stack.method, stack.problem, seeds, stack.cost._replace(largest=1))
                )
            continue
        if edited_meanwhile(method.code, problem.code):  # again, from the job's own copy
            waiting.appendleft(stack.with_seeds(seeds))
            continue
        batches.append(rows_of(method, problem, outcome))
        result.runs += len(batches[-1])
        result.evaluations += int(outcome.run_state.evaluations.sum())
        result.objective_seconds += outcome.objective_seconds
        if outcome.first and problem.code_id:
            samples = {problem.id_without_stop: outcome.first}
            result.observed.append(CodeRecord(problem.code_id, samples=samples))
        for position, cause in outcome.errors.items():
            result.failures += _raised(grid, stack, seeds[position], cause)
    result.observed += [observe(code, code_id) for code_id, code in own.items()]
    result.part, result.unstarted = encode(batches) if result.runs else b"", list(waiting)
    return result


def _own_code(grid: Grid, task: Task) -> dict[str, Code]:
    """The own code that a task runs, by its id."""
    used: list[Method | GridProblem] = [grid.methods[stack.method] for stack in task.stacks]
    used += [grid.problems[stack.problem] for stack in task.stacks]
    return {item.code_id: item.code for item in used if item.code and item.code_id}


def failures_of(
    grid: Grid, stack: Stack, seeds: Sequence[int], error: str, details: str = ""
) -> list[Failure]:
    method, problem = grid.methods[stack.method], grid.problems[stack.problem]
    cell = cell_id(method.id, problem.id), method.label, problem.function, problem.dimension
    return [Failure(*cell, problem.scenario.name, seed, error, details) for seed in seeds]


def _raised(grid: Grid, stack: Stack, seed: int, error: BaseException) -> list[Failure]:
    line = str(error) if isinstance(error, BadValueError) else describe(error)
    details = "".join(traceback.format_exception(error))[-4000:]
    return failures_of(grid, stack, [seed], line[:500], details)
