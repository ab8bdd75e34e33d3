"""The snapshots in a home, and what is known of each without opening it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from tasks.config.home import Home, replacing

FILE_NAME = "results.duckdb"  # each snapshot has its own folder, so that DuckDB always calls the database `results`
NUMBERED = "[0-9]" * 8  # the names of those folders


@dataclass(frozen=True)
class Manifest:
    """What lies beside a snapshot. One of format 1 has none, which reads as these defaults."""

    checksum: str | None = None  # of the file as it was published
    replies: list[str] = field(default_factory=list)  # the raw files that it names
    last_change: str | None = None  # the last run that changed anything, in words
    before_change: str | None = None  # the folder of the snapshot that this run built on

    @classmethod
    def of(cls, snapshot: Path) -> "Manifest":
        try:
            return cls(**json.loads(snapshot.with_name("manifest.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def write(self, snapshot: Path) -> None:
        with replacing(snapshot.with_name("manifest.json")) as path:
            path.write_text(json.dumps(asdict(self)), encoding="utf-8")


def snapshots(home: Home) -> list[Path]:
    """List the snapshots, oldest first."""
    return sorted(home.snapshots.glob(f"{NUMBERED}/{FILE_NAME}"))
