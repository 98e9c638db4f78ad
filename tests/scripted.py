"""Real result folders whose runs end as a test says."""

from formicary.algorithms.core.streams import generator
from tests.support import run_here


def scripted(outcomes, out="out"):
    """`outcomes[label][seed]` is (n, error): the run finds `error` at its nth evaluation of 100."""
    seeds = len(next(iter(outcomes.values())))

    def search(objective, box, budget, rng, script=""):
        first = rng.random()
        seed = next(seed for seed in range(seeds) if generator(seed, 0).random() == first)
        found_at, error = outcomes[script][seed]
        for count in range(1, budget + 1):
            objective([error if count >= found_at else 1000])

    job = {
        "algorithms": [{"name": search, "label": label, "script": label} for label in outcomes],
        "functions": {"name": lambda x: x[0], "label": "line", "box": [[0, 1000]], "optimum": 0},
        "seeds": seeds,
        "seeding": "shared",  # `search` knows a run by its first random number
        "stop": {"evaluations": 100},
    }
    return run_here(job, out)
