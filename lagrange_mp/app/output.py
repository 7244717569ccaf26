"""A result on standard output."""

import json

import click

from ..api.claims import Verdict
from ..api.results import Result


def show(
    result: Result, verdict: Verdict | None, as_json: bool, failure: str | None, latex: bool
) -> None:
    if as_json:
        document = result.to_json() | ({"failure": failure} if failure else {})
        document |= {} if verdict is None else {"claim": verdict.to_json()}
        click.echo(json.dumps(document | ({"latex": result.to_latex()} if latex else {}), indent=1))
    elif latex:
        comments = [] if verdict is None else [f"% {line}" for line in str(verdict).splitlines()]
        comments += [f"% The result is partial: {result.failure}."] if result.failure else []
        click.echo("\n".join([result.to_latex(), *comments]))
    else:
        click.echo(f"{result}" if verdict is None else f"{result}\n{verdict}")
