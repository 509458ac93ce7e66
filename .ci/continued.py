"""Checks the files that checks/releases leaves in the working directory.

A later method may find other communities than the release would have. What must
hold is that the graph is the same, that the past is as the release told it, that
the communities go on from there, and that every reader sees the same ones.
"""

import json
import sys
from pathlib import Path
from typing import Any

Communities = dict[int, set[str]]


def read(name: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in Path(name).read_text().splitlines()]


def graphs(lines: list[dict[str, Any]]) -> list[list[Any]]:
    keys = ("step", "time", "events", "nodes", "edges")
    return [[line[key] for key in keys] for line in lines if line["kind"] == "step"]


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def main() -> None:
    published = read("after.jsonl")
    got, want = graphs(published), graphs(read("replayed.jsonl"))
    require(got == want, f"the steps are {got}, and those of a replay {want}")

    past, rows = read("past.jsonl"), read("history.jsonl")
    handover = past[-1]["step"]
    # These rows have each community's strength and leaders, if the release had those.
    kept = [row for row in rows if row["step"] <= handover]
    require(kept == past, "the past differs from what the release exported")

    history: dict[int, Communities] = {}
    for row in rows:
        history.setdefault(row["step"], {})[row["id"]] = set(row["members"])

    # Few planted groups change in a step, so most keep their id and their core.
    before, after = history[handover], history[handover + 1]
    lasting = sum(2 * len(m & after.get(c, set())) > len(m) for c, m in before.items())
    require(
        4 * lasting >= 3 * len(before),
        f"only {lasting} of the release's {len(before)} communities go on",
    )

    copy: Communities = {}
    for line in published:
        step = line["step"]
        if line["kind"] == "step":
            require(copy == history.get(step), f"history differs at step {step}")
            continue
        members = copy.pop(line["community"], set())
        members = (members - set(line["removed"])) | set(line["added"])
        require(len(members) == line["size"], f"a change does not add up: {line}")
        if members:
            copy[line["community"]] = members

    # The subscriber prints: step 8: community 3 has ["a" "b"]
    followed: Communities = {}
    for text in Path("subscriber.txt").read_text().splitlines():
        words = text.split()
        if words[1] == f"{published[-1]['step']}:":
            followed[int(words[3])] = {word.strip('[]"') for word in words[5:]}
    require(followed == copy, "the subscriber's copy differs")


main()
