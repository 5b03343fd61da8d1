"""A light HTTP load on loopback, bounded in time. httpx would cost more than the server does."""

import asyncio
import itertools
import json
import time
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Load:
    latencies: np.ndarray
    errors: int
    seconds: float

    @property
    def per_second(self):
        return len(self.latencies) / self.seconds

    def milliseconds(self, percentile):
        return 1000 * float(np.percentile(self.latencies, percentile))


def hammer(url, key, request, *, clients, seconds):
    """`request(n)` gives the nth path and JSON body; a body of None makes it a GET."""
    port = int(url.rpartition(":")[2])
    latencies, errors, numbers = [], [], itertools.count()

    async def client(deadline):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while time.perf_counter() < deadline:
            path, fields = request(next(numbers))
            content = "" if fields is None else json.dumps(fields)
            head = (
                f"{'POST' if content else 'GET'} {path} HTTP/1.1\r\nHost: localhost\r\n"
                f"Authorization: Bearer {key}\r\nContent-Type: application/json\r\n"
                f"Content-Length: {len(content)}\r\n\r\n"
            )
            start = time.perf_counter()
            writer.write((head + content).encode())
            answer = await reader.readuntil(b"\r\n\r\n")
            await reader.readexactly(int(answer.split(b"content-length: ")[1].split(b"\r")[0]))
            latencies.append(time.perf_counter() - start)
            errors.append(answer[9:10] != b"2")
        writer.close()

    async def together():
        deadline = time.perf_counter() + seconds
        async with asyncio.timeout(seconds + 60):
            await asyncio.gather(*(client(deadline) for _ in range(clients)))

    began = time.perf_counter()
    asyncio.run(together())
    return Load(np.array(latencies), sum(errors), time.perf_counter() - began)


def median_milliseconds(url, key, requests, *, rounds=5, seconds=0.4):
    """One client's median for each kind of request, taken in turns so that drift hits all alike."""
    medians = []
    for _ in range(rounds):
        loads = [hammer(url, key, request, clients=1, seconds=seconds) for request in requests]
        assert not any(load.errors for load in loads)
        medians.append([load.milliseconds(50) for load in loads])
    return np.median(medians, axis=0)
