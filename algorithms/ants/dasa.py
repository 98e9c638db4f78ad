"""The differential ant-stigmergy algorithm, DASA, and its elitist variants.

A. E. Şerbencu, V. Minzu, A. Şerbencu and D. Cernega, "Two elitist variants of differential
ant-stigmergy algorithm", ICINCO 2011, 136-141. https://doi.org/10.5220/0003539301360141

DASA itself is Korošec and Šilc's. The equation numbers are those of the paper above.
"""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, ParameterError, parameter
from ..core.arena import Arena, Array, Integers, Mask
from ..core.arrays import keep_better, pick, spread, squared_norm

WIDEST_SCALE = 1e9  # the pheromone is flat by then; without a cap, endless gains overflow it


@dataclass(frozen=True)
class Graph:
    """The differences that a coordinate can take, as vertices -n..n."""

    reach: Array  # n, (D,)
    steps: Array  # the difference at each vertex of the longest coordinate

    def differences(self, paths: Array) -> Array:
        return self.steps.take((paths + len(self.steps) // 2).astype(np.intp), mode="clip")


@dataclass
class Search:
    graph: Graph
    x: Array  # (runs, D)
    value: Array
    centre: Array  # c: the peak of the pheromone, in vertices
    global_scale: Array  # (runs,)
    local_scale: Array
    improved: Mask  # did the last iteration improve x?
    last_weights: Array  # the last winner's, (runs, D)


@dataclass(frozen=True)
class DASA(Algorithm):
    """Differential ant-stigmergy: ants choose a step for each coordinate of one solution.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "dasa", evaluations=1000).fun < 0.01
    True
    """

    ants: int = parameter(10, "paths tried in one iteration, m", low=2, high=1000)
    base: int = parameter(10, "ratio between neighbouring step sizes, b", low=2)
    precision: float = parameter(1e-15, "smallest step, epsilon", low=1e-300)
    evaporation: float = parameter(0.2, "drift of the pheromone to zero, rho", low=0, high=1)
    scale_up: float = parameter(0.01, "widening after a gain, s+; printed as 0.02", low=0)
    scale_down: float = parameter(0.02, "narrowing otherwise, s-; printed as 0.01", low=0, high=1)
    max_weight: int | None = parameter(
        None, "largest multiple of a step; unset: b; printed as b - 1", low=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.evaporation < self.scale_down:
            raise ParameterError("evaporation", "below scale_down would turn the scale negative")

    def start(self, arena: Arena) -> Search:
        x = arena.sample(1)
        return Search(
            graph=self.graph(arena.upper - arena.lower),
            x=x[:, 0],
            value=arena.evaluate(x)[:, 0],
            centre=np.zeros((arena.runs, arena.dimension)),
            global_scale=np.ones(arena.runs),
            local_scale=np.zeros(arena.runs),
            improved=np.zeros(arena.runs, dtype=bool),
            last_weights=np.ones((arena.runs, arena.dimension)),
        )

    def step(self, search: Search, arena: Arena) -> None:
        paths = self.draw_paths(search, arena, self.ants)  # eq. 1
        chance = arena.random.uniform(self.ants, arena.dimension)
        weights = np.floor(chance * (self.max_weight or self.base)) + 1  # omega: 1, 2, ...
        self.add_elite(search, paths, weights)
        stuck = self.redraw_zero_paths(search, paths, arena)
        self.count_choices(search, paths, stuck, arena)

        delta = search.graph.differences(paths)
        candidates = arena.clip(search.x[:, None] + weights * delta)  # eq. 2
        values = arena.evaluate(candidates, ~stuck[:, None] if stuck.any() else None)
        winner = values.argmin(1)
        search.improved = keep_better(
            search.x, search.value, pick(candidates, winner), pick(values, winner)
        )
        search.last_weights = pick(weights, winner)
        self.move_pheromone(search, pick(paths, winner))
        self.count_outcomes(search, winner, stuck, arena)
        if stuck.any():
            self.restart(search, stuck, arena)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.ants, effort=1.5)

    def graph(self, width: Array) -> Graph:
        def exponent(size: float | Array) -> Array:  # an exact power must not round down
            return np.floor(np.log(size) / np.log(self.base) + 1e-9)

        finest = exponent(self.precision)
        reach = (exponent(np.maximum(width / 2, self.precision)) - finest + 1) * (width > 0)
        sizes = float(self.base) ** (finest + np.arange(reach.max()))
        return Graph(reach, np.concatenate([-sizes[::-1], [0], sizes]))

    def draw_paths(
        self, search: Search, arena: Arena, count: int, where: Mask | None = None
    ) -> Array:
        """Vertices (runs, count, D) from a Cauchy distribution cut at the graph's ends."""
        runs = slice(None) if where is None else where
        centre, reach = search.centre[runs, None], search.graph.reach
        scale = (search.global_scale - search.local_scale)[runs, None, None]
        width = np.maximum(scale * (reach / 4), 1e-300)  # the vertices span z in [-4, 4]
        first, last = np.arctan((-reach - centre) / width), np.arctan((reach - centre) / width)
        chance = arena.random.uniform(count, arena.dimension, where=where)
        return np.rint(centre + width * np.tan(first + chance * (last - first)))  # draws from eq. 1

    def add_elite(self, search: Search, paths: Array, weights: Array) -> None:
        """The plain method has no elitist ant."""

    def redraw_zero_paths(self, search: Search, paths: Array, arena: Arena) -> Mask:
        """Replace paths that go nowhere. Says which runs would need more than m² draws."""
        empty = squared_norm(paths) == 0
        wanting = empty.any(1)
        if not wanting.any():
            return wanting
        spare = self.draw_paths(search, arena, self.ants * (self.ants - 1), wanting)
        moving = squared_norm(spare) > 0
        missing = empty[wanting].sum(1)
        enough = moving.sum(1) >= missing
        stuck = wanting.copy()
        stuck[wanting] = ~enough
        taken = moving & (moving.cumsum(1) <= (missing * enough)[:, None])
        paths[empty & ~stuck[:, None]] = spare[taken]
        return stuck

    def move_pheromone(self, search: Search, winning_path: Array) -> None:
        """After a gain, centre it on the winner and widen it. Otherwise it narrows and drifts."""
        gain, left = search.improved, 1 - self.evaporation
        search.global_scale *= np.where(gain, 1 + self.scale_up, 1 - self.scale_down)
        np.minimum(search.global_scale, WIDEST_SCALE, out=search.global_scale)
        search.local_scale = np.where(gain, search.global_scale / 2, search.local_scale * left)
        search.centre = np.where(gain[:, None], winning_path, search.centre * left)

    def count_choices(self, search: Search, paths: Array, stuck: Mask, arena: Arena) -> None:
        """The diagnostics of the paper's Table 1."""
        central = (paths == np.rint(search.centre)[:, None]).sum((1, 2), dtype=np.int32)
        arena.count("central_choices", central * ~stuck)
        arena.count("choices", self.ants * arena.dimension * ~stuck)

    def count_outcomes(self, search: Search, winner: Integers, stuck: Mask, arena: Arena) -> None:
        """The diagnostics of the paper's Table 2."""
        last_ant_won = winner == self.ants - 1
        arena.count("contests", ~stuck)
        arena.count("improvements", search.improved)
        arena.count("last_ant_wins", last_ant_won)
        arena.count("last_ant_improvements", last_ant_won & search.improved)
        arena.count("restarts", stuck)

    def restart(self, search: Search, stuck: Mask, arena: Arena) -> None:
        search.x[stuck] = arena.sample(where=stuck)
        search.value[stuck] = arena.evaluate(search.x[:, None], stuck[:, None])[stuck, 0]
        search.centre[stuck], search.global_scale[stuck], search.local_scale[stuck] = 0, 1, 0


@dataclass(frozen=True)
class DASAElitistPath(DASA):
    """DASA in which, after a gain, the last ant repeats the winning path with new weights.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "dasa-a", evaluations=1000).fun < 0.01
    True
    """

    def add_elite(self, search: Search, paths: Array, weights: Array) -> None:
        paths[search.improved, -1] = search.centre[search.improved]


@dataclass(frozen=True)
class DASAElitistStep(DASAElitistPath):
    """DASA in which, after a gain, the last ant repeats the winning path and its weights.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "dasa-b", evaluations=1000).fun < 0.01
    True
    """

    def add_elite(self, search: Search, paths: Array, weights: Array) -> None:
        super().add_elite(search, paths, weights)
        weights[search.improved, -1] = search.last_weights[search.improved]


@dataclass(frozen=True)
class DASAGreedy(DASA):
    """DASA in which each choice takes the vertex of most pheromone with probability alpha.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "dasa-c", evaluations=2000).fun < 0.1
    True
    """

    alpha: float = parameter(0.8, "chance that a choice is the central vertex", low=0, high=1)

    def draw_paths(
        self, search: Search, arena: Arena, count: int, where: Mask | None = None
    ) -> Array:
        paths = super().draw_paths(search, arena, count, where)
        central = spread(np.rint(search.centre if where is None else search.centre[where]), count)
        free = arena.random.uniform(count, arena.dimension, where=where) >= self.alpha
        return central + free * (paths - central)
