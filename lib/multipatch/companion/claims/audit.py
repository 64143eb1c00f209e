"""Hold executed notebooks to the record: every claim checked once, every verdict kept."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..printed import Claim, PageData, all_page_data
from .evidence import Outcome, changed_verdicts, json_number
from .findings import Finding, all_findings
from .records import records


@dataclass
class Audit:
    """The claims that were recomputed, and whatever should fail a build."""

    results: list[tuple[Claim, Outcome]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    findings: dict[str, Finding] = field(default_factory=dict)
    chapters: dict[str, str] = field(default_factory=dict)  # where each finding is stated

    def as_json(self) -> list[dict[str, Any]]:
        """One object for each claim."""
        kinds = {name: finding.kind for name, finding in self.findings.items()}
        return [
            {
                "id": claim.id,
                "paper": claim.paper,
                "where": claim.where,
                "what": claim.what,
                "printed": json_number(float(claim.printed)) if claim.printed else claim.what,
                "recomputed": outcome.recomputed,
                "as_stated": outcome.as_stated,
                "verdict": outcome.verdict,
                "recorded": claim.verdict,
                "note": _full_note(claim),
                "notebook": f"book/{claim.page}.ipynb",
                "finding": claim.finding_id,
                "kind": kinds.get(claim.finding_id or ""),
                "cases": outcome.cases,
                "proof": outcome.proof,
            }
            for claim, outcome in self.results
        ]


def audit(
    root: Path,
    executed: Mapping[str, Mapping[str, Any]],
    *,
    overridden: Collection[str] = (),
    whole_book: bool = True,
) -> Audit:
    """Audit executed notebooks, given by name.

    ``overridden`` lists the parameters that were changed on purpose. Unless ``whole_book``,
    the records of notebooks that were not run are passed over, as are the scripts of other
    papers.
    """
    result = Audit(findings=all_findings(root))
    recorded = all_page_data(root)
    stated: Counter[str] = Counter()
    for page, notebook in executed.items():
        failure = cell_failure(f"book/{page}.ipynb", notebook)
        data = recorded.get(page, PageData())
        outcomes = [Outcome(**o) for batch in records(notebook, "outcomes") for o in batch]
        pairs = [(data.claims[o.key], o) for o in outcomes if o.key in data.claims]
        result.results += pairs
        stated.update(records(notebook, "finding"))
        result.chapters |= dict.fromkeys(records(notebook, "finding"), page)
        if failure:
            result.problems.append(failure)
            continue
        found = _miscounted_claims(data, outcomes) + changed_verdicts(pairs)
        found += _exhibit_problems(data, notebook) + _claims_without_cause(
            data, result.findings
        )
        changed = {name for names in records(notebook, "changed") for name in names}
        if unplanned := sorted(changed - set(overridden)):
            found.append(
                f"its verdicts cannot be checked, because {', '.join(unplanned)} differs from "
                f"[inputs] in data/claims/{page}.toml. To try other values, pass them with -p."
            )
        result.problems += [f"book/{page}.ipynb: {problem}" for problem in found]
    if whole_book:
        result.problems += [
            f"data/claims/{page}.toml has no notebook book/{page}.ipynb in _toc.yml."
            for page in sorted(recorded.keys() - executed.keys())
        ]
        result.problems += _finding_problems(result.findings, recorded, stated)
    papers = {recorded[page].paper for page in executed if page in recorded}
    papers |= {claim.paper for claim, _ in result.results}
    concerned = [f for f in result.findings.values() if whole_book or f.paper in papers]
    result.problems += _missing_scripts(root, concerned)
    return result


def cell_failure(name: str, notebook: Mapping[str, Any]) -> str | None:
    """The first error in a notebook, with the cell that raised it, counted as in the source."""
    position = 0
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        position += not any(tag.startswith(("injected", "papermill")) for tag in tags)
        for output in cell.get("outputs", []):
            if output["output_type"] == "error":
                source = "".join(cell["source"]).strip().splitlines()
                message = re.sub(r"\x1b\[[\d;]*m", "", output["evalue"])
                return (
                    f"{name}, cell {position} (it begins `{source[0]}`): "
                    f"{output['ename']}: {message}"
                )
    return None


def _miscounted_claims(data: PageData, outcomes: list[Outcome]) -> list[str]:
    times = Counter(outcome.key for outcome in outcomes)
    return [
        f"claim {key!r} is checked {times[key]} times, not once."
        for key in data.claims
        if times[key] != 1
    ]


def _claims_without_cause(data: PageData, findings: Mapping[str, Finding]) -> list[str]:
    """A paper may do without findings. Once it has any, they must cover its disagreements."""
    causes = [finding for finding in findings.values() if finding.kind]
    problems = []
    for key, claim in data.claims.items():
        known = [finding.key for finding in causes if finding.paper == claim.paper]
        if claim.disagrees and (known or claim.finding) and claim.finding not in known:
            problems.append(
                f"claim {key!r} needs a `finding` of its paper from data/findings: {known}."
            )
    return problems


def _finding_problems(
    findings: Mapping[str, Finding],
    recorded: Mapping[str, PageData],
    stated: Counter[str],
) -> list[str]:
    cited = {claim.finding_id for data in recorded.values() for claim in data.claims.values()}
    problems = []
    for name, finding in findings.items():
        if finding.kind and name not in cited:
            problems.append(f"the finding {name} has no claim.")
        if stated[name] != 1:
            problems.append(f"page.finding states {name} {stated[name]} times, not once.")
    return problems


def _missing_scripts(root: Path, findings: list[Finding]) -> list[str]:
    return [
        f"the {finding.kind or finding.label} {finding.id} needs a script, {finding.script}."
        for finding in findings
        if finding.script and not (root / finding.script).is_file()
    ]


def _exhibit_problems(data: PageData, notebook: Mapping[str, Any]) -> list[str]:
    problems = []
    for kind, listed in (("figure", data.figures), ("table", data.tables)):
        shown = sorted(r["number"] for r in records(notebook, kind) if r["number"] is not None)
        if shown != sorted(listed):
            problems.append(f"it shows {kind}s {shown}, but its record lists {listed}.")
    return problems


def _full_note(claim: Claim) -> str:
    parts = [
        f"Correction: {claim.correction}." if claim.verdict == "corrected" else "",
        f"Not given: {claim.missing.rstrip('.')}." if claim.missing else "",
        " ".join(claim.note.split()),
    ]
    return " ".join(filter(None, parts))
