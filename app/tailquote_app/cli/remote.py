"""Commands that use a running server, through the client."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from tailquote import InputError
from tailquote_app.cli.printing import heading, say, show_dataset, show_quote, show_warnings
from tailquote_app.client import Client, Job, Quote

app = typer.Typer()

_SERVER = "Server"
Url = Annotated[
    str, typer.Option(envvar="TAILQUOTE_URL", help="The server.", rich_help_panel=_SERVER)
]
Key = Annotated[
    str | None,
    typer.Option(
        envvar="TAILQUOTE_KEY",
        help="Prefer the variable: other users can see a command's arguments.",
        rich_help_panel=_SERVER,
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole answer as JSON.")]
File = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="CSV, a workbook, …")]
Method = Annotated[str, typer.Option(help="Such as excess_layer or hybrid.")]
Loss = Annotated[str | None, typer.Option(help="The column of losses.")]
Index = Annotated[list[str] | None, typer.Option(help="A column of the index. Repeat for more.")]
Years = Annotated[float | None, typer.Option(help="The span that the rows cover.")]
Attachment = Annotated[float | None, typer.Option(help="Per event.")]
Limit = Annotated[float | None, typer.Option(help="Per event.")]


def _pairs(flag: str, about: str) -> Any:
    return typer.Option(flag, metavar="NAME=VALUE", help=f"{about} A value is JSON, or else text.")


Reading = Annotated[list[str] | None, _pairs("--read", "An upload option, such as decimal=,")]
Spec = Annotated[list[str] | None, _pairs("--set", "Any field of the spec; a.b is nested.")]
Terms = Annotated[list[str] | None, _pairs("--term", "Any term, such as reinstatements=[1,1].")]

LOCAL = "http://127.0.0.1:8000"


def _fields(pairs: list[str] | None, **named: Any) -> dict[str, Any]:
    fields = {name: value for name, value in named.items() if value is not None}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        *parents, leaf = name.split(".")
        node = fields
        for parent in parents:
            node = node.setdefault(parent, {}) if isinstance(node, dict) else node
        if not equals or not isinstance(node, dict):
            raise InputError("bad_option", f"Write {pair!r} as NAME=VALUE, and set each name once.")
        try:
            node[leaf] = json.loads(text, parse_constant=str)
        except ValueError:
            node[leaf] = text
    return fields


def _show_contract(client: Client, job: Job, quote: Quote | None = None) -> None:
    heading(f"Contract {job.contract_id}")
    say(client.contract(job).terms.summary)
    repeated = quote.warnings if quote else []
    show_warnings(notice for notice in job.warnings if notice not in repeated)


@app.command()
def price(
    file: File,
    method: Method = "excess_layer",
    loss: Loss = None,
    index: Index = None,
    years: Years = None,
    attachment: Attachment = None,
    limit: Limit = None,
    spec: Spec = None,
    terms: Terms = None,
    reading: Reading = None,
    as_json: AsJson = False,
    url: Url = LOCAL,
    key: Key = None,
) -> None:
    """From a file to a price: upload, calibrate and quote."""
    fields = _fields(spec, loss=loss, index=index, years=years)
    cover = _fields(terms, attachment=attachment, limit=limit)
    with Client(url, key) as client:
        dataset = client.upload(file, **_fields(reading))
        if not as_json:
            heading(f"Dataset {dataset.id}")
            show_dataset(dataset)
        job = client.calibrate(method, dataset, **fields)
        made = client.quote(job, **cover)
        if as_json:
            answers = {"dataset": dataset, "calibration": job, "quote": made}
            print(json.dumps({k: v.model_dump(mode="json") for k, v in answers.items()}, indent=2))
            return
        _show_contract(client, job, made)
        heading(f"Quote {made.id}")
        show_quote(made)


@app.command()
def upload(
    file: File, reading: Reading = None, as_json: AsJson = False, url: Url = LOCAL, key: Key = None
) -> None:
    """Upload a file and show how it was read."""
    with Client(url, key) as client:
        dataset = client.upload(file, **_fields(reading))
    if as_json:
        print(dataset.model_dump_json(indent=2, ensure_ascii=True))
        return
    heading(f"Dataset {dataset.id}")
    show_dataset(dataset)


@app.command()
def calibrate(
    dataset_id: Annotated[str | None, typer.Argument(help="None for stated_model.")] = None,
    method: Method = "excess_layer",
    loss: Loss = None,
    index: Index = None,
    years: Years = None,
    spec: Spec = None,
    as_json: AsJson = False,
    url: Url = LOCAL,
    key: Key = None,
) -> None:
    """Calibrate a contract on an uploaded dataset."""
    with Client(url, key) as client:
        job = client.calibrate(
            method, dataset_id, **_fields(spec, loss=loss, index=index, years=years)
        )
        if as_json:
            print(job.model_dump_json(indent=2, ensure_ascii=True))
        else:
            _show_contract(client, job)


@app.command()
def quote(
    contract_id: str,
    attachment: Attachment = None,
    limit: Limit = None,
    terms: Terms = None,
    as_json: AsJson = False,
    url: Url = LOCAL,
    key: Key = None,
) -> None:
    """Quote a stored contract."""
    with Client(url, key) as client:
        made = client.quote(contract_id, **_fields(terms, attachment=attachment, limit=limit))
    if as_json:
        print(made.model_dump_json(indent=2, ensure_ascii=True, exclude_unset=True))
        return
    heading(f"Quote {made.id}")
    show_quote(made)
