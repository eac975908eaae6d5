"""`faultcast analyze`."""

import json
from typing import Annotated

import typer

from faultcast import api
from faultcast.cli import gate
from faultcast.cli.options import AsOf, ConfigFile, DateOrder, Json, Models, Release, Sheet, Source
from faultcast.cli.summary import print_summary


def analyze(
    source: Source,
    as_of: AsOf = None,
    release: Release = None,
    models: Models = None,
    change_points: Annotated[
        list[str] | None,
        typer.Option(
            "--change-point", metavar="DATE", help="When the pace changed. Repeat for more."
        ),
    ] = None,
    sheet: Sheet = None,
    date_order: DateOrder = None,
    config: ConfigFile = None,
    as_json: Json = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 if a target is missed.")
    ] = False,
) -> None:
    """Assess one project, without a daemon."""
    assessment = api.analyze(
        source,
        as_of=as_of,
        release=release,
        models=models or (),
        change_points=change_points or (),
        sheet=sheet,
        date_order=date_order,
        config=config,
    )
    if as_json:
        print(json.dumps(assessment.to_dict(), indent=2))
    else:
        print_summary(assessment, with_details=bool(models))
    if check and not gate.passes(assessment):
        raise typer.Exit(1)
