"""A PgBouncer and an nginx of the tests' own, on loopback, never run as root."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.api import eventually
from tests.support.postgres import free_port
from tests.support.shared import skip_or_fail

_PGBOUNCER = """
[databases]
{name} = host=127.0.0.1 port={upstream} user=tailquote
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 5
server_round_robin = 1
"""
_NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    server {{
        listen 127.0.0.1:{port};
        location / {{ return 404; }}
        {location}
    }}
}}
"""


@contextmanager
def _running(program, arguments, configuration, port):
    path = shutil.which(program, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if path is None:
        skip_or_fail(f"{program} is not installed, so the service was not tested with it")
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        settings, log = Path(folder, "settings"), Path(folder, "log")
        settings.write_text(configuration)
        settings.chmod(0o644)
        with log.open("wb") as output:
            process = subprocess.Popen(
                [path, *arguments], cwd=folder, user=user, stdout=output, stderr=output
            )

        def listens():
            assert process.poll() is None, log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            eventually(listens)
            yield
        finally:
            process.kill()
            process.wait()


@contextmanager
def pgbouncer(postgres):
    """Yields the URL of a new database, whose transactions get each pooled session in turn."""
    name, port = postgres.new_database().rpartition("/")[2], free_port()
    configuration = _PGBOUNCER.format(name=name, upstream=postgres.port, port=port)
    with _running("pgbouncer", ["settings"], configuration, port):
        yield f"postgresql://tailquote@127.0.0.1:{port}/{name}"


@contextmanager
def nginx(location):
    """Yields the address of a proxy that serves one `location` block and nothing else."""
    port = free_port()
    configuration = _NGINX.format(port=port, location=location)
    with _running("nginx", ["-p", ".", "-c", "settings", "-e", "stderr"], configuration, port):
        yield f"http://127.0.0.1:{port}"
