"""The command that starts a chapter: its notebook, its record and its place in the contents."""

import json
import re
from argparse import Namespace
from pathlib import Path
from string import Template

import nbformat

from ..companion.claims.markdown import literal
from ..companion.layout import BookError, editable_book, listed_pages, notebooks
from ..companion.notebooks.parameters import KERNEL
from ..companion.printed import PAPERS_FILE, papers, papers_file
from ..companion.writing.rule import Guard

_BLANKS = Path(__file__).with_name("blank_chapter")
_WORD = r"[A-Za-z0-9][A-Za-z0-9_-]*"
_CELL = re.compile(r"^%% (markdown|code) ?(.*)\n", re.MULTILINE)
_CELL_ID = re.compile(r'"id": "\w+"')


def new(options: Namespace) -> int:
    """Write a chapter that runs and checks one example claim."""
    root = editable_book()
    name = options.name.removeprefix("book/").removesuffix(".ipynb")
    page = name if "/" in name else f"related/{name}"
    paper = options.paper or Path(page).name
    if not re.fullmatch(rf"({_WORD}/)+{_WORD}", page):
        raise BookError(f"NAME is {name!r}, but takes letters, digits and hyphens: my-paper.")
    if not re.fullmatch(_WORD, paper):
        raise BookError(f"--paper is {paper!r}, but takes a key like my-paper. See --cite.")
    known = papers(root)
    if paper in known and options.cite not in (None, known[paper].title):
        raise BookError(f"{PAPERS_FILE} already cites {paper} as {known[paper].title!r}.")
    cited = known[paper].title if paper in known else options.cite or paper
    fields = {
        "page": page,
        "paper": paper,
        "key": page.replace("/", "-").lower(),
        "title": literal(options.title or cited),
    }
    files = {
        f"book/{page}.ipynb": _notebook(fields),
        f"data/claims/{page}.toml": _filled("record.toml", fields),
    }
    if (root / f"book/{page}.md").exists():
        raise BookError(f"book/{page}.md exists, so nothing was written. Choose another NAME.")
    blanks = {root / file: text for file, text in files.items()}

    def is_own(path: Path) -> bool:
        # The other files are the book's lists, to which a chapter only adds.
        return path not in blanks or _is_still_blank(path, blanks[path])

    guard = Guard(is_own, options.force, other_place="NAME")
    guard.check(blanks)
    files["_toc.yml"] = _contents_with(root, page)
    if paper not in known:
        title = json.dumps(" ".join(cited.split()), ensure_ascii=False)
        listed = papers_file(root).read_text(encoding="utf-8-sig").rstrip()
        files[PAPERS_FILE] = f"{listed}\n\n[{paper}]\ntitle = {title}\n"
    findings = f"data/findings/{paper}.toml"
    if not (root / findings).exists() or not (root / findings).stat().st_size:
        files[findings] = _filled("findings.toml", fields)
    guard.write({root / file: text.encode() for file, text in files.items()})
    for file in files:
        print(f"Wrote {file}")
    print(f"Edit the chapter, then store its outputs with `multipatch refresh {page}`.")
    return 0


def _is_still_blank(path: Path, blank: str) -> bool:
    """Whether a file is what would be written now, apart from the random ids of cells."""
    saved = path.read_bytes().decode(errors="replace")
    return _CELL_ID.sub("", saved) == _CELL_ID.sub("", blank)


def _filled(blank: str, fields: dict[str, str]) -> str:
    return Template((_BLANKS / blank).read_text(encoding="utf-8")).safe_substitute(fields)


def _notebook(fields: dict[str, str]) -> str:
    parts = _CELL.split(_filled("notebook.txt", fields))[1:]
    cells = [
        getattr(nbformat.v4, f"new_{kind}_cell")(
            source.strip(), metadata={"tags": tags.split()} if tags else {}
        )
        for kind, tags, source in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    ]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
    return f"{nbformat.writes(notebook)}\n"


def _contents_with(root: Path, page: str) -> str:
    """The contents with a line after the folder's last chapter. Comments and layout stay."""
    saved = (root / "_toc.yml").read_bytes()
    before = listed_pages(saved)
    entry = f"book/{page}"
    text = saved.decode(json.detect_encoding(saved)).replace("\r\n", "\n").rstrip() + "\n"
    if entry in before:
        return text
    chapters = [f"book/{name}" for name in notebooks(root)] or before
    last = ([c for c in chapters if Path(c).parent == Path(entry).parent] or chapters)[-1]
    # An entry runs on through the lines that are indented further.
    own = rf"^( *)- +file: *[\"']?{re.escape(last)}(\.\w+)?[\"']? *(#.*)?\n(\1 +\S.*\n)*"
    text = re.sub(own, rf"\g<0>\1- file: {entry}\n", text, count=1, flags=re.MULTILINE)
    if entry not in listed_pages(text):
        raise BookError(
            f"_toc.yml has no line `- file: {last}` to follow, so nothing was written. "
            f"List {entry} there yourself, and run this again."
        )
    return text
