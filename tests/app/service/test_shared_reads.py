"""Requests share reads, and none is answered by a read that began before it arrived."""

import asyncio
import threading

import pytest

from tailquote_app.storage.shared_reads import SharedReads


def test_those_who_arrive_during_a_read_share_the_next():
    row, seen = {"revoked": False}, []
    has_read, may_answer = threading.Event(), threading.Event()

    def read():
        seen.append(found := row["revoked"])
        has_read.set()
        may_answer.wait()
        return found

    async def ask():
        reads = SharedReads()
        first = asyncio.create_task(reads.run("key", read))
        await asyncio.to_thread(has_read.wait)
        row["revoked"] = True
        leaver, *later = (asyncio.create_task(reads.run("key", read)) for _ in range(6))
        assert await reads.run("another key", lambda: "its own") == "its own"
        leaver.cancel()
        may_answer.set()
        return await asyncio.gather(first, *later)

    assert asyncio.run(ask()) == [False] + [True] * 5
    assert seen == [False, True]


def test_a_failure_reaches_all_who_shared_it_and_nobody_later():
    async def ask():
        reads = SharedReads()
        shared = [reads.run("key", lambda: 1 / 0) for _ in range(3)]
        for failure in await asyncio.gather(*shared, return_exceptions=True):
            with pytest.raises(ZeroDivisionError):
                raise failure
        return await reads.run("key", lambda: "mended")

    assert asyncio.run(ask()) == "mended"
