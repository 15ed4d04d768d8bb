"""Write a retrieval rule, watch it step, and measure it against the library's own.

It needs the extra gbnn-graph[plot], and writes steps.png and the folders by-stored/ and by-erased/.
"""

import numpy as np
from matplotlib.figure import Figure

import gbnn_graph as gg


class DropWeakest:
    """Keep the neurons that hear every known one. Then turn off the weakest, until each cluster has one."""

    name = "drop the weakest"

    def steps(self, graph, active, known, rng):
        edges = graph.to_numpy()
        cluster = np.array([cluster for cluster, _ in graph.vertices])
        active &= known | edges[active & known].all(axis=0)
        yield active
        while len(rivals := np.flatnonzero(active & (np.bincount(cluster, active)[cluster] > 1))):
            signals = edges[np.ix_(rivals, active)].sum(axis=1)
            active[rng.choice(rivals[signals == signals.min()])] = False
            yield active


def main():
    memory = gg.GBNN(clusters=5, size=4)
    memory.store([[1, 2, 1, 2, 0], [1, 0, 1, 0, 1], [0, 2, 0, 0, 3], [1, 3, 3, 3, 3], [3, 2, 3, 2, 2]])
    probe = [1, 2, None, None, None]
    print("sum-of-max stops with", len(memory.trace(probe, "sum-of-max")[-1]), "neurons active")
    print("the rule retrieves", memory.retrieve(probe, method=DropWeakest(), seed=0).message)

    states = memory.trace(probe, DropWeakest(), seed=0)
    figure = Figure(figsize=(2.4 * len(states), 2.8), layout="constrained")
    for step, (state, ax) in enumerate(zip(states, figure.subplots(1, len(states)), strict=True)):
        gg.draw(memory, active=state, probe=probe, ax=ax, title=f"Step {step}")
    figure.savefig("steps.png", dpi=150)

    methods = ["sum-of-max", DropWeakest(), "likeliest"]
    sizes = {"clusters": 8, "size": 32, "probes": 300}
    filling = gg.experiments.curve(methods, **sizes, stored=range(200, 601, 100), erased=5, out="by-stored")
    erasing = gg.experiments.curve(methods, **sizes, stored=400, erased=range(1, 7), out="by-erased")
    print(filling.text, erasing.text, sep="\n")


if __name__ == "__main__":
    main()
