"""A job caught mid-run, and the checks that follow every fault."""

import os
import resource
import subprocess
from contextlib import contextmanager, suppress

import psutil

from tailquote.ruin.examples import REINSURANCE, storms
from tests.support.api import body, eventually


def start_slow_job(api):
    """A real calibration of about a second: long enough to catch."""
    dataset = api.upload(storms(100_000))
    answer = api.submit("calibrations", "ruin_reinsurance", dataset, wait=0, **REINSURANCE.spec)
    return body(answer, 202)["id"]


def freeze_job(*processes):
    """Stops the child that computes, so that a fault is sure to land mid-job.

    Returns the process that owns it, and the child. Only jobs run at a lower priority.
    """

    def find():
        for process in processes:
            for child in process.descendants():
                with suppress(psutil.NoSuchProcess):
                    if child.nice() > os.nice(0) and is_alive(child):
                        child.suspend()
                        return process, child
        return None

    return eventually(find, every=0.005)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def kill_for_good(process, frozen):
    """`kill -9`, and then none of its children may remain."""
    children = process.descendants()
    process.kill()
    with suppress(psutil.NoSuchProcess):
        frozen.resume()
    eventually(lambda: not any(map(is_alive, children)))


def ended(api, job_id):
    job = body(api.get(f"/v1/calibrations/{job_id}", headers={"Prefer": "wait=200"}))
    assert job["ended_at"], job
    contracts = body(api.get("/v1/contracts", params={"dataset_id": job["dataset_id"]}))["data"]
    expected = [job["contract_id"]] if job["status"] == "succeeded" else []
    assert [contract["id"] for contract in contracts] == expected
    return job


class Ledger:
    """What the service acknowledged, all of which must survive."""

    def __init__(self, api):
        self.contract_id = api.model_contract()
        self.quotes = [api.quote(self.contract_id, limit=20)]
        self.files = {}
        self.upload(api, b"loss\n1.5\n2.5\n")

    def upload(self, api, content):
        answer = api.send_file(content)
        if answer.status_code == 201:
            self.files[answer.json()["id"]] = content
        return answer

    def quote(self, api, limit=25):
        answer = api.post("/v1/quotes", json={"contract_id": self.contract_id, "limit": limit})
        if answer.status_code == 201:
            self.quotes.append(answer.json())
        return answer

    def check(self, api):
        for quote in self.quotes:
            assert body(api.get(f"/v1/quotes/{quote['id']}")) == quote
        for dataset_id, content in self.files.items():
            assert api.get(f"/v1/datasets/{dataset_id}/file").content == content
        assert api.quote(self.contract_id, limit=20)["premium"] == self.quotes[0]["premium"]


@contextmanager
def small_disk(folder):
    """Yields `fill(server)`, inside which no file in the folder can grow.

    A real, small file system where mounting is allowed; elsewhere a limit on the size of files.
    """
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", folder]
    mounted = subprocess.run(mount, capture_output=True, check=False).returncode == 0

    @contextmanager
    def fill(server):
        ballast, process = folder / "ballast", psutil.Process(server.popen.pid)
        if mounted:
            with suppress(OSError), ballast.open("wb", buffering=0) as file:
                while file.write(bytes(65536)):
                    pass
        else:
            process.rlimit(resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
        yield
        ballast.unlink(missing_ok=True)
        process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)

    try:
        yield fill
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)
