"""A short formula as plain text, for places where nothing typesets it."""

import re
import unicodedata

_LEFT_OUT = "…"
_LONGEST = 40
_SYMBOLS = {
    "approx": "≈",
    "cdot": "·",
    "dots": "…",
    "ell": "ℓ",
    "ge": "≥",
    "geq": "≥",
    "gg": "≫",
    "in": "∈",
    "infty": "∞",
    "ldots": "…",
    "le": "≤",
    "leq": "≤",
    "ll": "≪",
    "ne": "≠",
    "partial": "∂",
    "pm": "±",
    "sum": "Σ",
    "times": "×",
    "to": "→",
    **{name: name for name in ("exp", "log", "ln", "max", "min")},
}
_STYLE = re.compile(r"\\(?:math[a-z]+|boldsymbol|operatorname|text) ?(?:\{([^{}]*)\}|(\w))")
_SPACING = re.compile(r"\\(?:[,;! ]|(?:left|right|[bB]ig)(?![a-z]))")
_ACCENTS = {"bar": "\u0304", "dot": "\u0307", "hat": "\u0302", "tilde": "\u0303"}
_ACCENTED = re.compile(rf"\\({'|'.join(_ACCENTS)}) ?(?:\{{(\w)\}}|(\w))")
_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|([^\\{}]))")
_LOWERED = dict(zip("0123456789+-aehijklmnprstx", "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₚᵣₛₜₓ", strict=True))
_RAISED = dict(zip("0123456789+-ijknT*,", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁱʲᵏⁿᵀ*˒", strict=True))


def plain_math(tex: str) -> str:
    r"""Symbols for TeX's names, or an ellipsis if the formula is more than a line can show.

    Examples
    --------
    >>> plain_math(r"\mathcal{R}_0 \le \beta_1 / \gamma")
    'R₀ ≤ β₁ / γ'
    >>> plain_math(r"\frac{a}{b}\text{.}")
    '….'
    """
    # The site moves the punctuation after a formula into it.
    formula, punctuation = (*re.split(r"\\text\{([.,;:])\}$", tex.strip()), "")[:2]
    text = _SPACING.sub("", formula)
    text = re.sub(r"\\([A-Za-z]+)", _symbol, text)
    text = _STYLE.sub(lambda found: found[1] or found[2] or "", text)
    text = _ACCENTED.sub(lambda found: (found[2] or found[3]) + _ACCENTS[found[1]], text)
    text = " ".join(_SCRIPT.sub(_script, text).split())
    if re.search(r"[\\{}_^&]", text) or len(text) > _LONGEST:
        text = _LEFT_OUT
    return text + punctuation


def _symbol(command: re.Match[str]) -> str:
    name = command[1].removeprefix("var")
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    size = "CAPITAL" if name[:1].isupper() else "SMALL"
    letter = name.upper().replace("LAMBDA", "LAMDA")  # as Unicode spells it
    try:
        return unicodedata.lookup(f"GREEK {size} LETTER {letter}")
    except KeyError:
        return command[0]


def _script(found: re.Match[str]) -> str:
    letters = found[2] or found[3] or ""
    small = _LOWERED if found[1] == "_" else _RAISED
    if all(letter in small for letter in letters):
        return "".join(small[letter] for letter in letters)
    # An index can be read on the line, as in dS. A power cannot.
    return letters if found[1] == "_" else found[0]
