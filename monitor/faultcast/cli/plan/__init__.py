"""`faultcast plan`."""

import typer

from faultcast.cli.plan import budget, release

app = typer.Typer(no_args_is_help=True, help="Split a test budget, or time a release.")
app.command()(budget.budget)
app.command()(release.release)
