def search(objective, box, budget, rng):
    objective(rng.uniform(*box.T, (budget, len(box))))
