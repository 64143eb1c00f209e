"""Put a copy of the book into the wheel, for `multipatch init`."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BookHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root, target = Path(self.root), "multipatch/companion/template"
        layout = runpy.run_path(str(root / "lib/multipatch/companion/layout.py"))
        self._scratch = tempfile.TemporaryDirectory()
        stamp = Path(self._scratch.name, layout["COMMIT_FILE"])
        stamp.write_text(layout["commit"](root))
        build_data["force_include"][str(stamp)] = f"{target}/{stamp.name}"
        for file in layout["book_files"](root):
            build_data["force_include"][str(root / file)] = f"{target}/{file.as_posix()}"
