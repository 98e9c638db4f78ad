"""Divides a grid among drivers that do not talk to each other."""

import heapq
from math import ceil

from ..grid.grid import Grid
from .tasks import Stack, whole_cells


def shard(grid: Grid, index: int, count: int) -> list[Stack]:
    """Shard `index` of `count`, from 1. Shards are disjoint, complete and about equally costly."""
    own: list[Stack] = []
    cells: list[Stack] = []
    for cell in whole_cells(grid):
        is_own = grid.problems[cell.problem].code or grid.methods[cell.method].code
        (own if is_own else cells).append(cell)
    # Nothing is known of the cost of own code, so its runs go to the shards in turn.
    dealt = [
        cell.with_seeds(cell.seeds[(index - 1 - turn * len(cell.seeds)) % count :: count])
        for turn, cell in enumerate(own)
    ]
    return [cell for cell in dealt if cell.seeds] + _share_by_cost(cells, index, count)


def _share_by_cost(cells: list[Stack], index: int, count: int) -> list[Stack]:
    piece_seconds = sum(cell.seconds for cell in cells) / (8 * count)
    pieces: list[Stack] = []
    for cell in cells:
        wanted = ceil(cell.seconds / piece_seconds)
        pieces += cell.split(count * ceil(wanted / count) if 2 * wanted > count else wanted)
    loads = [(0.0, number) for number in range(1, min(count, len(pieces)) + 1)]
    mine: dict[tuple[int, int], list[Stack]] = {}
    for piece in sorted(pieces, key=lambda stack: -stack.seconds):
        load, number = loads[0]
        heapq.heapreplace(loads, (load + piece.seconds, number))
        if number == index:
            mine.setdefault((piece.method, piece.problem), []).append(piece)
    return [
        parts[0].with_seeds(sorted(seed for part in parts for seed in part.seeds))
        for parts in mine.values()
    ]
