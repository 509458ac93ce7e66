"""Rebuilds shoal's communities from its changes, with the ordinary NATS client."""

import argparse
import asyncio
import json
from collections import defaultdict

import nats


async def follow(url: str, graph: str, until_step: int | None) -> None:
    members: defaultdict[int, set[str]] = defaultdict(set)
    expected = 1
    async with await nats.connect(url) as connection:
        # An ordered consumer starts at the stream's first message and skips none.
        subscription = await connection.jetstream().subscribe(
            f"shoal.{graph}.>", stream=f"SHOAL_{graph}", ordered_consumer=True
        )
        async for message in subscription.messages:
            line = json.loads(message.data)
            if line["step"] != expected:
                raise SystemExit(
                    f"got step {line['step']}, not {expected}: "
                    "start from a snapshot, as docs/changes.md describes"
                )
            if line["kind"] != "step":
                community = members[line["community"]]
                community.update(line["added"])
                community.difference_update(line["removed"])
                if not community:
                    del members[line["community"]]
                continue

            # Only at a step line are all communities as of the same moment.
            communities = sorted(map(sorted, members.values()))
            print(f"step {expected}: {communities}", flush=True)
            if expected == until_step:
                return
            expected += 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nats", default="nats://127.0.0.1:4222")
    parser.add_argument("--graph", default="default")
    parser.add_argument("--until-step", type=int)
    args = parser.parse_args()
    asyncio.run(follow(args.nats, args.graph, args.until_step))


if __name__ == "__main__":
    main()
