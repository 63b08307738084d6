"""What `procap check` finds wrong with audit files."""

from collections.abc import Sequence
from pathlib import Path

from procap_pipeline.audit.route_checks import crossed_routes
from procap_pipeline.audit.spec import read_audit
from procap_pipeline.errors import InputError, Problem
from procap_pipeline.runner.appearance import read_appearance
from procap_pipeline.runner.plan import PlannedStudy, audits_in, plan_studies


def studies_to_check(paths: Sequence[Path]) -> tuple[list[PlannedStudy], int, list[Problem]]:
    """The studies at `paths` and in audits there, the number of audits, and their problems."""
    audits = {path: audits_in(path) for path in paths}
    studies, problems = plan_studies(paths, pass_over_audits=True)
    problems = [p for p in problems if not audits.get(Path(p.place or ""))]
    distinct = {each.resolve(): each for found in audits.values() for each in found}
    for path in distinct.values():
        try:
            audit = read_audit(path)
            listed, absent = audit.studies()
            studies, problems = studies + listed, problems + absent + crossed_routes(audit)
            read_appearance(audit.document, audit.spec.report)
        except InputError as error:
            problems += error.problems
    return list({each.spec.resolve(): each for each in studies}.values()), len(distinct), problems
