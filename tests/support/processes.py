"""Real `tailquote` processes, on loopback."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.api import Api, eventually

ADMIN_KEY = "tq_admin_key_for_the_tests_only"
COMMAND = (sys.executable, "-m", "tailquote_app")


def environment(database_url, **settings):
    """A setting of None is left unset."""
    given = {"database_url": database_url, "admin_key": ADMIN_KEY} | settings
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("TAILQUOTE_")}
    return inherited | {f"TAILQUOTE_{k.upper()}": str(v) for k, v in given.items() if v is not None}


def run(database_url, *arguments, **settings):
    """A command that ends by itself."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=environment(database_url, **settings),
        capture_output=True,
        text=True,
        timeout=200,
        check=False,
    )


class Process:
    """`serve` or `worker`, with its output in a file. Use it in a `with`."""

    def __init__(self, database_url, *arguments, command=COMMAND, own_group=False, **settings):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "output"
        with self._log.open("wb") as output:
            self.popen = subprocess.Popen(
                [*command, *arguments],
                env=environment(database_url, **settings),
                cwd=self._folder.name,
                stdout=output,
                stderr=output,
                start_new_session=own_group,
            )
        self.database_url = database_url

    @property
    def output(self):
        return self._log.read_text()

    def wait_for(self, pattern):
        def found():
            alive = self.popen.poll() is None
            match = re.search(pattern, self.output)
            assert match or alive, self.output
            return match

        return eventually(found)

    def descendants(self):
        return psutil.Process(self.popen.pid).children(recursive=True)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        self.popen.terminate()
        return self.popen.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with suppress(ProcessLookupError):
            self.kill()
        self._folder.cleanup()


class Server(Process):
    def __init__(self, database_url, *arguments, **settings):
        super().__init__(database_url, "serve", "--port", "0", *arguments, **settings)
        self._api = None

    @property
    def url(self):
        return self.wait_for(r"Tailquote is at (\S+)")[1]

    @property
    def api(self):
        self._api = self._api or Api(self.url, ADMIN_KEY)
        return self._api


class Worker(Process):
    def __init__(self, database_url, **settings):
        super().__init__(database_url, "worker", **settings)

    def ready(self):
        self.wait_for("worker started")
        return self
