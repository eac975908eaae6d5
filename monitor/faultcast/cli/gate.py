"""`faultcast analyze --check`: targets as a release gate."""

import sys

from faultcast.assessment.results import Assessment
from faultcast.errors import InputError
from faultcast.presenting.sentences import goal, standing


def passes(assessment: Assessment) -> bool:
    """Whether every due target is met; one with no estimate is not. Failures are printed."""
    targets = [(scope.scope, target) for scope in assessment.scopes for target in scope.targets]
    if not targets:
        raise InputError(
            f"{assessment.project} has no targets to check; "
            "give the name of a configured project that has dated reports and `targets`"
        )
    failed = [(scope, target) for scope, target in targets if target.is_due and not target.met]
    for scope, target in failed:
        print(f"Check failed for {scope}: {goal(target)}: {standing(target)}", file=sys.stderr)
    return not failed
