"""Starts and stops the API, with or without a worker beside it."""

import gc
import socket
import threading
from contextlib import nullcontext
from types import FrameType

import uvicorn

from tailquote_app import logs
from tailquote_app.api import create_app
from tailquote_app.errors import SetupError
from tailquote_app.keys.store import create_first_admin
from tailquote_app.service import Service
from tailquote_app.settings import Settings
from tailquote_app.storage.schema import open_database
from tailquote_app.worker.process import Worker, stop_on_signals


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, closing: threading.Event) -> None:
        super().__init__(config)
        self._closing = closing

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # Requests that wait for a job answer 202 now, instead of being cut off later.
        self._closing.set()
        super().handle_exit(sig, frame)


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise SetupError(
            "cannot_listen",
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port or --host.",
        ) from None


def serve(settings: Settings, *, host: str, port: int, with_worker: bool) -> None:
    """Migrates, then answers until it is told to stop."""
    logs.configure(settings.log_level)
    with open_database(settings) as database:
        service = Service(settings, database)
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            server_header=False,
            lifespan="off",
            ws="none",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=int(settings.shutdown_seconds) + 10,
        )
        # Before the first key is made: a start that fails must not use up its one showing.
        listener = _listen(host, port)
        if not settings.admin_key and (secret := create_first_admin(database)):
            print(f"Admin key, shown only this once: {secret}", flush=True)
        # Uvicorn sends a signal on to these handlers once it has drained.
        stop_on_signals(service.closing)
        with listener, Worker(settings, database, service.queue) if with_worker else nullcontext():
            # What start-up built lives for ever; walking it would stall a quote now and then.
            gc.freeze()
            shown = f"[{host}]" if ":" in host else host
            address = f"http://{shown}:{listener.getsockname()[1]}"
            print(f"Tailquote is at {address} (API docs at {address}/docs)", flush=True)
            if not service.closing.is_set():
                _Server(config, service.closing).run([listener])
