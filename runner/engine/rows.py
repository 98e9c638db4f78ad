"""Finished runs as rows of the store's schema."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from ...algorithms.core.arena import Integers
from ..grid.methods import Method
from ..grid.problems import Case
from ..store.schema import SCHEMA, cell_id, run_id
from .run_state import Reason
from .stack import Outcome

REASONS = [reason.name.lower() for reason in Reason]


def rows_of(method: Method, case: Case, outcome: Outcome) -> pa.RecordBatch:
    tally, runs, cell = outcome.tally, len(outcome.seeds), cell_id(method.id, case.id)
    unknown, missed = np.isnan(tally.optimum), ~outcome.success
    shared = {
        "cell_id": cell,
        "algorithm": method.label,
        "parameters": json.dumps(method.parameters),
        "function": case.function,
        "dimension": case.dimension,
        "scenario": case.scenario.name,
    }
    columns: dict[str, Any] = {name: [value] * runs for name, value in shared.items()}
    columns |= {
        "run_id": [run_id(cell, seed) for seed in outcome.seeds],
        "seed": outcome.seeds,
        "best_f": outcome.best_f,
        "error": pa.array(outcome.error, mask=unknown),
        "optimum": pa.array(outcome.sign * tally.optimum, mask=unknown),
        "best_x": _lists(tally.best_x, np.full(runs, case.dimension)),
        "evaluations": tally.evaluations,
        "iterations": tally.iterations,
        "success": pa.array(outcome.success, mask=unknown),
        "evaluations_to_target": pa.array(tally.evaluations_to_target, mask=missed),
        "iterations_to_target": pa.array(tally.iterations_to_target, mask=missed),
        "stop_reason": [REASONS[reason] for reason in tally.reason.tolist()],
        "seconds": tally.seconds,
        "diagnostics": _diagnostics(outcome),
        **_traces(outcome, case.stop.checkpoints),
    }
    batch = pa.RecordBatch.from_pydict(columns, SCHEMA)
    return batch.filter(tally.reason != Reason.FAILED) if outcome.errors else batch


def _traces(outcome: Outcome, checkpoints: tuple[int, ...]) -> dict[str, pa.Array]:
    tally, marks = outcome.tally, outcome.marks
    runs = len(tally.position)
    # Marks that a run did not reach take its last count and its final best.
    reached = marks < tally.evaluations[:, None]
    counts = np.where(reached, marks, tally.evaluations[:, None])
    best = outcome.signed(np.where(reached, tally.trace, tally.best_f[:, None]))
    lengths = reached.sum(1) + (tally.evaluations > 0)
    columns, every = marks.searchsorted(checkpoints), np.full(runs, len(checkpoints))
    return {
        "trace_evaluations": _lists(counts, lengths),
        "trace_best": _lists(best, lengths),
        "checkpoint_evaluations": _lists(np.tile(marks[columns], (runs, 1)), every),
        "checkpoint_best": _lists(best[:, columns], every),
    }


def _lists(table: Any, lengths: Integers) -> pa.Array:
    """The first `lengths[row]` entries of each row."""
    offsets = np.concatenate([[0], lengths.cumsum()]).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, table[np.arange(table.shape[1]) < lengths[:, None]])


def _diagnostics(outcome: Outcome) -> list[str]:
    # Counters at 0 are left out: whether one exists at all can depend on the stack.
    counters = {name: counts.tolist() for name, counts in sorted(outcome.diagnostics.items())}
    if not counters:
        return ["{}"] * len(outcome.seeds)
    return [
        json.dumps({name: counts[run] for name, counts in counters.items() if counts[run]})
        for run in range(len(outcome.seeds))
    ]
