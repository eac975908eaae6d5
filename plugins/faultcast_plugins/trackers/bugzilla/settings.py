"""The keys of a Bugzilla entry under `trackers:`."""

from typing import Literal
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from faultcast.plugin import HttpSettings


class BugzillaSettings(HttpSettings):
    product: str = Field(min_length=1)
    token_style: Literal["parameter", "header", "bearer"] = "parameter"
    api: Literal["auto", "rest", "csv"] = "auto"
    timezone: str | None = None
    closing_times: bool = True

    @field_validator("timezone")
    @classmethod
    def _require_known_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in available_timezones():
            raise ValueError("must name a time zone, like Europe/Paris or UTC")
        return name

    def subject(self) -> str:
        return self.product
