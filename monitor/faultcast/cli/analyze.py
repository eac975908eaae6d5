"""`faultcast analyze`."""

import json
from typing import Annotated

import typer

from faultcast import api
from faultcast.cli.options import AsOf, ConfigFile, Json, Models, Source
from faultcast.cli.summary import print_summary


def analyze(
    source: Source,
    as_of: AsOf = None,
    release: Annotated[
        str | None, typer.Option(metavar="NAME", help="Assess only this release.")
    ] = None,
    models: Models = None,
    config: ConfigFile = None,
    as_json: Json = False,
) -> None:
    """Assess one project, without a daemon."""
    assessment = api.analyze(
        source, as_of=as_of, release=release, models=models or (), config=config
    )
    if as_json:
        print(json.dumps(assessment.to_dict(), indent=2))
    else:
        print_summary(assessment)
