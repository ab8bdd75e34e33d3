"""What is known about a file's rows, from the file and from the user."""

from dataclasses import dataclass, field, replace
from typing import Self

from tasks.formats.site_series import DateOrder, Label


@dataclass(frozen=True)
class FileMetadata:
    """What a format's header or definition says. None is unknown."""

    format: str
    source: str = "file"
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    name: str | None = None
    zone: str | None = None  # spelled as --timezone takes it
    label: Label | None = None
    minutes: int | None = None
    lag_hours: float = 0.0  # how long after its stamp each value was taken
    units: dict[str, str] = field(default_factory=dict)  # by column; the rest follow `ghi`
    totals: bool = False  # a month's energy is its sum, where the unit names no period
    fill_value: float | None = None  # besides the negative ones that every format uses
    date_order: DateOrder | None = None  # the format's own, which a spreadsheet may have changed
    unbroken: bool = False  # the days follow one another, which resolves their order
    typical: bool = False
    terrain_shade: bool = False  # as in `SiteSeries`
    columns: dict[str, str] = field(default_factory=dict)  # the format's own names, by role; --column wins over them
    asked: tuple[str, ...] = ()  # the roles that --column names
    dropped: dict[str, int] = field(default_factory=dict)  # rows, by reason
    notes: tuple[str, ...] = ()
    extra: dict[str, str] = field(default_factory=dict)  # further keys of `how`

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=self.notes + notes)

    def telling(self, **facts: str) -> Self:
        return replace(self, extra=self.extra | facts)

    def dropping(self, count: int, reason: str) -> Self:
        return replace(self, dropped=self.dropped | {reason: int(count)}) if count else self

    def how(self, used: int, **facts: str) -> dict[str, str]:
        """Describe how the file was read, for `SiteSeries.how`."""
        dropped = "".join(f", {count} dropped ({reason})" for reason, count in self.dropped.items())
        notes = {"notes": "; ".join(self.notes)} if self.notes else {}
        return {"format": self.format, **facts, "rows": f"{used} used{dropped}", **notes, **self.extra}
