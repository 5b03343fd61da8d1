"""A release's docs, client and Python names, frozen so that no git history is needed to test them.

`python -m tests.support.release_archive` records this release's.
"""

import ast
import io
import json
import re
import tarfile
from importlib import import_module
from pathlib import Path

import typer

import tailquote
from tailquote.registry import FOLDERS
from tailquote_app.cli import app
from tailquote_app.settings import Settings
from tests.support.release import FOLDER
from tests.support.surface import Surface

SUFFIX = ".programs.tar.xz"
CLIENT = "app/tailquote_app/client"
NAMES = "names.json"
_KEPT = ("README.md", "docs/**/*.md", "docs/**/*.csv", "docs/openapi.json", f"{CLIENT}/*.py")


def blocks(text, language):
    """The code blocks of one language on a page of the docs."""
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def pages(version):
    with tarfile.open(FOLDER / f"{version}{SUFFIX}") as archive:
        return {
            member.name: archive.extractfile(member).read().decode()
            for member in archive
            if member.name.endswith(".md")
        }


def python_surface(names):
    """What today's code offers under these dotted names, and as commands and settings."""
    surface = Surface()
    for name in names:
        surface.add_name(name)
    surface.add_command("$ tailquote", typer.main.get_command(app))
    surface.offers |= {f"TAILQUOTE_{name.upper()}" for name in Settings.model_fields}
    return surface


def _exported():
    folders = [f"tailquote.{folder}" for folder in FOLDERS]
    for module in ("tailquote", *folders, "tailquote_app.client"):
        yield from (f"{module}.{name}" for name in import_module(module).__all__)


def _documented(text):
    yield from re.findall(r"`(tailquote(?:\.\w+){2,})", text)
    for node in ast.walk(ast.parse("\n".join(blocks(text, "python")))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("tailquote"):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def record():
    root = Path(tailquote.__file__).parents[2]
    files = {
        path.relative_to(root).as_posix(): path.read_bytes()
        for pattern in _KEPT
        for path in sorted(root.glob(pattern))
    }
    texts = [content.decode() for name, content in files.items() if name.endswith(".md")]
    names = sorted({*_exported(), *(name for text in texts for name in _documented(text))})
    surface = python_surface(names)
    listed = {"names": names, "offers": sorted(surface.offers), "needs": sorted(surface.needs)}
    files[NAMES] = json.dumps(listed, indent=1).encode()
    # Mode x, because a release's archive is never rewritten.
    with tarfile.open(FOLDER / f"{tailquote.__version__}{SUFFIX}", "x:xz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


if __name__ == "__main__":
    record()
