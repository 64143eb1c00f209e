"""Links that only the site can follow: to the explorer, and from a finding to its evidence."""

import html
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx

from ..._common.phrases import counted
from ..claims.findings import all_findings
from ..claims.markdown import anchor, finding_anchor
from ..claims.records import RECORD, records
from ..layout import BookError
from ..printed import all_page_data
from .doctrees import executed_notebook, raw_html
from .results import link

_IN_ADDRESS = ("alpha", "p", "beta", "curves", "days", "map")


def add_links(app: Sphinx, doctree: nodes.document) -> None:
    """Add both kinds to a chapter."""
    if str(app.env.doc2path(app.env.docname)).endswith(".ipynb"):
        notebook = executed_notebook(app, app.env.docname)
        _link_to_evidence(app, doctree, notebook)
        if "book/explorer" in app.env.found_docs and not app.config.multipatch_only:
            _link_to_explorer(doctree, notebook, link(app.env.docname, "explorer"))


def _link_to_evidence(app: Sphinx, doctree: nodes.document, notebook: Any) -> None:
    stated = list(records(notebook, "finding"))
    if not stated:
        return
    root = Path(app.srcdir)
    docname = app.env.docname
    try:
        findings = all_findings(root)
        recorded = all_page_data(root)
    except BookError:
        return  # the audit reports a faulty record, in one line
    claims = [claim for data in recorded.values() for claim in data.claims.values()]
    has_scorecard = "book/scorecard" in app.env.found_docs and not app.config.multipatch_only
    for name in stated:
        behind = [claim for claim in claims if claim.finding_id == name]
        here = [claim for claim in behind if f"book/{claim.page}" == docname]
        # One claim is shown where the reader is. Several may lie in several folds or chapters.
        if here and (len(behind) == 1 or not has_scorecard):
            address = f"#{anchor(here[0])}"
        elif behind and has_scorecard:
            address = f"{link(docname, 'scorecard')}?finding={quote(name)}"
        else:
            continue  # a contribution contradicts no claim, and links to its script
        words = f"Evidence ({counted(len(behind), 'claim')})"
        for span in list(raw_html(doctree, f'id="{finding_anchor(findings[name])}"')):
            gap = " · " if findings[name].script else " "
            span.parent.append(_html(f'{gap}<a class="evidence" href="{address}">{words}</a>'))


def _link_to_explorer(doctree: nodes.document, notebook: Any, explorer: str) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("nb_element") != "cell_code":
            continue
        captions = list(raw_html(cell, 'class="page-caption"'))
        exhibits = _exhibits(notebook["cells"][cell["cell_index"]])
        # A cell whose output is removed has records and no captions.
        for caption, exhibit in zip(captions, exhibits, strict=False):
            if settings := exhibit.get("explorer"):
                output = caption.parent.parent
                output.append(_html(_explorer_line(settings, explorer)))


def _exhibits(cell: Any) -> Iterator[Any]:
    """The records of a cell's figures and tables, in the order of their captions."""
    for output in cell["outputs"]:
        record = output.get("metadata", {}).get(RECORD, {})
        yield from (record[kind] for kind in ("figure", "table") if kind in record)


def _explorer_line(settings: list[Any], explorer: str) -> str:
    groups = []
    by_p = sorted(settings, key=lambda setting: setting["p"])
    for p, alike in groupby(by_p, key=lambda setting: setting["p"]):
        stay = f"{p[0]:g}" if p[0] == p[1] else f"({_listed(p, ', ')})"
        links = " ".join(_explorer_link(setting, explorer) for setting in alike)
        groups.append(f"<span><i>p</i>&nbsp;=&nbsp;{stay} and {links}</span>")
    return f'<p class="explore">Open in the explorer, at {" ".join(groups)}</p>'


def _explorer_link(setting: Any, explorer: str) -> str:
    query = "&".join(f"{name}={_listed(setting[name], ',')}" for name in _IN_ADDRESS)
    text = f"α = ({_listed(setting['alpha'], ', ')})"
    rest = f"p = ({_listed(setting['p'], ', ')}), β = ({_listed(setting['beta'], ', ')})"
    return (
        f'<a href="{html.escape(f"{explorer}?{query}")}" '
        f'title="The explorer at {text}, {rest}">{text}</a>'
    )


def _listed(value: Any, separator: str) -> str:
    return separator.join(f"{x:g}" for x in value) if isinstance(value, list) else str(value)


def _html(text: str) -> nodes.raw:
    return nodes.raw(text=text, format="html")
