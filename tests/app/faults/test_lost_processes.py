"""Servers and workers that die, or are told to stop, in the middle of a job."""

import os
import signal
from contextlib import closing

import psutil
import pytest

from tailquote_app.storage.database import Database
from tests.support.api import body, eventually
from tests.support.faults import Ledger, ended, freeze_job, is_alive, kill_for_good, start_slow_job
from tests.support.marks import mainly_on, thorough
from tests.support.processes import Server, Worker

# So long that only noticing the dead process, not its silence, can explain a recovery.
NEVER = 3600


@mainly_on("sqlite")
def test_a_lone_server_takes_its_job_up_again_after_kill_9(database_url):
    with Server(database_url) as first:
        ledger, job_id = Ledger(first.api), start_slow_job(first.api)
        kill_for_good(*freeze_job(first))
    with Server(database_url, worker_silence_seconds=NEVER) as second:
        job = ended(second.api, job_id)
        assert (job["status"], job["attempts"]) == ("succeeded", 2)
        ledger.check(second.api)


@mainly_on("postgresql")
def test_the_other_worker_takes_over_from_a_dead_or_a_silent_one(database_url):
    quick = {"worker_silence_seconds": 4}
    with (
        Server(database_url, "--no-worker") as server,
        Worker(database_url, **quick) as one,
        Worker(database_url, **quick) as other,
    ):
        api, workers = server.api, [one.ready(), other.ready()]
        ledger, job_id = Ledger(api), start_slow_job(api)

        # As if its machine were cut off. It wakes later, and must not end the job again.
        holder, child = freeze_job(*workers)
        silent = psutil.Process(holder.popen.pid)
        suspend_between_writes(silent, database_url)
        job = ended(api, job_id)
        assert (job["status"], job["attempts"]) == ("succeeded", 2)
        child.resume()
        silent.resume()
        eventually(lambda: not is_alive(child))
        assert ended(api, job_id) == job

        job_id = start_slow_job(api)
        kill_for_good(*freeze_job(*workers))
        job = ended(api, job_id)
        assert (job["status"], job["attempts"]) == ("succeeded", 2)
        ledger.check(api)


def suspend_between_writes(process, database_url):
    """On SQLite, a process stopped inside a write would keep the one lock for good."""
    with closing(Database(database_url)) as database, database.write():
        process.suspend()


@thorough
def test_a_job_that_keeps_killing_its_worker_fails_and_says_so(new_database):
    url = new_database("sqlite")
    with Server(url, "--no-worker") as server:
        job_id = start_slow_job(server.api)
        for _ in range(3):
            with Worker(url) as worker:
                kill_for_good(*freeze_job(worker))
        with Worker(url):
            job = ended(server.api, job_id)
        assert (job["status"], job["error"]["code"]) == ("failed", "too_many_attempts")


@mainly_on("sqlite")
def test_a_stop_hands_the_job_back_and_costs_no_attempt(database_url):
    with Server(database_url, own_group=True, shutdown_seconds=0) as first:
        job_id = start_slow_job(first.api)
        freeze_job(first)
        children = first.descendants()
        os.killpg(first.popen.pid, signal.SIGTERM)
        assert first.popen.wait(60) == 0
        eventually(lambda: not any(map(is_alive, children)))
        assert "Traceback" not in first.output
    with Server(database_url, "--no-worker") as second:
        assert body(second.api.get(f"/v1/calibrations/{job_id}"))["status"] == "queued"
        with Worker(database_url) as worker:
            job = ended(second.api, job_id)
            assert (job["status"], job["attempts"]) == ("succeeded", 1)
            assert worker.stop() == 0


@pytest.mark.parametrize(
    "number",
    [signal.SIGTERM, pytest.param(signal.SIGINT, marks=thorough)],
    ids=["systemd", "Ctrl-C"],
)
def test_a_signal_to_every_process_lets_the_job_finish(new_database, number):
    url = new_database("sqlite")
    with Server(url, "--no-worker") as server:
        with Worker(url, own_group=True, shutdown_seconds=NEVER) as worker:
            job_id = start_slow_job(server.api)
            _, child = freeze_job(worker)
            children = worker.descendants()
            os.killpg(worker.popen.pid, number)
            # systemd also reaches a process that has left the group.
            child.send_signal(number)
            child.resume()
            assert worker.popen.wait(200) == 0
            eventually(lambda: not any(map(is_alive, children)))
            assert "Traceback" not in worker.output
        job = ended(server.api, job_id)
        assert (job["status"], job["attempts"]) == ("succeeded", 1)
