"""The Node.js packages in tests/node: a TypeScript client's tools, and a sign-on provider."""

import json
import shutil
import subprocess
from contextlib import contextmanager

from tests.support.shared import ROOT, skip_or_fail

FOLDER = ROOT / "tests" / "node"


def packages():
    if not (shutil.which("node") and (FOLDER / "node_modules").exists()):
        skip_or_fail("Node.js packages are missing: run `npm ci --prefix tests/node`")
    return FOLDER / "node_modules"


@contextmanager
def provider(port, **options):
    """Runs a real OpenID Connect provider on loopback. See provider.js for the options."""
    packages()
    command = ["node", FOLDER / "provider.js", json.dumps({"port": port, **options})]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "ready\n" in process.stdout, "the provider did not start"
            yield
        finally:
            process.kill()
