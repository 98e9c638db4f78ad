import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from formicary.algorithms.core.streams import NORMAL, UNIFORM, Streams, generator

SEEDS = [5, 0, 9]
draws = st.tuples(
    st.sampled_from([UNIFORM, NORMAL]),
    st.sampled_from([1, 3, 200, 5000]),
    st.none() | st.lists(st.booleans(), min_size=6, max_size=6),
    st.sampled_from([None] * 5 + [0, 1]),
)


@given(st.lists(draws, max_size=25))
def test_each_run_reads_its_own_generator_in_order_whatever_the_others_do(script):
    seeds, streams = list(SEEDS), Streams(SEEDS)
    own = {(seed, kind): generator(seed, 0, kind) for seed in SEEDS for kind in (UNIFORM, NORMAL)}
    results = []
    for kind, size, flags, dropped in script:
        where = None if flags is None else np.reshape(flags, (3, 2))[: len(seeds)]
        got = (streams.uniform if kind == UNIFORM else streams.normal)(size, where=where)
        counts = [1] * len(seeds) if where is None else where.sum(1)
        name = "random" if kind == UNIFORM else "standard_normal"
        wanted = [
            getattr(own[s, kind], name)((n, size)) for s, n in zip(seeds, counts, strict=True)
        ]
        results.append((got, np.vstack(wanted)))
        if dropped is not None and len(seeds) > 1:
            streams.keep(np.delete(np.arange(len(seeds)), dropped))
            del seeds[dropped]
    for got, wanted in results:  # at the end, since a later draw must not overwrite an earlier
        np.testing.assert_array_equal(got, wanted)
