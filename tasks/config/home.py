"""The home folder. Nothing in it names an absolute path, so it can be moved or copied."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from solarcore.errors import InputError
from tasks.config.disk import discard, flush_to_disk, is_reserved, patiently
from tasks.config.shell import shell_word

_COMMAND = re.compile(
    r"(?<=`)solarcore (?:restore|nightly|(?:backfill|recompute) (?!SITE|CITY|-)(?![^`]*--home)[^`]+)(?=`)"
)


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def find(cls, given: Path | None = None, default: Path | None = None) -> "Home":
        chosen = given or os.environ.get("SOLARCORE_HOME") or default
        path = Path(chosen or _users_folder()).expanduser().resolve()
        if path.exists() and not path.is_dir():
            raise InputError(f"The home {path} is a file: give a folder with --home.")
        return cls(path)

    @property
    def store(self) -> Path:
        return self.path / "results.duckdb"

    @property
    def snapshots(self) -> Path:
        return self.path / "snapshots"

    @property
    def raw(self) -> Path:
        return self.path / "raw"

    @property
    def journal(self) -> Path:
        return self.path / "journal"

    @property
    def nights(self) -> Path:
        return self.journal / "nights"

    @property
    def prefect(self) -> Path:
        return self.path / "prefect"

    @property
    def data_docs(self) -> Path:
        return self.path / "data-docs"

    @property
    def settings(self) -> Path:
        return self.path / "solarcore.toml"

    def in_commands(self, text: str) -> str:
        """Add `--home` to the commands that a message offers, so that they can be pasted. The store keeps no paths."""

        def with_home(command: re.Match[str]) -> str:
            usual = self.path == _users_folder().resolve()
            return command[0] if usual else f"{command[0]} --home {shell_word(str(self.path))}"

        return _COMMAND.sub(with_home, text)

    def check_output(self, output: Path) -> None:
        """Refuse an output file that cannot be written, or that would replace the store or its replies."""
        if sys.platform == "win32" and is_reserved(output.name):
            raise InputError(f"Windows allows no file to be called {output.name}: give another --output.")
        target = output.resolve()
        kept = (self.store, self.snapshots, self.raw, self.journal, self.prefect, self.settings)
        if any(_is_within(target, path.resolve()) for path in kept) or target.suffix.lower() == ".duckdb":
            raise InputError(f"{output} would overwrite a store: give another --output.")
        if (target.exists() and not target.is_file()) or not target.parent.is_dir():
            raise InputError(f"{output} is not a file in an existing folder: give another --output.")


def _is_within(path: Path, other: Path) -> bool:
    """Compare by the files themselves too, since the disks of macOS ignore letter case and its paths do not."""
    existing = (each for each in (path, *path.parents) if each.exists())
    return path.is_relative_to(other) or (other.exists() and any(map(other.samefile, existing)))


def _users_folder() -> Path:
    import platformdirs

    return platformdirs.user_data_path("solarcore", appauthor=False)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of `path` only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        flush_to_disk(partial)
        try:
            patiently(lambda: partial.replace(path))
        except PermissionError as error:
            cause = "it is open in another program, such as Excel, or is protected; close it there, and try again"
            raise PermissionError(error.errno, cause, str(path)) from error
    finally:
        discard(partial)


def rewrite(path: Path, content: bytes) -> None:
    """Replace a file whose reader can tell a torn one. If another program prevents that, write it where it lies."""
    try:
        with replacing(path) as partial:
            partial.write_bytes(content)
    except PermissionError:
        path.write_bytes(content)
