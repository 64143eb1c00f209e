"""What the papers print, as it is recorded under ``data/``."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .layout import BookError, find_book, installed_book
from .numbering import items_in
from .ranges import Range

VERDICTS = ("reproduced", "corrected", "differs", "illustrated", "unavailable")
PAPERS_FILE = "data/papers.toml"


@dataclass(frozen=True)
class Paper:
    """A paper of the book: how it is cited, which copy was read, and what in it holds."""

    title: str
    source: str = ""
    holds: str = ""


@dataclass(frozen=True)
class Claim:
    """Something that a paper prints, and the verdict that recomputing it must come to.

    Attributes
    ----------
    what
        The quantity, if ``printed`` is a number, and otherwise the statement in our words.
    printed
        The number exactly as printed. It is text, so that its precision is kept.
    within
        An allowed difference in place of the printed precision. The note gives the reason.
    approximate
        Whether the number is shown with "about", and may be off by a quarter.
    correction
        The input or misprint that is corrected.
    missing
        The input that the paper leaves out.
    finding
        The key of its cause in ``data/findings``, if it is corrected or differs.
    formerly
        The keys of earlier claims whose links now lead to this one.
    proof
        If it is proved, a few words on what was settled and how far.
    read_off_plot
        Whether the paper reads the number off a plot, and prints it without "about". It
        stands for the nearest tick of an axis.
    """

    key: str
    paper: str
    page: str
    where: str
    what: str
    verdict: str
    printed: str | None = None
    within: float | None = None
    correction: str = ""
    missing: str = ""
    note: str = ""
    approximate: bool = False
    finding: str | None = None
    formerly: Sequence[str] = ()
    proof: str = ""
    read_off_plot: bool = False

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise ValueError(f"verdict is {self.verdict!r}, but must be one of {VERDICTS}")
        if self.printed is not None:
            if not isinstance(self.printed, str):
                raise ValueError("printed must be in quotes, so that its precision is kept")
            float(self.printed)
        if self.read_off_plot:
            if self.approximate or self.within is not None:
                raise ValueError("`read_off_plot` goes with neither `approximate` nor `within`")
            if not 0 < abs(float(self.printed or 0)) < np.inf:
                raise ValueError("`read_off_plot` needs a printed number, finite and not 0")
        needs = {"corrected": "correction", "unavailable": "missing", "differs": "note"}
        if self.verdict in needs and not getattr(self, needs[self.verdict]):
            raise ValueError(f"the verdict {self.verdict} needs `{needs[self.verdict]}`")
        if self.finding and not self.disagrees:
            raise ValueError(f"a claim that is {self.verdict} belongs to no finding")

    @property
    def disagrees(self) -> bool:
        """Whether it is recorded as failing the way it is printed."""
        return self.verdict in ("corrected", "differs")

    @property
    def finding_id(self) -> str | None:
        """The id of its finding, if it has one."""
        return self.finding and f"{self.paper}/{self.finding}"

    @property
    def id(self) -> str:
        """A name that is unique across the papers."""
        return f"{self.paper}/{self.key}"


@dataclass(frozen=True)
class Mistake:
    """A likely wrong answer, and the hint for a student who gives it."""

    value: float | list[float]
    hint: str


@dataclass(frozen=True)
class Answer:
    """The numerical answer to an exercise, and the hints for wrong ones."""

    value: float | list[float]
    hint: str
    rtol: float = 1e-3
    mistakes: Sequence[Mistake] = ()

    def __post_init__(self) -> None:
        if any(np.shape(mistake.value) != np.shape(self.value) for mistake in self.mistakes):
            raise ValueError("each mistake needs as many numbers as the answer has")


@dataclass(frozen=True)
class Passage:
    """Where a chapter has numbered items that it shows in no box, formula, figure or table.

    Attributes
    ----------
    at
        An item that the chapter does show, a heading, or a few words of a paragraph.
    about
        What the items are, in plain text, for the index.
    passed_over
        Whether the passage only covers their ground, and does not give them.
    """

    at: str
    about: str = ""
    passed_over: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.at, str) or not self.at.strip():
            raise ValueError("`at` needs an item, a heading or a few words, in quotes")


@dataclass(frozen=True)
class PageData:
    """The file under ``data/claims`` that belongs to one notebook.

    Attributes
    ----------
    inputs
        The notebook parameters under which the verdicts hold.
    figures, tables
        The main paper's figures and tables that the notebook shows.
    ranges
        The values that each parameter may take.
    places
        The passages that have further items of the paper, by the names of those.
    """

    inputs: dict[str, Any] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)
    figures: list[int] = field(default_factory=list)
    tables: list[int] = field(default_factory=list)
    paper: str | None = None
    ranges: dict[str, Range] = field(default_factory=dict)
    places: dict[str, Passage] = field(default_factory=dict)


def papers_file(root: Path) -> Path:
    """A book's list of papers. A copy that has none uses that of the package."""
    return (root if (root / PAPERS_FILE).is_file() else installed_book()) / PAPERS_FILE


def papers(root: Path) -> dict[str, Paper]:
    """The papers of a book, in order."""
    found = {}
    for key, fields in read_toml(papers_file(root)).items():
        try:
            found[key] = Paper(**fields)
        except TypeError as error:
            raise BookError(f"{PAPERS_FILE}, at {key}: {error}.") from None
    return found


def check_paper(root: Path, key: object) -> str:
    """The key of a paper that the book lists."""
    if key not in (known := list(papers(root))):
        raise ValueError(f"paper is {key!r}, but {PAPERS_FILE} lists only {known}")
    return str(key)


def page_data(root: Path, page: str) -> PageData:
    """The record for a notebook; an empty one if it has none."""
    path = root / "data" / "claims" / f"{page}.toml"
    if not path.is_file():
        return PageData()
    content, key = read_toml(path), "its header"
    try:
        paper = content.get("paper")
        claims = {}
        answers = {}
        for key, fields in content.pop("claims", {}).items():
            claims[key] = Claim(**{"key": key, "paper": paper, "page": page, **fields})
        for key, fields in content.pop("answers", {}).items():
            mistakes = [Mistake(**mistake) for mistake in fields.get("mistakes", [])]
            answers[key] = Answer(**{**fields, "mistakes": mistakes})
        places = {}
        for key, fields in content.pop("places", {}).items():
            if not items_in(key):
                raise ValueError('it names no item such as "Lemma 2.1" or "(4)"')
            places[key] = Passage(**fields)
        key = "its header"
        inputs = _with_fractions(content.pop("inputs", {}))
        ranges = {}
        for name, fields in content.pop("ranges", {}).items():
            key = f"the range of {name}"
            if name not in inputs:
                raise ValueError("it needs a default under [inputs]")
            ranges[name] = Range(default=inputs[name], **_with_fractions(fields))
        key = "its header"
        for cited in {claim.paper for claim in claims.values()}:
            check_paper(root, cited)
        return PageData(inputs, claims, answers, ranges=ranges, places=places, **content)
    except (TypeError, ValueError) as error:
        raise BookError(f"data/claims/{page}.toml, at {key}: {error}.") from None


def all_page_data(root: Path) -> dict[str, PageData]:
    """Every record under ``data/claims``, by the name of its notebook."""
    folder = root / "data" / "claims"
    pages = [
        p.relative_to(folder).as_posix().removesuffix(".toml") for p in folder.rglob("*.toml")
    ]
    return {page: page_data(root, page) for page in sorted(pages)}


def parameter_set(paper: str, name: str) -> dict[str, Any]:
    """A table of ``data/parameters/<paper>.toml``, with text like ``"1/14"`` as numbers."""
    sets = read_toml(find_book() / "data" / "parameters" / f"{paper}.toml")
    if name not in sets:
        raise BookError(f"{paper} has no parameter set {name!r}, only {list(sets)}.")
    try:
        return dict(_with_fractions(sets[name]))
    except ValueError as error:
        raise BookError(f"data/parameters/{paper}.toml, at {name}: {error}.") from None


def read_toml(path: Path) -> dict[str, Any]:
    """A file under ``data/``, or an error that names it."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise BookError(f"cannot read {path}: {error}.") from None


def _with_fractions(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_fractions(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_fractions(item) for item in value]
    if isinstance(value, str) and (parts := re.fullmatch(r"([\d.]+) ?/ ?([\d.]+)", value)):
        try:
            return float(parts[1]) / float(parts[2])
        except (ValueError, ZeroDivisionError):
            raise ValueError(f"{value!r} is no fraction") from None
    return value
