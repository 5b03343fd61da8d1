"""The `tailquote` command. Each subcommand imports what it needs, so that `--help` is quick."""

import sys

import typer

from tailquote import TailquoteError
from tailquote_app.cli import keys, operate

__all__ = ["main"]

app = typer.Typer(
    help="Design, calibrate and quote parametric and heavy-tail insurance covers.",
    no_args_is_help=True,
    add_completion=False,
    # A traceback's local variables would show keys and passwords.
    pretty_exceptions_enable=False,
)
app.add_typer(operate.app)
app.add_typer(keys.app, name="keys")


def main() -> None:
    try:
        app(prog_name="tailquote")
    except TailquoteError as error:
        print(f"Error: {error.detail}", file=sys.stderr)
        sys.exit(1)
