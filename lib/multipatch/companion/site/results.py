"""What a page with ``<!-- multipatch: NAME -->`` in it can report on."""

import posixpath
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..claims.audit import Audit
from ..claims.findings import Finding
from ..claims.markdown import finding_anchor
from .places import Place


@dataclass(frozen=True)
class Results:
    """A finished run of the book; ``pictures`` and ``site`` are its two output folders."""

    root: Path
    executed: dict[str, Any]
    audit: Audit
    pictures: Path
    site: Path
    places: list[list[Place]] = field(default_factory=list)

    def title(self, page: str) -> str:
        """The heading of a notebook."""
        first_line = "".join(self.executed[page]["cells"][0]["source"]).splitlines()[0]
        return first_line.lstrip("# ")

    def link_to(self, finding: Finding, docname: str) -> str:
        """The address of the place where a chapter states a finding."""
        page = self.audit.chapters.get(finding.id)
        return link(docname, page, finding_anchor(finding)) if page else "#"


def link(docname: str, page: str, fragment: str = "") -> str:
    """The address of a place in a notebook, from the page ``docname``."""
    return posixpath.relpath(f"book/{page}.html", posixpath.dirname(docname)) + (
        fragment and f"#{fragment}"
    )
