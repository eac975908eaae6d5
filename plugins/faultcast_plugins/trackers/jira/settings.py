"""A Jira project's settings, and how to tell them from an address in the browser."""

import re
from typing import Any, Self
from urllib.parse import unquote_plus

from pydantic import field_validator, model_validator

from faultcast.plugin import HttpSettings

_KEY = r"[A-Z][A-Z0-9_]*"
_ADDRESS = re.compile(r"(?P<origin>https?://[^/?#]+)(?P<path>[^?#]*)(?P<query>[^#]*).*")
_BROWSE = re.compile(rf"(?P<base>.*?)/browse/(?P<key>{_KEY})(?:-\d+)?/?")
_PROJECT = re.compile(rf"(?P<base>.*?)/projects/(?P<key>{_KEY})(?:/.*)?")
_SEARCH = re.compile(r"(?P<base>.*?)/issues/?")
_ONE_PROJECT = re.compile(rf"""[?&]jql=(?i:project) *= *["']?({_KEY})(?:["' &]|$)""")


class JiraSettings(HttpSettings):
    project: str
    email: str | None = None

    @field_validator("project")
    @classmethod
    def _require_key(cls, project: str) -> str:
        if not re.fullmatch(_KEY, project, re.IGNORECASE | re.ASCII):
            raise ValueError("must be the project's key, like WID for the issue WID-12")
        return project.upper()

    @field_validator("email")
    @classmethod
    def _require_address(cls, email: str | None) -> str | None:
        if email is not None and not re.fullmatch(r"[^\s:@]+@[^\s:@]+", email):
            raise ValueError("must be the e-mail address of the account that owns the token")
        return email

    @model_validator(mode="after")
    def _require_email_on_cloud(self) -> Self:
        if self.has_token and not self.email and _is_atlassian(self.url):
            raise ValueError("Jira Cloud needs email, the address of the token's account")
        return self

    @property
    def has_token(self) -> bool:
        return bool(self.token_env or self.token_file)

    def identity(self) -> dict[str, Any]:
        """The address is half of a credential, and like the token it may change freely."""
        return {key: value for key, value in super().identity().items() if key != "email"}

    def subject(self) -> str:
        return self.project


def settings_in(source: str) -> dict[str, Any] | None:
    """The settings for the page of an issue or project, or a search that starts with a project."""
    address = _ADDRESS.fullmatch(source)
    if not address:
        return None
    origin, path, query = address.groups()
    if match := _BROWSE.fullmatch(path):
        return {"url": origin + match["base"], "project": match["key"]}
    if match := _PROJECT.fullmatch(path):
        # On Cloud, what precedes /projects is a product's name. Other tools have such paths too.
        url = origin if _is_atlassian(origin) else origin + match["base"]
        if _is_atlassian(url) or "jira" in url:
            return {"url": url, "project": match["key"]}
    if (match := _SEARCH.fullmatch(path)) and (key := _ONE_PROJECT.search(unquote_plus(query))):
        return {"url": origin + match["base"], "project": key[1]}
    return None


def _is_atlassian(url: str) -> bool:
    return url.split("/")[2].endswith(".atlassian.net")
