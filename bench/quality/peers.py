"""Run other people's methods for the quality cases.

The first argument names one of the jobs below. Standard input has rows whose cells are
separated by tabs, and the answer is JSON.

All methods are seeded. The libraries need not be installed for this file to be checked.
"""

import json
import random
import sqlite3
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, redirect_stdout
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

SEED = 1

Weights = dict[tuple[int, int], float]


def rows() -> Iterator[list[str]]:
    return (line.rstrip("\n").split("\t") for line in sys.stdin)


def grouped(labels: Iterable[tuple[str, int]]) -> list[list[str]]:
    groups = defaultdict(list)
    for name, label in labels:
        groups[label].append(name)
    return list(groups.values())


def leiden(weights: Weights) -> dict[int, int]:
    """Return each node's community, after iterating until nothing improves."""
    random.seed(SEED)  # igraph draws from Python's generator.
    graph = import_module("igraph").Graph(edges=list(weights))
    found = graph.community_leiden(
        "modularity", weights=list(weights.values()), n_iterations=-1
    )
    return dict(enumerate(found.membership))


def infomap(weights: Weights) -> dict[int, int]:
    """Return each node's module in the best of ten trials.

    A single trial can leave a dense graph in one module.
    """
    network = import_module("infomap").Infomap(two_level=True, num_trials=10, seed=SEED)
    for (u, v), weight in weights.items():
        network.add_link(u, v, weight)
    return dict(network.run().modules())


def communities() -> object:
    """List the groups that Leiden, for modularity, and two-level Infomap find.

    A row is an undirected edge: two ids and a weight. Repeated edges add up.
    """
    numbers: dict[str, int] = {}
    weights: Weights = defaultdict(float)
    for src, dst, weight in rows():
        u, v = sorted(numbers.setdefault(name, len(numbers)) for name in (src, dst))
        weights[u, v] += float(weight)
    ids = list(numbers)
    return [
        {
            "method": name,
            "groups": grouped((ids[v], label) for v, label in detect(weights).items()),
        }
        for name, detect in (("Leiden", leiden), ("Infomap", infomap))
    ]


def two_sided() -> object:
    """List Leiden's groups of actors, for each graph of actors and objects.

    A row is an actor and an object, and an empty row ends a graph. Acting again adds
    no weight.
    """
    answers = []
    nodes: dict[tuple[int, str], int] = {}  # by side and id
    weights: Weights = {}
    for row in rows():
        if row != [""]:
            u, v = (nodes.setdefault(end, len(nodes)) for end in enumerate(row))
            weights[u, v] = 1
            continue
        labels = leiden(weights)
        answers.append(
            grouped((name, labels[v]) for (side, name), v in nodes.items() if side == 0)
        )
        nodes, weights = {}, {}
    return answers


def toolkit(seconds: str, *least_weights: str) -> object:
    """List the pairs that coordination-network-toolkit ties, at each least weight.

    A row is an actor, an object and a time in seconds, and becomes a repost of the
    object. The toolkit's network has a direction: it weighs how many of one actor's
    reposts are near one of the other's. A pair is listed if either direction is enough.
    """
    package = import_module("coordination_network_toolkit")
    weights = [int(weight) for weight in least_weights]
    reposts: Iterator[tuple[object, ...]] = (
        (number, actor, actor, thing, None, "", time, [])
        for number, (actor, thing, time) in enumerate(rows())
    )
    query = """select distinct min(user_1, user_2), max(user_1, user_2)
        from co_retweet_network where user_1 != user_2 and weight >= ?"""
    # The toolkit prints its progress.
    with TemporaryDirectory() as directory, redirect_stdout(sys.stderr):
        path = str(Path(directory, "reposts.db"))
        package.preprocess.preprocess_data(path, reposts)
        package.compute_networks.compute_co_retweet_parallel(
            path, float(seconds), n_threads=1, min_edge_weight=min(weights)
        )
        with closing(sqlite3.connect(path)) as db:
            return [db.execute(query, [weight]).fetchall() for weight in weights]


def davis() -> object:
    """Give the Southern Women in their usual order, and the guests of each event."""
    graph = import_module("networkx").davis_southern_women_graph()
    guests = [list(graph[event]) for event in graph.graph["bottom"]]
    return {"women": graph.graph["top"], "guests": guests}


JOBS: dict[str, Callable[..., object]] = {
    "communities": communities,
    "two-sided": two_sided,
    "toolkit": toolkit,
    "davis": davis,
}


def main() -> None:
    try:
        json.dump(JOBS[sys.argv[1]](*sys.argv[2:]), sys.stdout)
    except ModuleNotFoundError as error:
        sys.exit(f"{error}: pip install --requirement bench/quality/requirements.txt")


if __name__ == "__main__":
    main()
