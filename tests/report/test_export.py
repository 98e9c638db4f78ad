import json

import iohinspector
import numpy as np
import pandas as pd
import pytest

import formicary
from tests.scripted import scripted
from tests.support import run_here

JOB = {
    "algorithms": ["de", {"name": "pso", "label": "=../x"}],
    "functions": ["bbob_f1", "sphere"],
    "dimensions": [2, 3],
    "scenarios": ["standard", "shifted"],
    "seeds": 3,
    "stop": {"evaluations": 1500},
}


def read_back():
    manager = iohinspector.DataManager()
    manager.add_folder("out/export/ioh")
    return manager


def test_csv_holds_every_run_to_the_bit(cli):
    runs = run_here(JOB, "out").set_index("run_id")
    assert cli("export", "out", "--format", "csv").status == 0
    back = pd.read_csv("out/export/runs.csv", index_col="run_id", converters={"best_f": float}).loc[
        runs.index
    ]
    assert back["best_f"].tolist() == runs["best_f"].tolist()
    assert list(map(json.loads, back["trace_best"])) == [
        trace.tolist() for trace in runs["trace_best"]
    ]
    assert set(back["algorithm"]) == {"de", "'=../x"}


def test_iohinspector_reads_the_export(cli):
    runs = run_here(JOB, "out")
    assert cli("export", "out", "--format", "ioh").status == 0
    data = read_back().load(monotonic=False, include_meta_data=True).to_pandas()
    keys = ["algorithm_name", "function_name", "dimension", "instance"]
    theirs = data.groupby(keys).agg(error=("raw_y", "min"), evaluations=("evaluations", "max"))
    assert len(theirs) == len(runs) == 48
    for run in runs.itertuples():
        function = run.function + " shifted" * (run.scenario == "shifted")
        row = theirs.loc[run.algorithm, function, run.dimension, run.seed + 1]
        assert (row["error"], row["evaluations"]) == (pytest.approx(run.error), run.evaluations)
    assert set(data[data["function_name"] == "bbob_f1"]["function_id"]) == {1}


def test_ert_agrees_with_iohinspector(cli):
    scripted({"a": [(13, 0), (37, 0), (91, 0), (100, 2.0), (100, 6.0)]})
    cli("export", "out", "--format", "ioh")
    data = read_back().load(monotonic=True, include_meta_data=True)
    theirs = iohinspector.metrics.aggregate_running_time(data, f_min=1e-8, f_max=1e-7, eval_max=100)
    assert np.unique(theirs["ERT"]) == pytest.approx([formicary.tables("out")["summary"]["ert"][0]])
