"""The planned cells of a manifest, named so that different things never share a name."""

from collections import defaultdict
from typing import Any

import pandas as pd

from ..store.manifest import CaseRecord, Manifest, MethodRecord

PROBLEM = ["function", "dimension", "scenario"]


def cell_table(manifest: Manifest) -> pd.DataFrame:
    methods: dict[str, MethodRecord] = {}
    cases: dict[str, CaseRecord] = {}
    pairs: dict[str, tuple[str, str]] = {}
    for grid in manifest.grids:
        for cell, method, case in grid.cells():
            methods.setdefault(method.id, method)
            cases.setdefault(case.id, case)
            pairs[cell] = method.id, case.id
    by_method = pd.DataFrame(
        {"algorithm": _method_names(list(methods.values())), "method": range(len(methods))},
        index=list(methods),
    )
    by_case = pd.DataFrame(map(_case_row, cases.values()), index=list(cases))
    by_case = by_case.assign(function=_case_names(list(cases.values())), problem=range(len(cases)))
    cells = pd.DataFrame(pairs.values(), columns=["method_id", "case_id"]).assign(
        cell_id=list(pairs)
    )
    cells = cells.join(by_method, on="method_id").join(by_case, on="case_id")
    return cells.sort_values(["problem", "method"], ignore_index=True)


def stop_text(stop: dict[str, Any]) -> str:
    return ", ".join(_stop_phrases(stop))


def box_text(box: list[list[float]]) -> str:
    sides = [f"[{lower:g}, {upper:g}]" for lower, upper in box]
    return " × ".join(sides if len(sides) <= 3 else [*sides[:2], "..."])


def _stop_phrases(stop: dict[str, Any]) -> list[str]:
    phrases = [f"{stop[key]:,} {key}" for key in ("evaluations", "iterations") if key in stop]
    if "seconds" in stop:
        phrases.append(f"{stop['seconds']:g} seconds")
    if "grid_step" in stop:
        phrases.append(f"grid step {stop['grid_step']:g}")
    relative = f" + {stop['relative_target']:g} |optimum|" if stop["relative_target"] else ""
    phrases.append(f"target {stop['target']:g}{relative}")
    if not stop["stop_at_target"]:
        phrases.append("no early stop")
    if "checkpoints" in stop:
        phrases.append(f"checkpoints {'/'.join(map(str, stop['checkpoints']))}")
    return phrases


def _case_row(case: CaseRecord) -> dict[str, Any]:
    same = ("dimension", "scenario", "bounds", "shifted", "rotated", "misses_optimum", "maximize")
    return {name: getattr(case, name) for name in same} | {
        "plain_function": case.function,
        "box": box_text(case.box),
        "stop": stop_text(case.stop),
        "target": case.stop["target"],
        "relative_target": case.stop["relative_target"],
        "stop_at_target": case.stop["stop_at_target"],
        "equal_budgets": not {"iterations", "seconds", "grid_step"} & case.stop.keys(),
    }


def _method_names(methods: list[MethodRecord]) -> list[str]:
    labels = pd.Series([method.label for method in methods])
    return [
        f"{method.label} [{method.id[:6]}]" if clash else method.label
        for method, clash in zip(methods, labels.duplicated(keep=False), strict=True)
    ]


def _case_names(cases: list[CaseRecord]) -> list[str]:
    """Cases that merged folders give one name are marked with what sets each apart."""
    namesakes = defaultdict(list)
    for case in cases:
        namesakes[case.function, case.dimension, case.scenario].append(case)
    names = {}
    for group in namesakes.values():
        if len(group) == 1:
            names[group[0].id] = group[0].function
            continue
        traits = [[*_stop_phrases(case.stop), f"box {box_text(case.box)}"] for case in group]
        common = set.intersection(*map(set, traits))
        marks = [", ".join(trait for trait in own if trait not in common) for own in traits]
        for case, mark in zip(group, marks, strict=True):
            told_apart = marks.count(mark) == 1
            suffix = mark if told_apart else f"{mark} {case.id[:6]}".strip()
            names[case.id] = f"{case.function} [{suffix}]" if suffix else case.function
    return [names[case.id] for case in cases]
