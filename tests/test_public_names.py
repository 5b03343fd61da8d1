"""The Python names and commands that are promised. Add to the list; never take from it."""

import inspect
from importlib import import_module
from pathlib import Path

import typer

from tailquote.registry import FOLDERS
from tailquote_app.cli import app
from tailquote_app.client import Client

PROMISED = Path(__file__).with_name("public_names.txt")
MODULES = ["tailquote", *(f"tailquote.{folder}" for folder in FOLDERS), "tailquote_app.client"]
MODULES += ["tailquote_app"]


def _parameters(function):
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "…")


def _commands(command, path):
    for name, below in getattr(command, "commands", {}).items():
        flags = [flag for option in below.params for flag in (*option.opts, *option.secondary_opts)]
        yield " ".join([path, name, *flags])
        yield from _commands(below, f"{path} {name}")


def public_names():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            parameters = _parameters(value) if inspect.isfunction(value) else ""
            yield f"{module.__name__}.{name}{parameters}"
    for name, function in vars(Client).items():
        if name == "__init__" or not name.startswith("_"):
            yield f"Client.{name}{_parameters(function)}"
    yield from _commands(typer.main.get_command(app), "$ tailquote")


def test_the_public_names_are_the_promised_ones():
    assert sorted(public_names()) == PROMISED.read_text(encoding="utf-8").splitlines()
