"""Public files that the project does not hold: from a folder of the user's, or downloaded."""

import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .layout import BookError
from .writing.seals import digest
from .writing.together import write_together

DATA_FOLDER = "MULTIPATCH_DATA"
RETRIES = 3


@dataclass(frozen=True)
class Dataset:
    """The files of one place, each pinned by its hash.

    Attributes
    ----------
    place
        Its name in messages.
    folder
        Where in ``MULTIPATCH_DATA`` the files lie, unless they are at its top.
    sha256
        The hash of each file, by its address. The address ends in the file's name.
    """

    place: str
    folder: str
    sha256: Mapping[str, str]

    @property
    def addresses(self) -> dict[str, str]:
        """The address of each file, by its name."""
        return {address.rpartition("/")[2]: address for address in self.sha256}

    def fetch(self, name: str) -> Path:
        """One file, checked against its hash.

        It is read from the folder in ``MULTIPATCH_DATA`` if that is set, and nothing is then
        downloaded. Otherwise it is downloaded once, into the user's cache.
        """
        folder = os.environ.get(DATA_FOLDER)
        return self._find(name, folder) if folder else self._download(name)

    def fetch_all(self) -> list[Path]:
        """Every file, in order."""
        return [self.fetch(name) for name in self.addresses]

    def _find(self, name: str, folder: str) -> Path:
        places = (Path(folder, self.folder, name), Path(folder, name))
        path = next((place for place in places if place.is_file()), None)
        if path is None:
            problem = (
                f"{DATA_FOLDER} is {folder}, but {name} is not in it or in its {self.folder}/."
            )
        elif digest(path.read_bytes()) != self.sha256[self.addresses[name]]:
            problem = f"{path} is damaged or is another version: its SHA-256 differs."
        else:
            return path
        raise self._failure(problem, f"in {folder}")

    def _download(self, name: str) -> Path:
        with warnings.catch_warnings():
            # In a notebook, pooch's progress bar asks for widgets as soon as it is imported.
            warnings.filterwarnings("ignore", "IProgress not found")
            import pooch

        cache = pooch.os_cache("multipatch")
        address = self.addresses[name]
        _keep_if_different(Path(cache, name), self.sha256[address])
        store = pooch.Pooch(
            cache, "", {name: self.sha256[address]}, {name: address}, retry_if_failed=RETRIES
        )
        # pooch announces each download with its path, which would end up in a chapter's output.
        logger = pooch.get_logger()
        level = logger.level
        logger.setLevel("WARNING")
        try:
            return Path(store.fetch(name))
        except (OSError, ValueError) as error:
            cause = "its SHA-256 differs" if "hash" in str(error) else type(error).__name__
            where = f"in {cache}, or in any folder and set {DATA_FOLDER} to that folder"
            raise self._failure(f"the download of {name} failed ({cause}).", where) from None
        finally:
            logger.setLevel(level)

    def _failure(self, problem: str, where: str) -> BookError:
        listed = "".join(f"  {address}\n" for address in self.sha256)
        return BookError(
            f"{problem} {self.place} needs these files:\n{listed}Put them, unchanged, {where}."
        )


def _keep_if_different(path: Path, sha256: str) -> None:
    """pooch replaces a file with another hash. It may be damaged, but it may be the user's."""
    content = path.read_bytes() if path.is_file() else b""
    if content and digest(content) != sha256:
        copy = path.with_name(f"{path.name}.kept-{digest(content)[:8]}")
        write_together({copy: content})
        print(f"Note: {path} is not the pinned file. It is kept as {copy}.", file=sys.stderr)
