"""Sends edge events to shoal with the ordinary Kafka client.

Six people all get to know each other, and then fall into two groups of three.
"""

import argparse
import itertools
import json
import time
from collections.abc import Iterator

from confluent_kafka import KafkaError, Message, Producer

NORTH = ["ana", "bo", "cy"]
SOUTH = ["dee", "eli", "fay"]


def events(now: int) -> Iterator[dict[str, str | int]]:
    # They are a second apart, so that they fall into two steps of --step 1s.
    for src, dst in itertools.combinations(NORTH + SOUTH, 2):
        yield {"op": "add", "src": src, "dst": dst, "time": now}
    for src, dst in itertools.product(NORTH, SOUTH):
        yield {"op": "remove", "src": src, "dst": dst, "time": now + 1}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kafka", default="127.0.0.1:9092")
    parser.add_argument("--topic", default="edges")
    args = parser.parse_args()

    failures: list[KafkaError] = []

    def delivered(error: KafkaError | None, _: Message) -> None:
        if error is not None:
            failures.append(error)

    producer = Producer({"bootstrap.servers": args.kafka, "enable.idempotence": True})
    for event in events(int(time.time())):
        # One key for each pair keeps the events of an edge in order.
        key = json.dumps(sorted([str(event["src"]), str(event["dst"])]))
        producer.produce(args.topic, json.dumps(event), key, on_delivery=delivered)
    unsent = producer.flush(timeout=30)
    if failures or unsent:
        raise SystemExit(f"not all was sent: {failures or 'no answer from Kafka'}")


if __name__ == "__main__":
    main()
