"""pygmo's optimizers for a single objective."""

import ast
import math
import re
from typing import Any

from .attempt import Attempt
from .library import FROM_BUDGET, Library, Option

POPULATIONS = {
    **dict.fromkeys(("de", "sade", "de1220", "pso", "pso_gen", "gwo", "sga", "sea", "ihs"), 20),
    **dict.fromkeys(("bee_colony", "cmaes", "xnes"), 20),
    "gaco": 63,  # the size of its kernel
    **dict.fromkeys(("simulated_annealing", "compass_search", "nlopt"), 1),
}
SCHEDULES = {"simulated_annealing": "n_T_adj", "compass_search": "max_fevals", "nlopt": None}
KINDS = {"int": int, "float": float, "bool": bool}


class Pygmo(Library):
    name, module_name, install, effort = "pygmo", "pygmo", "pip install pygmo", 3

    def optimizers(self) -> dict[str, str]:
        return {name: self._text(name).split("\n\n")[1].split("\n")[0] for name in POPULATIONS}

    def options(self, optimizer: str) -> dict[str, Option]:
        """Read from the docstring, since a compiled class has no signature."""
        text, own = self._text(optimizer), {}
        for name, default in re.findall(r"(\w+) ?= ?(\[.*?\]|[^,)]+)", text.partition("\n")[0]):
            if name != "seed":
                described = re.search(rf"^ +{name} \((?::class:)?`*(\w*).*?\): (.+)$", text, re.M)
                kind, doc = described.groups() if described else ("", "")
                own[name] = Option(_literal(default), KINDS.get(kind), doc)
        if schedule := SCHEDULES.get(optimizer, "gen"):
            own[schedule] = Option(None, int, FROM_BUDGET)
        if "force_bounds" in own:
            own["force_bounds"] = Option(None, bool, "unset: true under hard bounds")
        return own | {"pop_size": Option(POPULATIONS[optimizer], int, "size of the population")}

    def leaves_box(self, optimizer: str) -> bool:
        return optimizer in ("cmaes", "xnes")

    def minimize(self, optimizer: str, settings: dict[str, Any], attempt: Attempt) -> None:
        size = settings.pop("pop_size", POPULATIONS[optimizer])
        if not 1 <= size <= 100_000:
            raise ValueError(f"pop_size must be from 1 to 100,000, not {size}")
        if schedule := SCHEDULES.get(optimizer, "gen"):
            pace = _pace(optimizer, settings, size, len(attempt.lower))
            settings.setdefault(schedule, max(math.ceil((attempt.budget - size) / pace), 1))
        if optimizer not in ("compass_search", "nlopt"):
            settings["seed"] = attempt.seed
        if self.leaves_box(optimizer):
            settings.setdefault("force_bounds", attempt.bounded)
        algorithm = self.module.algorithm(getattr(self.module, optimizer)(**settings))
        seed = int(attempt.rng.integers(2**31))
        algorithm.evolve(self.module.population(_Problem(attempt), size, seed=seed))

    def _text(self, optimizer: str) -> str:
        return str(getattr(self.module, optimizer).__doc__)


class _Problem:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt

    def fitness(self, x: Any) -> list[float]:
        return [self._attempt.value(x)]

    def get_bounds(self) -> tuple[Any, Any]:
        return self._attempt.lower, self._attempt.upper

    def __deepcopy__(self, _: object) -> "_Problem":
        return self  # pygmo copies its problems, and all copies must reach the one meter


def _pace(optimizer: str, settings: dict[str, Any], size: int, dimension: int) -> int:
    """The evaluations in one unit of the optimizer's schedule."""
    if optimizer == "simulated_annealing":
        return max(settings.get("n_range_adj", 10) * settings.get("bin_size", 10) * dimension, 1)
    return {"bee_colony": 2 * size, "sea": 1, "ihs": 1, "compass_search": 1}.get(optimizer, size)


def _literal(text: str) -> Any:
    """A default as the docstring writes it, which may be C++: `7u`, `false`."""
    value = ast.literal_eval({"false": "False", "true": "True"}.get(text, text.removesuffix("u")))
    return tuple(value) if isinstance(value, list) else value
