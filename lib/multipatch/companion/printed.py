"""What the papers print, as it is recorded under ``data/``."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .layout import BookError, find_book

VERDICTS = ("reproduced", "corrected", "differs", "illustrated", "unavailable")
PAPERS = {
    "akuno-2022": "Akuno et al. (2022)",
    "bichara-2015": "Bichara et al. (2015)",
    "bichara-iggidr-2018": "Bichara and Iggidr (2018)",
    "arino-2009": "Arino (2009)",
    "yin-wu-song-2023": "Yin, Wu and Song (2023)",
}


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
        An allowed difference in place of the printed precision, as for a number that is
        printed with "about". The note gives the reason.
    correction
        The input or misprint that is corrected.
    missing
        The input that the paper leaves out.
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

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise ValueError(f"paper is {self.paper!r}, but must be one of {list(PAPERS)}")
        if self.verdict not in VERDICTS:
            raise ValueError(f"verdict is {self.verdict!r}, but must be one of {VERDICTS}")
        if self.printed is not None:
            if not isinstance(self.printed, str):
                raise ValueError("printed must be in quotes, so that its precision is kept")
            float(self.printed)
        needs = {"corrected": "correction", "unavailable": "missing", "differs": "note"}
        if self.verdict in needs and not getattr(self, needs[self.verdict]):
            raise ValueError(f"the verdict {self.verdict} needs `{needs[self.verdict]}`")

    @property
    def id(self) -> str:
        """A name that is unique across the papers."""
        return f"{self.paper}/{self.key}"


@dataclass(frozen=True)
class Answer:
    """The numerical answer to an exercise, and the hint for a wrong one."""

    value: float | list[float]
    hint: str
    rtol: float = 1e-3


@dataclass(frozen=True)
class PageData:
    """The file under ``data/claims`` that belongs to one notebook.

    Attributes
    ----------
    inputs
        The notebook parameters under which the verdicts hold.
    figures, tables
        The main paper's figures and tables that the notebook shows.
    """

    inputs: dict[str, Any] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)
    figures: list[int] = field(default_factory=list)
    tables: list[int] = field(default_factory=list)


def page_data(root: Path, page: str) -> PageData:
    """The record for a notebook; an empty one if it has none."""
    path = root / "data" / "claims" / f"{page}.toml"
    if not path.is_file():
        return PageData()
    content, key = _read(path), "its header"
    try:
        paper, claims, answers = content.pop("paper", None), {}, {}
        for key, fields in content.pop("claims", {}).items():
            claims[key] = Claim(**{"key": key, "paper": paper, "page": page, **fields})
        for key, fields in content.pop("answers", {}).items():
            answers[key] = Answer(**fields)
        key, inputs = "its header", _with_fractions(content.pop("inputs", {}))
        return PageData(inputs, claims, answers, **content)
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
    sets = _read(find_book() / "data" / "parameters" / f"{paper}.toml")
    if name not in sets:
        raise BookError(f"{paper} has no parameter set {name!r}, only {list(sets)}.")
    return dict(_with_fractions(sets[name]))


def _read(path: Path) -> dict[str, Any]:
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
        return float(parts[1]) / float(parts[2])
    return value
