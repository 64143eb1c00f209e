"""From the site to a running chapter: its source, Binder, Colab and Codespaces."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.errors import ConfigError

REPOSITORY = "MULTIPATCH_REPOSITORY"
BRANCH = "MULTIPATCH_BRANCH"
# Colab opens only what is on GitHub, so the workflow pushes the plain notebooks here.
PLAIN_BRANCH = "plain-notebooks"


@dataclass(frozen=True)
class Repository:
    """Where a book is on GitHub. An empty branch stands for the default one."""

    name: str
    branch: str = ""

    def source(self, file: str) -> str:
        """The address of a file, given from the repository's root."""
        return (
            f"https://github.com/{self.name}/blob/{quote(self.branch or 'HEAD')}/{quote(file)}"
        )

    def binder(self, file: str) -> str:
        """The address that opens a file in JupyterLab, by a path that is decoded twice."""
        branch = quote(self.branch or "HEAD", safe="")
        path = quote(f"lab/tree/{quote(file)}")
        return f"https://mybinder.org/v2/gh/{self.name}/{branch}?urlpath={path}"

    def codespace(self) -> str:
        """The address that creates or resumes a codespace. It cannot name a file."""
        tree = f"/tree/{quote(self.branch)}" if self.branch else ""
        return f"https://codespaces.new/{self.name}{tree}?quickstart=1"

    def colab(self, file: str) -> str:
        """The address that opens the plain form of a notebook in Colab."""
        place = f"{self.name}/blob/{PLAIN_BRANCH}/{quote(file)}"
        return f"https://colab.research.google.com/github/{place}"

    def website(self, file: str) -> str:
        """The address of a page on GitHub Pages."""
        owner, name = self.name.split("/")
        host = f"{owner.lower()}.github.io"
        folder = "" if name.lower() == host else f"{name}/"
        return f"https://{host}/{folder}{quote(file)}"

    def git_url(self) -> str:
        """The address from which pip installs."""
        branch = f"@{quote(self.branch)}" if self.branch else ""
        return f"git+https://github.com/{self.name}{branch}"


def told_repository() -> Repository | None:
    """The repository that the environment names, if any."""
    if not (name := os.environ.get(REPOSITORY, "").strip()):
        return None
    if not re.fullmatch(r"[\w-]+/[\w.-]+", name, re.ASCII):
        raise ConfigError(f"{REPOSITORY} must be OWNER/NAME on GitHub, not {name!r}.")
    return Repository(name.removesuffix(".git"), os.environ.get(BRANCH, "").strip())


def publishing_repository(root: Path) -> Repository | None:
    """The same, if the book has the workflow that publishes its site and plain notebooks."""
    workflows = (root / ".github" / "workflows").glob("*.y*ml")
    publishes = any(PLAIN_BRANCH.encode() in path.read_bytes() for path in workflows)
    return told_repository() if publishes else None


def check_repository(app: Sphinx, config: Any) -> None:
    """Refuse a malformed name before any notebook runs."""
    told_repository()


def add_links(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Add a menu to a page's header. A service is listed only if the book has its set-up."""
    if doctree is None or (repository := told_repository()) is None:
        return
    root = Path(app.srcdir)
    file = page + context["page_source_suffix"]
    links = [("Source", "fab fa-github", "See the source on GitHub", repository.source(file))]
    if file.endswith(".ipynb") and (root / "binder").is_dir():
        links.append(("Binder", "fas fa-play", "Run on Binder", repository.binder(file)))
    if file.endswith(".ipynb") and publishing_repository(root):
        links.append(("Colab", "fas fa-cloud", "Run in Colab", repository.colab(file)))
    if file.endswith(".ipynb") and (root / ".devcontainer").is_dir():
        hint = f"Start a codespace, then open {quote(file)}"
        links.append(("Codespaces", "fas fa-laptop-code", hint, repository.codespace()))
    buttons = [
        {"type": "link", "text": text, "icon": icon, "tooltip": tooltip, "url": url}
        for text, icon, tooltip, url in links
    ]
    menu = {"type": "group", "icon": "fas fa-rocket", "label": "launch-buttons"}
    title = "Run this page or see its source"
    context["header_buttons"].insert(
        0, {**menu, "tooltip": title, "buttons": buttons} if buttons[1:] else _alone(buttons[0])
    )


def _alone(button: dict[str, str]) -> dict[str, str]:
    """A menu's only entry, as an icon of its own."""
    return {**button, "text": "", "label": "source-file-button"}
