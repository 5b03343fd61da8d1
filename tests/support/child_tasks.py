"""Work for a child process, which must be able to import it."""

import os
import signal


def add(progress):
    return 1 + 1


def hoard(progress):
    """Up to 2 GB, so that it ends even if the limit fails."""
    return len([b"x" * 10_000_000 for _ in range(200)])


def abort(progress):
    os.kill(os.getpid(), signal.SIGKILL)
