def cost(x):
    return x[0] ** 2 + (x[1] - 1) ** 2 + 7


def broken(x):
    raise ValueError("no value here")
