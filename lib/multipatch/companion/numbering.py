"""The names of a paper's numbered items, such as "Theorem 4.3" or "(33c)"."""

import re
from dataclasses import dataclass

# In the order of the index.
KINDS = (
    "theorem",
    "proposition",
    "corollary",
    "lemma",
    "definition",
    "conjecture",
    "assumption",
    "remark",
    "example",
    "algorithm",
    "figure",
    "table",
    "equation",
)
# 17, 4.3, 33c or A.1. Three digits at most, so that a year is none.
NUMBER = r"(?:[A-Z]\.?)?\d{1,3}(?:\.\d{1,3})*(?!\d)[a-z]?(?![a-z])"

_WORD = "|".join(kind.replace("corollary", "corollar(?:y|ie)") for kind in KINDS)
_PART = r"(?: ?\([ivx]+\))?"
_AND = r"(?:,? and |, with |, as |, |–| to )"
_LIST = re.compile(
    rf"\b(?P<word>(?i:{_WORD}))s? (?P<numbers>{NUMBER}{_PART}(?:{_AND}{NUMBER}{_PART})*)"
    rf"|(?P<equations>\({NUMBER}\)(?:{_AND}\({NUMBER}\))*)"
)


@dataclass(frozen=True)
class Item:
    """Something that a paper numbers."""

    kind: str
    number: str

    @property
    def label(self) -> str:
        """Its number as the paper prints it."""
        return f"({self.number})" if self.kind == "equation" else self.number

    @property
    def name(self) -> str:
        """What a reader calls it."""
        return f"{self.kind.capitalize()} {self.label}"

    @property
    def anchor(self) -> str:
        """The fragment that leads to it in its chapter."""
        return f"{self.kind}-{self.number.replace('.', '-').lower()}"

    @property
    def order(self) -> tuple[int, list[str]]:
        """Sorts by kind, and then puts 3.9 before 3.10."""
        parts = re.findall(r"\d+|[A-Za-z]", self.number)
        return KINDS.index(self.kind), [p.zfill(3) if p.isdigit() else p for p in parts]


def items_in(text: str) -> list[Item]:
    """The items that a few words name. A panel or a part stands for the whole.

    Examples
    --------
    >>> [item.name for item in items_in("Section 5, Figures 2–4 and Figure 15a")]
    ['Figure 2', 'Figure 3', 'Figure 4', 'Figure 15']
    >>> [item.name for item in items_in("Theorem 1.5(i), as 4.2(ii), (33a) to (33c)")]
    ['Theorem 1.5', 'Theorem 4.2', 'Equation (33a)', 'Equation (33b)', 'Equation (33c)']
    """
    found = []
    for match in _LIST.finditer(" ".join(text.split())):
        kind = (match["word"] or "equation").lower().replace("corollarie", "corollary")
        for number in _numbers(match["numbers"] or match["equations"]):
            if kind != "equation":
                number = re.sub(r"[a-z]$", "", number)
            found.append(Item(kind, number))
    return list(dict.fromkeys(found))


def _numbers(listed: str) -> list[str]:
    numbers: list[str] = []
    for dash, number in re.findall(rf"(–| to )?\(?({NUMBER})", listed):
        if dash:
            numbers += _between(numbers[-1], number)
        numbers.append(number)
    return numbers


def _between(first: str, last: str) -> list[str]:
    """What lies between the ends of a range, which differ in their last part alone."""
    stem, start = re.split(r"(\d+|[a-z])$", first)[:2]
    last_stem, end = re.split(r"(\d+|[a-z])$", last)[:2]
    if stem != last_stem or start.isdigit() != end.isdigit():
        return []
    if start.isdigit():
        return [f"{stem}{n}" for n in range(int(start) + 1, int(end))]
    return [stem + chr(code) for code in range(ord(start) + 1, ord(end))]
