from pathlib import Path

K = float(Path(__file__).with_name("k.txt").read_text())


def cost(a, n, m):
    return K * a + n + (m == "x")


def limits(a, n, m):
    return 0.5 - a
