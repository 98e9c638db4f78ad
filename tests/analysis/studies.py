"""Real result folders with several problems and scenarios, whose errors a test chooses."""

from collections import Counter

from formicary.runner.analysis.analysis import Analysis
from formicary.runner.analysis.experiment import Experiment
from formicary.runner.store.folder import ResultFolder
from tests.scripted import scripted
from tests.support import run_here

SHIFT = 1


def analysis_of(out="out", reference=None):
    return Analysis(Experiment(ResultFolder(out)), reference)


def one_problem(reference=None, **errors):
    """`errors[label]` holds the final error of each seed."""
    scripted({label: [(1, error) for error in own] for label, own in errors.items()})
    return analysis_of(reference=reference)


def study(errors, moved=None):
    """`errors[label][problem]` holds the final errors of a cell; `moved`, those after a shift."""
    problems = next(iter(errors.values()))
    made = Counter()

    def search(objective, box, budget, rng, script=""):
        dimension = len(box)  # problem i has dimension i + 1
        shift = round(1e6 - objective([1e6] * dimension))
        key = script, dimension, shift
        error = (moved if shift else errors)[script][dimension - 1][made[key]]
        made[key] += 1
        objective([error + shift] * dimension)

    line = {"name": lambda x: x[0], "box": [0, 1e6], "optimum": 0}
    job = {
        "algorithms": [{"name": search, "label": label, "script": label} for label in errors],
        "functions": [
            line | {"optimum_at": 0, "label": f"line{size}", "dimensions": size}
            for size in range(1, len(problems) + 1)
        ],
        "scenarios": ["standard", *([{"name": "moved", "shift": SHIFT}] if moved else [])],
        "seeds": len(problems[0]),
        "stop": {"evaluations": 2},
    }
    run_here(job, "out")
    return analysis_of()


def ranked(*orders, seeds=1):
    """A problem for each order: in "bac", every run of b beats all of a, and those beat c."""
    return study(
        {
            label: [[10 * order.index(label) + 1 + s for s in range(seeds)] for order in orders]
            for label in sorted(orders[0])
        }
    )
