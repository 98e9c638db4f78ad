"""The ant colony life-cycle optimizer.

J. Kiatwuthiamorn and A. Thammano, "Swarm optimization algorithm based on the ant colony life
cycle", Malaysian Journal of Computer Science, special issue, 2019, 1-14.
https://doi.org/10.22452/mjcs.sp2019no2.1

The paper visits the nests in turn; here they advance together.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.algorithm import Algorithm, Footprint, ParameterError, parameter, population
from ..core.arena import Arena, Array, Mask
from ..core.arrays import best_of, overwrite, pick, put_rows, roulette, spread, squared_norm
from ..core.padding import evaluate_groups
from .nests import Nests, relative_fitness


@dataclass(frozen=True)
class LifeCycle(Algorithm):
    """Nests of queens, males and workers that mate, forage, migrate and found new nests.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "lifecycle", evaluations=2000).fun < 0.01
    True
    """

    nests: int = parameter(5, "first number of nests, N", low=2, high=1000)
    max_nests: int = parameter(10, "a ceiling on the nests; the paper has none", low=2, high=1000)
    males: int = population(20, "males in a nest, NM")
    workers: int = population(20, "workers in a nest, NW")
    offspring: int = population(10, "children of a queen in one iteration, NO")
    groups: int = population(5, "foraging groups in a nest, R")
    lifetime: int = parameter(10, "iterations that a worker lives, L", low=1)
    scouts: int = population(100, "uniform points among which the first nests are sited, G")
    harshness: float = parameter(0.5, "below this fitness children become workers, p", low=0)
    patience: int = parameter(1, "failed iterations before a landmark is drawn anew", low=1)
    landmark: Literal["nest", "scaled"] = parameter(
        "nest", 'in the nest\'s ball, or "scaled" toward the origin, which is biased'
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, ceiling in (
            ("nests", "max_nests"),
            ("nests", "scouts"),
            ("offspring", "males"),
            ("offspring", "workers"),
            ("groups", "workers"),
        ):
            if getattr(self, name) > getattr(self, ceiling):
                raise ParameterError(name, f"must be at most {ceiling}, {getattr(self, ceiling)}")

    def start(self, arena: Arena) -> Nests:
        nests = self.empty_nests(arena)
        scouts = arena.sample(self.scouts)
        values = arena.evaluate(scouts)
        site = values.argmin(1)
        for slot in range(self.nests):
            nests.alive[:, slot] = True
            nests.queen[:, slot], nests.queen_f[:, slot] = pick(scouts, site), pick(values, site)
            site = nests.distances(scouts).min(-1).argmax(1)
        nests.measure_territories()
        self.populate(nests, nests.alive, arena)
        return nests

    def step(self, nests: Nests, arena: Arena) -> None:
        nests.measure_territories()
        children, child_f = self.mate(nests, arena)  # eq. 2
        fitness = relative_fitness(nests.worker_f, nests.queen_f[..., None])
        harsh = nests.alive & (fitness.mean(-1) < self.harshness)
        mild = nests.alive & ~harsh
        self.enlist(nests, children, child_f, harsh)
        self.feed(nests, children, child_f, fitness, mild, arena)  # eq. 3, 4
        self.settle(nests, children, child_f, mild, arena)  # a new nest picks its males by eq. 1
        self.forage(nests, arena)  # eq. 5
        self.grow_old(nests, arena)

    def footprint(self, dimension: int) -> Footprint:
        ants = self.max_nests * (self.workers + self.offspring)
        return Footprint(ants // 4, batches=5, floats=ants * dimension // 2, effort=3)

    def empty_nests(self, arena: Arena) -> Nests:
        slots, dimension = (arena.runs, self.max_nests), arena.dimension
        return Nests(
            alive=np.zeros(slots, dtype=bool),
            queen=np.full((*slots, dimension), arena.lower),
            queen_f=np.full(slots, np.inf),
            radius=np.zeros(slots),
            males=np.full((*slots, self.males, dimension), arena.lower),
            workers=np.full((*slots, self.workers, dimension), arena.lower),
            worker_f=np.full((*slots, self.workers), np.inf),
            age=np.zeros((*slots, self.workers), dtype=np.intp),
            landmarks=np.zeros((*slots, self.groups, dimension)),
            failures=np.zeros((*slots, self.groups), dtype=np.intp),
        )

    def populate(self, nests: Nests, new: Mask, arena: Arena) -> None:
        """Fill new nests with ants. The best is queen, and those far from her tend to be males."""
        count = self.males + self.workers
        drawn = new[..., None].repeat(count, -1)
        ants = spread(nests.queen, count)
        put_rows(ants, drawn, nests.draw(arena, drawn))
        values = np.column_stack([nests.queen_f[new], evaluate_groups(arena, ants, drawn)[new]])
        ants = np.concatenate([nests.queen[new][:, None], ants[new]], axis=1)
        nests.queen[new], nests.queen_f[new] = best_of(ants, values)

        # Eq. 1: males are drawn in proportion to their distance from the queen. Sorting by an
        # exponential number over the distance makes all those draws at once, without replacement.
        distance = np.sqrt(squared_norm(ants - nests.queen[new][:, None]))
        turn = -np.log(arena.random.uniform(count + 1, where=new)) / np.maximum(distance, 1e-300)
        turn[np.arange(len(turn)), values.argmin(1)] = -1  # the queen sorts first, and is left out
        males, workers = np.split(turn.argsort(1)[:, 1:], [self.males], axis=1)
        nests.males[new] = pick(ants, males)
        nests.workers[new], nests.worker_f[new] = pick(ants, workers), pick(values, workers)
        nests.age[new], nests.failures[new] = 0, self.patience

    def mate(self, nests: Nests, arena: Arena) -> tuple[Array, Array]:
        """Each queen has a child with each of NO random males, whom new males then replace."""
        order = arena.random.uniform(self.max_nests, self.males).argsort(-1)
        fathers = pick(nests.males, order[..., : self.offspring], axis=2)
        queen = spread(nests.queen, self.offspring)
        share = arena.random.uniform(self.max_nests, self.offspring, 1)
        children = arena.clip(queen + share * (fathers - queen))  # eq. 2, with share = 1 - alpha
        nests.males = pick(nests.males, order, axis=2)
        spent = nests.alive[..., None] & (np.arange(self.males) < self.offspring)
        put_rows(nests.males, spent, nests.draw(arena, spent))
        return children, evaluate_groups(arena, children, nests.alive[..., None])

    def enlist(self, nests: Nests, children: Array, child_f: Array, harsh: Mask) -> None:
        """In hard times the children take the places of the worst workers."""
        run, nest = (index[:, None] for index in np.nonzero(harsh))
        worst = run, nest, nests.worker_f[harsh].argsort(-1)[:, -self.offspring :]
        nests.workers[worst], nests.worker_f[worst] = children[harsh], child_f[harsh]
        nests.age[worst] = 0

    def feed(
        self, nests: Nests, young: Array, young_f: Array, fitness: Array, mild: Mask, arena: Arena
    ) -> None:
        """A child moves toward a worker, picked by fitness, who is better than it."""
        weights = np.maximum(fitness, 1e-300)  # if every fitness is 0, all are equally likely
        nurse = roulette(weights, arena.random.uniform(self.max_nests, self.offspring))  # eq. 3
        fed = mild[..., None] & (pick(nests.worker_f, nurse, axis=2) < young_f)
        share = arena.random.uniform(self.max_nests, self.offspring, 1)
        moved = arena.clip(young + share * (pick(nests.workers, nurse, axis=2) - young))  # eq. 4
        overwrite(young, moved, fed)
        np.putmask(young_f, fed, evaluate_groups(arena, moved, fed))

    def settle(self, nests: Nests, young: Array, young_f: Array, mild: Mask, arena: Arena) -> None:
        """A child on free land founds a nest. Any other challenges the queen of its land."""
        points, values = (
            young.reshape(arena.runs, -1, arena.dimension),
            young_f.reshape(arena.runs, -1),
        )
        waiting = mild.repeat(self.offspring, axis=1)
        while True:
            distance = nests.distances(points)
            nearest = distance.argmin(-1)
            gap = pick(distance, nearest, axis=2)
            free = gap > pick(nests.radius, nearest)
            hopeful = waiting & free & ~nests.alive[:, -1:]
            if not hopeful.any():
                break
            founder = hopeful & (hopeful.cumsum(1) == 1)
            new = founder.any(1)[:, None] & (
                np.arange(self.max_nests) == nests.alive.sum(1)[:, None]
            )
            nests.alive |= new
            nests.queen[new], nests.queen_f[new] = points[founder], values[founder]
            nests.radius[new] = gap[founder] / 2
            self.populate(nests, new, arena)
            waiting &= ~founder

        home = np.arange(self.max_nests).repeat(self.offspring)
        challenged = np.where(free, home, nearest)
        run, child = np.nonzero(waiting & (values < pick(nests.queen_f, challenged)))
        nest, value = challenged[run, child], values[run, child]
        np.minimum.at(nests.queen_f, (run, nest), value)
        won = value == nests.queen_f[run, nest]
        nests.queen[run[won], nest[won]] = points[run[won], child[won]]

    def forage(self, nests: Nests, arena: Arena) -> None:
        """Workers head from the best of them toward their group's landmark or the ants ahead."""
        order = nests.worker_f.argsort(-1)
        workers, values = pick(nests.workers, order, axis=2), pick(nests.worker_f, order, axis=2)
        nests.age = pick(nests.age, order, axis=2)
        nests.crown(workers, values)
        self.renew_landmarks(nests, workers[:, :, : self.groups], arena)

        best = spread(workers[:, :, 0], self.workers)
        ratio = relative_fitness(values, values[..., :1])[..., None]
        aim = headings(workers, nests.landmarks)
        nests.workers = arena.clip(best + ratio * (aim - best))  # eq. 5, rearranged
        nests.worker_f = evaluate_groups(arena, nests.workers, nests.alive[..., None])

        run, nest, rank = np.nonzero(nests.worker_f < nests.queen_f[..., None])
        nests.failures += 1
        nests.failures[run, nest, rank % self.groups] = 0
        nests.crown(nests.workers, nests.worker_f)

    def renew_landmarks(self, nests: Nests, leaders: Array, arena: Arena) -> None:
        due = nests.alive[..., None] & (nests.failures >= self.patience)
        if self.landmark == "nest":
            put_rows(nests.landmarks, due, nests.draw(arena, due))
        else:
            nests.landmarks[due] = arena.random.uniform(1, where=due) * leaders[due]
        nests.failures[due] = 0

    def grow_old(self, nests: Nests, arena: Arena) -> None:
        """A worker dies at age L, and a new ant in the nest takes its place."""
        nests.age += 1
        dead = nests.alive[..., None] & (nests.age >= self.lifetime)
        if dead.any():
            put_rows(nests.workers, dead, nests.draw(arena, dead))
            nests.age[dead] = 0
            np.putmask(nests.worker_f, dead, evaluate_groups(arena, nests.workers, dead))
            nests.crown(nests.workers, nests.worker_f)


def headings(workers: Array, landmarks: Array) -> Array:
    """Where sorted workers aim. Rank k joins group k mod R; only its leader sees the landmark."""
    groups, count = landmarks.shape[-2], workers.shape[-2]
    rows, ahead = [landmarks], np.zeros_like(landmarks)
    for first in range(groups, count, groups):
        ahead += workers[..., first - groups : first, :]
        rows.append(ahead / len(rows))
    return np.concatenate(rows, axis=-2)[..., :count, :]
