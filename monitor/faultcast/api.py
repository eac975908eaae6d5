"""`faultcast.fit` and `faultcast.analyze`."""

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from faultcast.assessment.project import assess
from faultcast.assessment.results import Assessment
from faultcast.config.loader import load_config
from faultcast.config.sources import resolve_source
from faultcast.extensions.registry import installed
from faultcast.fitting.data import Data
from faultcast.fitting.model import fit_safely
from faultcast.fitting.result import Fit
from faultcast.scoping.scopes import scope_project
from faultcast.sync.fetch import fetch
from faultcast.timescale import parse_moment


def fit(model: str, data: Data, *, start: Fit | None = None, **options: Any) -> Fit:
    """Fit one model. Data that it cannot explain gives a `status`, not an exception.

    `start` is an earlier fit of the same model to go on from. `options` are the model's own.
    """
    chosen = installed().model(model)
    return fit_safely(
        chosen.with_options(**options) if options else chosen, data, start.state if start else None
    )


def analyze(
    source: str | os.PathLike[str],
    *,
    as_of: str | date | None = None,
    release: str | None = None,
    models: Sequence[str] = (),
    config: str | os.PathLike[str] | None = None,
) -> Assessment:
    """Assess a file, a configured project, `github:owner/repo` or a tracker's URL.

    `as_of` is the end of observation, exclusive; a bare date means 00:00 UTC. With `release`,
    only the reports that name it are assessed.
    """
    registry = installed()
    end = None if as_of is None else parse_moment(as_of).timestamp()
    loaded = load_config(None if config is None else Path(config), registry)
    project = resolve_source(os.fspath(source), loaded, registry)
    chosen = registry.chosen_models(models or project.models)
    histories = fetch(project, registry, loaded.storage if project in loaded.projects else None)
    return assess(scope_project(project, histories, as_of=end, release=release), project, chosen)[0]
