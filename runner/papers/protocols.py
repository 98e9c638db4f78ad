"""A paper's protocols as grids, with each published figure tied to the cells that measure it."""

import csv
import json
import tomllib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.verdicts import MAIN, READING, RIVAL
from ..errors import JobError, brief, suggestion
from ..grid.grid import Grid
from ..grid.load import load_grid
from ..grid.methods import Method
from ..grid.problems import GridProblem
from ..job.job_file import BUNDLED
from ..job.model import INDEPENDENT
from ..job.names import find
from ..store.ids import cell_id
from ..text import plain

Row = dict[str, Any]


@dataclass(frozen=True)
class Protocol:
    name: str
    grids: list[Grid]
    figures: list[Row]  # for the manifest


@dataclass(frozen=True)
class _Job:
    grid: Grid
    protocol_runs: int
    shortened: bool  # its stop rule is not the paper's


def papers() -> dict[str, Row]:
    paths = sorted(BUNDLED.glob("*/paper.toml"))
    return {path.parent.name: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}


def protocol(
    name: str,
    tables: Sequence[str],
    quick: bool,
    seeds: int | None,
    seeding_of: Callable[[str], str] = lambda _: INDEPENDENT,
) -> Protocol:
    """`seeding_of` gives the seeding of the folder that a protocol of this name will run in."""
    known = papers()
    if (found := find(name, [*known, "all"])) is None:
        raise JobError(f"unknown paper {brief(name)}; {suggestion(name, [*known, 'all'])}")
    if found == "all" and tables:
        raise JobError("--table needs one paper, not all")
    result = Protocol(f"reproduce-{found}", [], [])
    seeding = seeding_of(result.name)
    for key, paper in known.items():
        if found not in (key, "all"):
            continue
        with (BUNDLED / key / "published.csv").open(encoding="utf-8", newline="") as stream:
            published = list(csv.DictReader(stream))
        for table in _chosen(paper["tables"], tables):
            jobs = [
                job
                for name in table["jobs"]
                if (job := _job(key, name, paper, quick, seeds, seeding))
            ]
            result.grids.extend(job.grid for job in jobs)
            rows = [row for row in published if row["table"] == table["name"]]
            result.figures.extend(_figures(key, paper, table, rows, jobs))
    if not result.grids:
        raise JobError("this table is too long for --quick; use --seeds 1 instead")
    return result


def _chosen(tables: list[Row], wanted: Sequence[str]) -> list[Row]:
    names = [table["name"] for table in tables]
    chosen = set()
    for word in wanted:
        if (name := find(plain(word).removeprefix("table"), names)) is None:
            raise JobError(f"no table {brief(word)}; choose from {', '.join(names)}")
        chosen.add(name)
    return [table for table in tables if table["name"] in chosen or not wanted]


def _job(
    key: str, name: str, paper: Row, quick: bool, seeds: int | None, seeding: str
) -> _Job | None:
    path = BUNDLED / key / f"{name}.toml"
    runs = tomllib.loads(path.read_text(encoding="utf-8"))["seeds"]
    changes = dict(paper["quick"].get(name, {})) if quick else {}
    if changes.pop("skip", False):
        return None
    if seeds or quick:
        changes["seeds"] = min(seeds or changes.get("seeds", paper["quick"]["seeds"]), runs)
    return _Job(load_grid(path, changes | {"seeding": seeding}), runs, "stop" in changes)


def _figures(key: str, paper: Row, table: Row, rows: list[Row], jobs: list[_Job]) -> Iterator[Row]:
    cells = [(job, m, c) for job in jobs for c in job.grid.problems for m in job.grid.methods]
    quoted = {(*_problem(row), _our_name(row, paper)) for row in rows}
    covered = set()
    for row in rows:
        reading = table.get("reading", {}) | paper.get("measures", {}).get(row["measure"], {})
        name, own = _our_name(row, paper), row["algorithm"].partition("(")[0] in paper["methods"]
        by_method: dict[str, list[tuple[_Job, Method, GridProblem]]] = {}
        for cell in cells:
            if _measures(cell[2], row, paper, reading):
                by_method.setdefault(cell[1].label, []).append(cell)
        unjudged = paper.get("not_judged", {}).get(row["measure"]) if own else None
        figure = {
            **row,
            "paper": key,
            "title": table["title"],
            "dimension": int(row["dimension"]),
            "published": row["value"],
            "note": "; ".join(filter(None, (row["note"], unjudged))),
            "reading": reading,
            "judged": not unjudged,
        }
        ours = [found for label, found in by_method.items() if name in (label, found[0][1].name)]
        for index, found in enumerate(ours or [[]]):
            yield _tied(figure, found, RIVAL if not own else READING if index else MAIN)

        # Rivals that we run, and that the paper does not quote for this problem.
        measure = row["measure"].replace("iterations", "evaluations")
        for label, found in by_method.items():
            method, slot = found[0][1], (*_problem(row), label, measure)
            unquoted = (*_problem(row), method.name) not in quoted
            if own and unquoted and method.name not in paper["methods"] and slot not in covered:
                covered.add(slot)
                yield _tied(
                    figure | {"published": "", "note": "", "measure": measure}, found, RIVAL
                )


def _tied(figure: Row, found: list[tuple[_Job, Method, GridProblem]], role: str) -> Row:
    tied = {key: value for key, value in figure.items() if key != "value"}
    tied |= {
        "role": role,
        "cells": [cell_id(method.id, problem.id) for _, method, problem in found],
    }
    if found:
        job, method, _ = found[0]
        tied |= {"protocol_runs": job.protocol_runs, "shortened": job.shortened}
        if role == READING or not figure["published"]:
            tied["algorithm"] = method.label
    return tied


def _problem(row: Row) -> tuple[str, str, str]:
    return row["function"], row["dimension"], row["domain"]


def _our_name(row: Row, paper: Row) -> str:
    return paper.get("names", {}).get(row["algorithm"], row["algorithm"])


def _measures(problem: GridProblem, row: Row, paper: Row, reading: Row) -> bool:
    """Is this the problem that a published row is about?"""
    functions = paper.get("groups", {}).get(row["function"], [row["function"]])
    if problem.definition.name not in functions or problem.dimension != int(row["dimension"]):
        return False
    if reading.get("iterations", problem.stop.iterations) != problem.stop.iterations:
        return False
    box = [json.loads(side) for side in row["domain"].split("x") if side]
    return not box or np.allclose(problem.full_box, box)
