"""Commands that run the service or look after its database."""

from pathlib import Path
from typing import Annotated

import typer

from tailquote_app.settings import read_settings

app = typer.Typer()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    worker: Annotated[bool, typer.Option(help="Also run jobs in this process.")] = True,
) -> None:
    """Migrate, then run the API, the console and a worker."""
    from tailquote_app import children

    settings = read_settings()
    children.warm_up()
    from tailquote_app import server

    server.serve(settings, host=host, port=port, with_worker=worker)


@app.command("worker")
def work() -> None:
    """Migrate, then run jobs for the API processes that share the database."""
    from tailquote_app import children

    settings = read_settings()
    children.warm_up()
    from tailquote_app.worker import process

    process.work(settings)


@app.command()
def migrate() -> None:
    """Bring the database up to this release."""
    from tailquote_app import logs
    from tailquote_app.storage.schema import open_database

    logs.configure("warning")
    with open_database(read_settings()) as database:
        print(f"{database.url} is up to date.")


@app.command()
def backup(target: Annotated[Path, typer.Argument(help="A file that does not exist.")]) -> None:
    """Copy a SQLite database, safely while the service runs."""
    from tailquote_app.storage.backup import back_up
    from tailquote_app.storage.database import Database

    back_up(Database(read_settings().database_url), target)
    print(f"Backed up to {target}. To restore, point TAILQUOTE_DATABASE_URL at a copy of it.")
