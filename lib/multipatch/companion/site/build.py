"""Build the website as ``jupyter-book build . --all -W -n --keep-going`` does, in parallel."""

import html
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import contacts, italy, regions
from ..downloads import DATA_FOLDER
from ..layout import BookError, notebooks, pages
from ..notebooks.parameters import declared
from ..printed import page_data
from . import folders, preview
from .process import run_sphinx


def build(
    root: Path,
    parameters: Mapping[str, Any],
    output: Path | None = None,
    *,
    real_data: bool = False,
    only: str | None = None,
    force: bool = False,
) -> Path:
    """Execute every page into ``output/html``, and return that folder.

    An earlier site is replaced only once the new one has built without a warning. With
    ``real_data``, Italy and Denver replace the synthetic places, and every verdict stays.
    ``only`` is an entry of the contents, to build alone into ``output/preview/html``.
    """
    if not (root / "_config.yml").is_file():
        raise BookError(f"{root} has no _config.yml. A course in plain form has no website.")
    output = (output or root / "_build").resolve()
    folder = preview.preview_folder(output) if only else output
    site = folder / "html"
    wanted = [only] if only else pages(root)
    folders.check_site(site, wanted, force)
    places = _real_places(root, wanted, parameters) if real_data else {}
    draft = folders.new_draft(folder)
    settings = {
        "external_toc_path": (root / "_toc.yml").as_posix(),
        "latex_individualpages": False,
        "nitpicky": True,
        "multipatch_parameters": {**places, **parameters},
        "multipatch_announcement": _announcement(parameters, only),
    }
    if only:
        settings |= preview.settings(only, draft, output / "html")
    try:
        succeeded = run_sphinx(root, draft / "html", settings)
    except KeyboardInterrupt:
        shutil.rmtree(draft, ignore_errors=True)
        raise
    if not succeeded:
        raise BookError(f"the build failed, as reported above. What it made is in {draft}.")
    folders.publish(draft, site, force)
    return site


def _real_places(
    root: Path, wanted: list[str], parameters: Mapping[str, Any]
) -> dict[str, str]:
    """The parameters that choose real data. Their files are fetched before any page runs."""
    real = {"city": ("denver", regions.denver_files()), "country": ("italy", italy.FILES)}
    used = set()
    needs_contacts = False
    for page, path in notebooks(root).items():
        if f"book/{page}" not in wanted and page not in wanted:
            continue
        for name in declared(path).keys() & real.keys() - parameters.keys():
            if page_data(root, page).claims:
                raise BookError(
                    f"--real-data sets {name}, so book/{page}.ipynb would lose its verdicts. "
                    "Give that chapter's parameter another name."
                )
            used.add(name)
            if name == "city" and "city_contacts(" in path.read_text(encoding="utf-8"):
                needs_contacts = True
    if folder := os.environ.get(DATA_FOLDER):  # each page runs in its own folder
        os.environ[DATA_FOLDER] = os.path.abspath(folder)
    for name in sorted(used):
        real[name][1].fetch_all()
    if needs_contacts:
        contacts.colorado_files().fetch_all()
    return {name: real[name][0] for name in sorted(used)}


def _announcement(parameters: Mapping[str, Any], only: str | None) -> str:
    """The banner over every page, if there is to be one."""
    sentences = []
    if only:
        sentences.append("A preview of one chapter. Only a whole build checks its links.")
    if parameters:
        values = "; ".join(f"{name} = {value}" for name, value in parameters.items())
        sentences.append(
            f"Built under other parameters: {html.escape(values)}. Pages that use them give no "
            "verdicts, and their prose still describes the papers' inputs."
        )
    return " ".join(sentences)
