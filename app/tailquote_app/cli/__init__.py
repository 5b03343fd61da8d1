"""The `tailquote` command. A subcommand imports the service only when it runs."""

import io
import sys

import typer

from tailquote import TailquoteError
from tailquote_app.cli import demo, keys, operate, remote
from tailquote_app.cli.printing import plain

__all__ = ["main"]

app = typer.Typer(
    help="Design, calibrate and quote parametric and heavy-tail insurance covers.",
    no_args_is_help=True,
    add_completion=False,
    # A traceback's local variables would show keys and passwords.
    pretty_exceptions_enable=False,
)
for commands in (demo, operate, remote):
    app.add_typer(commands.app)
app.add_typer(keys.app, name="keys")


def main() -> None:
    # A file or pipe on Windows is cp1252, which lacks many letters. They are shown as escapes.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="tailquote")
    except TailquoteError as error:
        print(f"Error: {plain(error.detail)}", file=sys.stderr)
        sys.exit(1)
