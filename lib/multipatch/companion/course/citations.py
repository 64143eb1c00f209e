"""The book's references, as Markdown."""

import re
from pathlib import Path
from typing import Any

from pybtex.database import BibliographyData, parse_file
from pybtex.exceptions import PybtexError
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

from ..claims.markdown import literal
from ..layout import BookError

_ADDRESS = re.compile(r"https?://\S+[^\s.]")


class References:
    """The works in ``book/references.bib``."""

    def __init__(self, root: Path) -> None:
        path = root / "book" / "references.bib"
        try:
            self._works = parse_file(str(path)) if path.is_file() else BibliographyData()
        except PybtexError as error:
            raise BookError(f"cannot read {path}: {error}") from None

    def cite(self, keys: str) -> str:
        """Works as a sentence names them, such as "Akuno et al. (2022)"."""
        return "; ".join(self._author_and_year(key.strip()) for key in keys.split(","))

    def listing(self) -> str:
        """Every work in full, by author."""
        entries = Style().format_bibliography(self._works)
        return "\n".join(f"- {_with_links(entry.text.render_as('text'))}" for entry in entries)

    def _author_and_year(self, key: str) -> str:
        if key not in self._works.entries:
            raise BookError(f"a page cites {key!r}, which book/references.bib does not have.")
        work = self._works.entries[key]
        names = [_surname(person) for person in work.persons.get("author", [])] or [key]
        authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
        return literal(f"{authors} ({work.fields.get('year', 'n.d.')})")


def _surname(person: Any) -> str:
    words = " ".join(person.prelast_names + person.last_names)
    return str(Text.from_latex(words).render_as("text"))


def _with_links(reference: str) -> str:
    reference = re.sub(r"\bdoi:(?=10\.)", "https://doi.org/", reference)
    parts = []
    for word in reference.split():
        address = _ADDRESS.match(word)
        parts.append(f"<{address[0]}>{word[address.end() :]}" if address else literal(word))
    return " ".join(parts)
