"""MyST as ordinary Markdown, which VS Code, Colab and GitHub show without an extension."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin

_PARSER = (
    MarkdownIt().use(colon_fence_plugin).disable(["inline", "text_join"])
)  # only blocks matter
_DIRECTIVE = re.compile(r"\{([\w:-]+)\}\s*(.*)")
_OPTION = re.compile(r":([\w-]+):\s*(.*)")
# A span of code, with the role before it if it has one. So a role inside code is left alone.
_CODE_OR_ROLE = re.compile(r"(?:\{([a-z][\w:-]+)\})?(`+)(?!`)(.+?)(?<!`)\2(?!`)", re.DOTALL)
_DEFINITION = re.compile(r"^(\S.*)\n: ((?:.+\n?)+)", re.MULTILINE)
_FRONT_MATTER = re.compile(r"\A---\n(?:.+\n)*?---\n")


@dataclass(frozen=True)
class Directive:
    """A block such as ``:::{exercise} Title``, taken apart."""

    name: str
    argument: str
    options: dict[str, str]
    body: str


@dataclass(frozen=True)
class Converter:
    """Turns MyST into Markdown. A caller adds the roles and directives that need its data."""

    roles: Mapping[str, Callable[[str], str]] = field(default_factory=dict)
    directives: Mapping[str, Callable[[Directive], str]] = field(default_factory=dict)

    def convert(self, text: str) -> str:
        """The same text, with no role, directive or front matter left in it.

        Examples
        --------
        >>> print(Converter().convert(":::{note}\\nCall {func}`~multipatch.r0`.\\n:::"))
        ***
        <BLANKLINE>
        **Note**
        <BLANKLINE>
        Call `r0`.
        <BLANKLINE>
        ***
        """
        parts = []
        for part, is_fenced in split_at_fences(_FRONT_MATTER.sub("", text)):
            directive = _as_directive(part) if is_fenced else None
            if directive:
                parts.append(f"\n{self._block(directive)}\n\n")
            else:
                parts.append(part if is_fenced else self._inline(part))
        return "".join(parts).strip()

    def _inline(self, text: str) -> str:
        def role(found: re.Match[str]) -> str:
            name, _, content = found.groups()
            return self.roles.get(name, name_as_code)(content) if name else found[0]

        def definition(found: re.Match[str]) -> str:
            return f"**{found[1]}**<br>\n{' '.join(found[2].split())}\n"

        return _DEFINITION.sub(definition, _CODE_OR_ROLE.sub(role, text))

    def _block(self, directive: Directive) -> str:
        name = directive.name
        argument = directive.argument
        options = directive.options
        if name in self.directives:
            return self.directives[name](directive)
        if name == "math":
            return f"$$\n{directive.body}\n$$"
        if name in ("code", "code-block"):
            caption = f"*{options['caption']}*\n\n" if "caption" in options else ""
            return f"{caption}````{argument}\n{directive.body}\n````"
        body = self.convert(directive.body)
        if name in ("image", "figure"):
            return f"![{options.get('alt', '')}]({argument})\n\n{body}"
        if name == "exercise":
            return f"### {self._inline(argument) or 'Exercise'}\n\n{body}"
        kind = "" if name in ("admonition", "dropdown") else name.removeprefix("prf:")
        title = f"{kind.capitalize()} {self._inline(argument)}".strip()
        # Rules and not a quotation, in which some viewers lose a displayed formula.
        return f"***\n\n**{title}**\n\n{body}\n\n***"


def name_as_code(target: str) -> str:
    """What a role such as ``{func}`` shows, without its link."""
    if titled := re.fullmatch(r"(.+?)\s*<.+>", target, re.DOTALL):
        return titled[1]
    return f"`{target.rpartition('.')[2] if target.startswith('~') else target}`"


def split_at_fences(text: str) -> list[tuple[str, bool]]:
    """The stretches of a text, each with whether it is a fenced block."""
    lines = text.splitlines(keepends=True)
    parts, done = [], 0
    for token in _PARSER.parse(text):
        if token.type in ("fence", "colon_fence") and token.map:
            start, end = token.map
            parts.append(("".join(lines[done:start]), False))
            parts.append(("".join(lines[start:end]), True))
            done = end
    return [*parts, ("".join(lines[done:]), False)]


def substitute_in_prose(
    pattern: re.Pattern[str], change: Callable[[re.Match[str]], str], text: str
) -> str:
    """Substitute a pattern wherever it does not begin inside code."""
    parts = []
    for part, is_fenced in split_at_fences(text):
        is_code = is_fenced and _as_directive(part) is None
        parts.append(part if is_code else _outside_code_spans(pattern, change, part))
    return "".join(parts)


def _outside_code_spans(
    pattern: re.Pattern[str], change: Callable[[re.Match[str]], str], text: str
) -> str:
    spans = [range(*code.span()) for code in _CODE_OR_ROLE.finditer(text) if len(code[2]) < 3]

    def unless_in_code(found: re.Match[str]) -> str:
        return found[0] if any(found.start() in span for span in spans) else change(found)

    return pattern.sub(unless_in_code, text)


def _as_directive(block: str) -> Directive | None:
    opening, *lines = block.strip().splitlines()
    found = _DIRECTIVE.fullmatch(opening.lstrip("`:~").strip())
    if found is None:
        return None
    lines = lines[:-1]  # the closing fence
    options = {}
    while lines and (option := _OPTION.fullmatch(lines[0].strip())):
        options[option[1]] = option[2]
        del lines[0]
    return Directive(found[1], found[2], options, "\n".join(lines).strip("\n"))
