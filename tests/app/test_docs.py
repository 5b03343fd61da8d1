"""Every snippet in the docs is run: `python` and `sh` blocks on a real server, in page order."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tailquote_app.jobs.schemas import request_model
from tailquote_app.settings import Settings
from tests.support import release_archive
from tests.support.processes import environment
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return release_archive.blocks(page.read_text(encoding="utf-8"), language)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture
def run(shared_server, tmp_path):
    server = shared_server("sqlite")
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    variables = environment(server.database_url, url=server.url, key=server.api.key)
    variables["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def script(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return script


@pages_with("python")
def test_python_runs_and_prints_what_the_page_shows(run, page):
    printed = run(sys.executable, "-c", "\n".join(blocks(page, "python")))
    for shown in blocks(page, "output"):
        assert shown in printed


@pages_with("sh")
def test_commands_run(run, page):
    failing_curl = 'curl() { command curl --fail-with-body --noproxy "*" "$@"; }'
    run("bash", "-euo", "pipefail", "-c", "\n".join([failing_curl, *blocks(page, "sh")]))


@pages_with("json")
def test_requests_are_valid(page):
    for block in map(json.loads, blocks(page, "json")):
        if "method" in block:
            model = request_model(block["method"])
            ids = {
                name: "any" for name in ("dataset_id", "contract_id") if name in model.model_fields
            }
            assert model.model_validate(ids | block).method == block["method"]


@pages_with("console")
def test_commands_that_cannot_run_inside_a_test_exist(run, page):
    """CI runs the make targets and the demo; Docker is the one thing that nothing runs."""
    for line in "".join(blocks(page, "console")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":
            run("make", "--dry-run", "-C", ROOT, *arguments)
        elif program == "tailquote":
            run(program, *arguments, "--help")
        else:
            assert program in ("pip", "docker", "export")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_study_scripts_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert set(re.findall(r"^```(\w+)", text, re.MULTILINE)) <= {
        *("python", "output", "sh", "json", "console", "text")
    }
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for module in re.findall(r"python -m (benchmarks\.[\w.]+\w)", text):
        assert (ROOT / f"{module.replace('.', '/')}.py").exists(), module


def test_every_setting_is_documented():
    text = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"^\| `TAILQUOTE_(\w+)`", text, re.MULTILINE))
    assert documented == {name.upper() for name in Settings.model_fields}
