"""Raises an alert when a community appears that was not there before.

Run the service with --min-evidence, so that it tells only of real communities. One
is new if it was born, split off or came back after this program started.
"""

import asyncio
import json
from contextlib import aclosing

import nats
from subscriber import Line, arguments, follow


def alert(change: Line, members: set[str]) -> None:
    """Put a call to your pager or your review queue here."""
    report = {key: change[key] for key in ("step", "community", "strength")}
    print(json.dumps(report | {"members": sorted(members)}), flush=True)


async def main() -> None:
    args = arguments(__doc__).parse_args()

    known: set[int] = set()
    async with (
        await nats.connect(args.nats) as connection,
        aclosing(follow(connection, args.graph)) as copies,
    ):
        async for copy in copies:
            if copy.changes is None:
                known = set(copy.members)
            for change in copy.changes or []:
                community = change["community"]
                if change["size"] == 0:
                    known.discard(community)
                elif community not in known:
                    known.add(community)
                    alert(change, copy.members[community])
            if copy.step >= args.until_step:
                return


if __name__ == "__main__":
    asyncio.run(main())
