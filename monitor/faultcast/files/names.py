"""The names that trackers and reliability tools give their columns."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from faultcast.errors import InputError, did_you_mean

# Each field's spellings as `plain` leaves them. Where a file has several, the first one wins.
_SPELLINGS = {
    "id": "issuekey key id bugid issueid iid number issuenumber # ticket ticketid",
    "created": "created createdat createdon createdtime createddate createdate datecreated "
    "creationtime creationdate creationts opendate opened openedat openedon dateopened "
    "reported reportedat reportedon reportdate reporteddate datereported submitted datesubmitted",
    "closed": "closedat closedon closeddate closedate closedtime dateclosed resolutiondate "
    "resolvedat resolvedon resolveddate resolvedtime dateresolved cflastresolved lastresolved "
    "closed resolved",
    "updated": "changeddate changed updated updatedat updatedon modified modifiedtime "
    "lastchangetime",
    "status": "status state bugstatus",
    "resolution": "resolution statereason",
    "type": "issuetype type bugtype tracker kind",
    "severity": "severity bugseverity priority",
    "labels": "labels label tags keywords",
    "component": "component components componentpath category",
    "version": "affectsversions affectsversion affectedversion affectedversions version versions "
    "foundin release releases",
    "start": "periodstart weekstart weekstarting weekbeginning weekof start from",
    "end": "periodend weekend weekending end to until",
    "date": "date dates datetime timestamp day week month period t time interval",
    "count": "count counts fc fault faults failures bugs defects reports issues newbugs bugcount "
    "failurecount faultcount defectcount n",
    "cumulative": "cfc cumulative cumulativecount cumulativefailures cumulativefaults "
    "cumulativebugs cumulativedefects",
    "failure_time": "ft failuretime",
    "time_between": "if tbf interfailuretime timebetweenfailures",
    "failure": "failure indicator",
    "failure_number": "fn",
}
_MEANINGS = {
    spelling: (field, rank)
    for field, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split())
}
_LONGEST_NAME = 200


def plain(name: str) -> str:
    """`Created At (UTC)` and `created_at` are both `createdat`."""
    return _plain(name[:_LONGEST_NAME])


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    return re.sub(r"\(utc\)|[^\w#]|_", "", name.casefold())


def field_of(name: str, overrides: Mapping[str, str]) -> tuple[str, int] | None:
    """The field that a column holds, and its rank among that field's names: lower is better."""
    spelling = plain(name)
    for field, chosen in overrides.items():
        if spelling and plain(chosen) == spelling:
            return field, -1
    return _MEANINGS.get(spelling)


def find_fields(names: Sequence[str], overrides: Mapping[str, str]) -> dict[str, list[int]]:
    """The positions of each field's column. There are several where its name is repeated."""
    found: dict[str, dict[int, list[int]]] = {}
    for position, name in enumerate(names):
        if meaning := field_of(name, overrides):
            found.setdefault(meaning[0], {}).setdefault(meaning[1], []).append(position)
    return {field: ranks[min(ranks)] for field, ranks in found.items()}


def require_overrides(names: Sequence[str], overrides: Mapping[str, str]) -> None:
    present = set(map(plain, names))
    for field, name in overrides.items():
        if field not in _SPELLINGS or plain(name) not in present:
            hint = did_you_mean(name, {each[:40] for each in names if each})
            raise InputError(f"`columns` gives {name!r} for {field}, but there is none; {hint}")
