"""A job with code of its own, whose pace a test controls."""

from tests.support import run_here, write


def paced_job(folder, gate, seeds=8):
    """While the file `gate` exists, a run takes two seconds, and its node signs beside it."""
    write(folder / "helper.py", "def square(x):\n    return x @ x\n")
    write(folder / "offset.txt", "0.25")
    write(
        folder / "model.py",
        f"""
        import os, time
        from pathlib import Path
        from helper import square
        OFFSET = float(Path(__file__).with_name("offset.txt").read_text())
        def cost(x):
            if os.path.exists({str(gate)!r}):
                node = os.environ.get("TEST_NODE") or os.environ.get("SLURMD_NODENAME", "here")
                Path({str(gate)!r} + "." + node).touch()
                time.sleep(0.05)
            return square(x - OFFSET)
        """,
    )
    return write(
        folder / "job.toml",
        f"""
        name = "it's a $(test)"
        algorithms = ["psaco", "dasa"]
        functions = ["rastrigin", {{ name = "model.py:cost", box = [-1, 1], files = "offset.txt" }}]
        dimensions = 3
        seeds = {seeds}
        stop = {{ evaluations = 40 }}
        """,
    )


def signatures(gate):
    return {path.suffix[1:] for path in gate.parent.glob(f"{gate.name}.*")}


def local_rows(job, gate):
    gate.unlink(missing_ok=True)
    return run_here(job, "local")
