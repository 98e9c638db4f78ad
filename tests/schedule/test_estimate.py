"""Estimates of time, from given durations."""

import re

import pyarrow as pa
import pytest

from formicary.runner.grid.load import load_grid
from formicary.runner.schedule.cores import usable_cores
from formicary.runner.schedule.news import News, StackResult
from formicary.runner.schedule.plan import make_plan
from formicary.runner.schedule.progress import Progress
from formicary.runner.schedule.task_queue import TaskQueue
from formicary.runner.schedule.tasks import StackTask
from formicary.runner.schedule.timings import Stopwatch, Timing
from formicary.runner.store.folder import ResultFolder
from formicary.runner.store.parts import Parts, commit, encode
from formicary.runner.store.schema import SCHEMA
from tests.support import write

BUDGET = 1000
PROGRAM = {"name": "solver", "command": ["echo", "{x[0]}"], "box": [0, 1]}


def one_by_one(objective, box, budget, rng):
    while True:
        objective(rng.uniform(*box.T))


def planned(**keys):
    job = {"algorithms": [one_by_one], "functions": "sphere", "dimensions": 2, "seeds": 10}
    return make_plan([load_grid(job | {"stop": {"evaluations": BUDGET}} | keys)], None)


def estimate(plan, timings, workers=1, under_way=()):
    estimator = plan.estimator(None, workers)
    estimator.learn(timings)
    return estimator.estimate({s.cell: len(s.seeds) for s in plan.todo}, workers, under_way)


def run(seconds, method=0, problem=0, evaluations=BUDGET):
    return Timing((method, problem), 1, evaluations, seconds)


def test_each_method_has_its_own_cost_and_an_untimed_one_is_named():
    plan = planned(algorithms=[one_by_one, "de"])
    assert estimate(plan, []) == (0, ["one_by_one", "de"])
    assert estimate(plan, [run(50)]) == (pytest.approx(500), ["de"])
    stack = Timing((1, 0), 10, 10 * BUDGET, 2.0)
    assert estimate(plan, [run(50), stack]) == (pytest.approx(502), [])


def test_one_dimension_says_nothing_of_another():
    assert estimate(planned(dimensions=[2, 100]), [run(1)]) == (pytest.approx(10), ["one_by_one"])


def test_what_a_function_costs_one_method_counts_for_another():
    methods = [one_by_one, {"name": "scipy/dual_annealing"}]
    plan = planned(algorithms=methods, functions=["sphere", "ackley"])
    timings = [run(1), run(5, problem=1), run(20, method=1)]
    assert estimate(plan, timings).seconds == pytest.approx(10 * (1 + 5 + 20 + 24))


def test_early_stops_count_but_one_easy_function_does_not_speak_for_all():
    early = run(1, evaluations=BUDGET // 10)
    assert estimate(planned(), [early]).seconds == pytest.approx(10)
    assert 60 <= estimate(planned(functions=["sphere", "ackley"]), [early]).seconds <= 110


def test_a_time_limit_ends_a_run_before_its_budget():
    plan = planned(stop={"evaluations": BUDGET, "seconds": 3})
    assert estimate(plan, [Timing((0, 0), 1, 10, 1.0, whole=False)]).seconds == pytest.approx(30)


def test_a_stack_shares_the_overhead_of_a_quick_run_but_not_a_slow_function():
    plan = planned(algorithms="pso", seeds=25)
    stack = plan.todo[0]
    assert estimate(plan, [run(stack.cost.seconds(1))]).seconds == pytest.approx(stack.seconds)
    assert estimate(plan, [run(100)]).seconds == pytest.approx(2500, rel=0.01)


def test_a_population_that_grows_has_no_more_overhead_to_share():
    plan = planned(algorithms="araco", seeds=25, stop={"iterations": 100})
    cost = plan.todo[0].cost
    tenfold = run(cost.shared + 10 * cost.per_run, evaluations=10 * cost.evaluations)
    assert estimate(plan, [tenfold]).seconds == pytest.approx(cost.shared + 250 * cost.per_run)


def test_a_limit_on_iterations_promises_no_ceiling_on_evaluations():
    stop = {"iterations": 100}
    plan = planned(algorithms="araco", seeds=1, stop=stop)
    assert plan.size().endswith("evaluations if no population grows")
    capped = planned(algorithms="araco", seeds=1, stop=stop | {"evaluations": BUDGET})
    assert capped.size() == "1 run, at most 1,000 evaluations"


def test_a_slow_first_run_is_left_out_and_a_slow_later_one_is_not():
    assert estimate(planned(), [run(1), run(1), run(16)]).seconds == pytest.approx(60)
    assert estimate(planned(), [run(15), run(1), run(1)]).seconds == pytest.approx(10)


def test_workers_help_only_as_far_as_there_are_runs_and_seats():
    assert estimate(planned(), [run(8)], workers=2).seconds == pytest.approx(40)
    assert estimate(planned(), [run(8)], workers=64).seconds == pytest.approx(8)
    licensed = planned(functions=[PROGRAM | {"parallel": 2}])
    assert estimate(licensed, [run(8)], workers=64).seconds == pytest.approx(40)


def test_a_run_under_way_gives_a_pace_without_its_replayed_calls():
    watch = Stopwatch(iter([0.0, 1.0, 3.0]).__next__)
    assert watch.seconds(500) == 1
    so_far = Timing((0, 0), 1, 502, watch.seconds(502), whole=False)
    assert estimate(planned(seeds=2), [], under_way=[so_far]).seconds == pytest.approx(1498)


def test_loading_a_built_in_function_is_not_taken_for_its_pace():
    watch = Stopwatch(iter([0.0, 10.0, 11.0]).__next__, cheap_calls=True)
    first = Timing((0, 0), 1, 50, watch.seconds(50), whole=False)
    assert estimate(planned(), [], under_way=[first]).seconds == 0
    assert watch.seconds(150) == 1.5


def test_the_line_says_at_least_until_every_method_has_run(monkeypatch):
    monkeypatch.setattr("formicary.runner.schedule.progress.ESTIMATING_SHARE", float("inf"))
    plan = planned(algorithms=[one_by_one, "de"])
    progress = Progress(plan.todo, True, estimator=plan.estimator(None, 1))
    assert "left" not in progress._line()
    slow, quick = StackTask([plan.todo[0].with_seeds([0])]), StackTask([plan.todo[1]])
    progress.finish(slow, StackResult(runs=1, timings=[run(5)]))
    assert progress._line().endswith(", at least 45 s left")
    progress.under_way(quick, News(timings=[Timing((1, 0), 10, 5 * BUDGET, 2.0, whole=False)]))
    assert progress._line().endswith(", 47 s left")


def test_every_method_runs_in_every_dimension_before_any_runs_twice():
    methods, functions = [one_by_one, "de", "pso"], ["sphere", "ackley", "step"]
    plan = planned(algorithms=methods, functions=functions, dimensions=[2, 30])
    queue, stacks = TaskQueue(plan.grid, plan.todo, 1), []
    while queue:
        stacks += queue.take().stacks
    assert {stack.method for stack in stacks[:3]} == {0, 1, 2}
    assert len({(s.method, plan.grid.problems[s.problem].dimension) for s in stacks[:6]}) == 6
    assert [len(stack.seeds) for stack in stacks[:6] if stack.method == 0] == [1, 1]
    runs = sorted((stack.cell, seed) for stack in stacks for seed in stack.seeds)
    assert runs == sorted((stack.cell, seed) for stack in plan.todo for seed in stack.seeds)


def test_each_method_gets_a_turn_on_a_slow_objective():
    plan = planned(algorithms=["de", "pso"], functions=[PROGRAM])
    queue = TaskQueue(plan.grid, plan.todo, 1)
    assert {queue.take().stacks[0].method for _ in range(2)} == {0, 1}


def set_stored_seconds(path, seconds):
    folder = ResultFolder(path)
    for name, table in list(Parts(folder).read(SCHEMA.names)):
        given = pa.array([seconds] * len(table), pa.float64())
        table = table.set_column(SCHEMA.names.index("seconds"), "seconds", given)
        folder.move(f"runs/{name}", f"old/{name}")
        commit(folder, encode(table.to_batches()))


def test_plan_takes_its_time_from_a_short_trial_and_calls_nothing(cli):
    write("model.py", "def cost(x):\n    open('calls', 'a').write('.')\n    return 1 + x @ x")
    job = ("-a", "de", "-f", "model.py:cost", "--box=-1,1", "-d", 2, "-o", "out")
    full = (*job, "--seeds", 100 * usable_cores(), "--evaluations", 50)
    assert "Time: unknown" in cli("plan", *full).out
    cli("run", *job, "--seeds", 1, "--evaluations", 5, "--workers", 0, "--no-report")
    set_stored_seconds("out", 36.0)
    assert re.search(r"Time: roughly 10.0 h on .* stored runs of 1 cell", cli("plan", *full).out)
    assert re.search("Time: at least 10.0 h .* runs of pso", cli("plan", *full, "-a", "pso").out)
    set_stored_seconds("out", None)
    assert "Time: unknown" in cli("plan", *full).out
    with open("calls") as calls:
        assert calls.read() == "." * 5
