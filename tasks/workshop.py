"""What the jobs of one run share: the draft, a client for each source, and the run's records."""

import threading
from collections import defaultdict
from datetime import timedelta
from pathlib import Path
from typing import Any

from tasks import now
from tasks.config.settings import Settings
from tasks.plan.gaps import GAP_RETRY_DAYS, Asked
from tasks.sources.catalog import SOURCES
from tasks.sources.http import Client
from tasks.sources.online import SourceClosedError
from tasks.sources.rate_limit import RateLimiter
from tasks.store import raw, writer
from tasks.store.session import Session


class Workshop:
    def __init__(self, session: Session, settings: Settings) -> None:
        self.session, self.settings = session, settings
        self.writing = threading.Lock()
        self.records: dict[str, list[dict[str, Any]]] = defaultdict(list)  # by table; written once, at the end
        self.settled: list[raw.Raw] = []
        self._files: dict[Path, raw.Raw] = {}
        self._gates = {
            source.title: RateLimiter(source.limits(settings), session.home.path / f"{source.name}-requests.json")
            for source in SOURCES.values()
        }
        self.clients = {
            name: Client(source, settings, session.home, self._gates[source.title]) for name, source in SOURCES.items()
        }

        connection = session.connection
        writer.forget_requests(connection, up_to=now.today() - timedelta(GAP_RETRY_DAYS))
        self.known_replies = {name for (name,) in connection.execute("SELECT reply FROM replies").fetchall()}
        self.recent_requests: dict[tuple[str, str], list[Asked]] = defaultdict(list)
        requests = connection.execute(f"SELECT site, source, {', '.join(Asked._fields)} FROM requests")
        for site, source, *asked in requests.fetchall():
            self.recent_requests[site, source].append(Asked(*asked))

    def hold_file(self, path: Path) -> raw.Raw:
        with self.writing:
            if path not in self._files:
                with path.open("rb") as content:
                    self._files[path] = raw.hold(raw.pending_path(self.session.home, str(path)), content)
            return self._files[path]

    def stop_fetching(self) -> None:
        for gate in self._gates.values():
            gate.close(SourceClosedError("was not asked, since the run stopped"))

    def publish(self) -> None:
        for table, rows in self.records.items():
            writer.insert(self.session.connection, table, rows)
        outcomes = self.records["run_sites"]
        self.session.publish(
            {outcome["site"] for outcome in outcomes},
            self.settled,
            state="failed" if any(outcome["error"] for outcome in outcomes) else "completed",
            **{count: sum(outcome[count] for outcome in outcomes) for count in ("requests", "added", "revised")},
        )
