"""Match the zones that flows name to those of the zones table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from .._common.arrays import Indices
from .tables.decoding import ENCODING_FIX, looks_garbled
from .tables.grid import Grid
from .tables.hidden_cells import UNSAVED_FORMULA
from .tables.messages import quoted

UNKNOWN = -1

_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_WHOLE = re.compile(r"(\d+)\.0+")
_DIGITS_AS_NINES = str.maketrans("012345678", "9" * 9)


class Codes:
    """The codes of the zones table, in order. A label is renamed before it is matched."""

    def __init__(self, codes: Sequence[str], rename: Callable[[str], str] = str) -> None:
        self.codes = list(codes)
        self.position = {code: position for position, code in enumerate(codes)}
        self.rename = rename

    @cached_property
    def _similar(self) -> dict[str, list[str]]:
        similar: dict[str, list[str]] = {}
        for code in self.codes:
            similar.setdefault(loosely(code), []).append(code)
        return similar

    @cached_property
    def _shapes(self) -> set[str]:
        return shapes(self.codes)

    def similar(self, label: str) -> list[str]:
        """The codes that differ from a label at most in zeros, case, accents or spaces."""
        label = self.rename(label)
        return self._similar.get(loosely(label), []) if label else []

    def holds(self, label: str) -> bool:
        """Whether a label is one of the codes, more or less."""
        return self.rename(label) in self.position or bool(self.similar(label))

    def resembles(self, label: str) -> bool:
        """Whether a label is a code, or is built like one."""
        return bool(self.similar(label)) or shape(self.rename(label)) in self._shapes

    def match(self, labels: Sequence[str]) -> tuple[Indices, dict[str, str]]:
        """The zone of each label in one column, and the labels that were spelt otherwise.

        A spreadsheet strips the zeros from a whole column at once. So 1001 is 01001 only
        if one side has no leading zero at all and the other has codes of one width,
        or if each side has one width.
        Likewise case counts for nothing, unless the column has a label in two cases.
        """
        if self.rename is not str:
            return Codes(self.codes).match(list(map(self.rename, labels)))
        found = np.array([self.position.get(label, UNKNOWN) for label in labels], dtype=np.intp)
        respelt: dict[str, str] = {}
        if (found != UNKNOWN).all():
            return found, respelt
        ours, theirs = _numeric(self.codes), _numeric(labels)
        padded = _one_width(_numeric([label for label in labels if self.similar(label)]))
        stripped = (_one_width(ours) and (_unpadded(theirs) or padded)) or (
            _unpadded(ours) and _one_width(theirs)
        )
        spellings = Counter(label.casefold() for label in set(labels))
        for at in np.flatnonzero(found == UNKNOWN).tolist():
            label, similar = labels[at], self.similar(labels[at])
            given, known = _numeric([label]), _numeric(similar)
            if len(similar) != 1:
                continue
            folded = label.casefold()
            recased = folded == similar[0].casefold() and spellings[folded] == 1
            if recased or (given and known and (stripped or given == known)):
                found[at], respelt[label] = self.position[similar[0]], similar[0]
        return found, respelt

    def confusable(self, labels: Sequence[str]) -> tuple[str, str] | None:
        """A label that may have lost its zeros and so become the code of another zone."""
        if self.rename is str and _unpadded(_numeric(labels)):
            for label in labels:
                for code in self.similar(label) if label.isdigit() else ():
                    if code != label and code.isdigit() and label in self.position:
                        return label, code
        return None


def loosely(label: str) -> str:
    """A label without what spreadsheets and typists change."""
    if label.isascii() and label.isdigit():
        return label.lstrip("0") or "0"
    if re.fullmatch(r"\d+\.\d+", label):
        return label.strip("0").rstrip(".") or "0"
    if re.fullmatch(r"\d{1,3}([,' ]\d{3})+", label):
        return re.sub(r"\D", "", label).lstrip("0")
    letters = unicodedata.normalize("NFKD", label).casefold()
    return "".join(c for c in letters if c != " " and not "\u0300" <= c <= "\u036f")


def shape(label: str) -> str:
    """A label with every digit made a 9."""
    return label.translate(_DIGITS_AS_NINES)


def shapes(labels: Iterable[str]) -> set[str]:
    """The shapes of those labels that have digits."""
    return {outline for outline in map(shape, labels) if "9" in outline}


def require_intact(grid: Grid, labels: Sequence[str], which: Indices, rows: Indices) -> None:
    """Refuse codes that were destroyed before they got here."""
    for at, label in enumerate(labels):
        if label.isascii() and label.isalnum():
            continue
        if _ROUNDED.fullmatch(label):
            problem = "was rounded by a spreadsheet. Import the codes again, as text."
        elif label == UNSAVED_FORMULA:
            problem = "needs the workbook to be opened in a spreadsheet and saved."
        elif re.fullmatch(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)", label):
            problem = "is a spreadsheet's error. Put the code in its place."
        elif grid.guessed_encoding and looks_garbled(label):
            problem = f"is neither UTF-8 nor Western European text. {ENCODING_FIX}"
        else:
            continue
        raise grid.error(rows[(which == at).argmax()], f"the zone {quoted(label)} {problem}")


def _numeric(labels: Iterable[str]) -> list[str]:
    """The labels that are whole numbers, with 1001.0 as 1001."""
    bare = (whole[1] if (whole := _WHOLE.fullmatch(label)) else label for label in labels)
    return [label for label in bare if label.isascii() and label.isdigit()]


def _unpadded(codes: Sequence[str]) -> bool:
    return not any(code.startswith("0") and code != "0" for code in codes)


def _one_width(codes: Sequence[str]) -> bool:
    return len(set(map(len, codes))) == 1
