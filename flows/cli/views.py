"""Results as the commands print them."""

from collections.abc import Callable

from flows.cli.terminal import put, put_labelled, put_table
from solarcore.periods import month_name
from tasks.report.answers import Answer, answers_for, degrees, estimated_months, facing
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

_OVERVIEW = """
    WITH doubts AS (
        SELECT site, source, run_id, detail AS clock FROM quality_checks
        WHERE check_name = 'clock' AND outcome = 'warn'
    )
    SELECT * FROM feeds
    LEFT JOIN doubts USING (site, source, run_id) LEFT JOIN recommendations USING (site, source, run_id)
    ORDER BY site, source
"""


def put_overview(connection: Connection, sites: set[str] | None = None) -> None:
    """Print a line for each source of each site."""
    found = [row for row in rows(connection, _OVERVIEW) if sites is None or row["site"] in sites]
    if found:
        names = ("site", "source", "tilt", "facing", "kWh/m²", "gain", "within 1%", "years", "basis")
        put_table(names, [(row["site"], row["source"], *_overview_cells(row)) for row in found])
    if any(row["tilt_deg"] is None for row in found):
        put("A dash: no annual answer yet. `solarcore show SITE` says why.")
    if doubtful := [row["site"] for row in found if row["clock"]]:
        put(f"The clock is in doubt, so east and west results are unreliable: {', '.join(doubtful)}.")


def _overview_cells(row: Row) -> tuple[str | int | None, ...]:
    if row["tilt_deg"] is None:
        return ("-",) * 7
    estimated = ", ".join(estimated_months(row))
    return (
        f"{row['tilt_deg']}°",
        facing(row["azimuth_deg"]),
        f"{row['irradiation_kwh_m2']:,.0f}",
        f"{row['gain_pct']:.1f}%",
        degrees(row["tilt_low_deg"], row["tilt_high_deg"]),
        row["years"],
        row["basis"].replace("-", " ") + (f"; {estimated} estimated" if estimated else ""),
    )


def put_site(connection: Connection, site: str, pasteable: Callable[[str], str] = str) -> None:
    """Print a site's answers. `pasteable` completes the commands that they offer."""
    answers = answers_for(connection, site)
    for index, answer in enumerate(answers):
        if index:
            put()
        put(answer.title)
        put_labelled([(label, pasteable(text)) for label, text in answer.lines()])
        _put_months(answer)
    compared = [answer.best for answer in answers if answer.best]
    if len(compared) > 1:
        put()
        first = compared[0]
        for other in compared[1:]:
            more = 100 * (other["irradiation_kwh_m2"] / first["irradiation_kwh_m2"] - 1)
            put(
                f"{other['source']} against {first['source']}: tilt {other['tilt_deg']}° against "
                f"{first['tilt_deg']}°, and {abs(more):.1f}% {'less' if more < 0 else 'more'} irradiation."
            )


def _put_months(answer: Answer) -> None:
    optima = answer.monthly_optima()
    if not any(optima):
        return
    tilts = [f"{row['tilt_deg']}°" if row else "-" for row in optima]
    facings = [facing(row["azimuth_deg"])[0].upper() if row and row["tilt_deg"] else "-" for row in optima]
    sums = [f"{row['irradiation_kwh_m2']:.0f}" if row else "-" for row in optima]
    put()
    names = [f"{name}*" if name in answer.estimated_months else name for name in map(month_name, range(1, 13))]
    put_table(["", *names], [["best tilt", *tilts], ["facing", *facings], ["kWh/m²", *sums]])
    if answer.estimated_months:
        put("* estimated")


def put_scores(scores: list[Row]) -> None:
    """Print the ranking over all planes, and the winner of each part."""

    def figures(row: Row) -> list[str | int | None]:
        formats = {"rmse_w_m2": ".1f", "mbe_w_m2": "+.1f", "pad_pct": ".1f", "t_stat": ".1f"}
        return [
            row["n"],
            *(None if row[name] is None else format(row[name], f) for name, f in formats.items()),
        ]

    names = ("n", "RMSE W/m²", "MBE W/m²", "PAD %", "t")
    overall = [row for row in scores if row["plane"] == row["basis"] == "all"]
    put_table(("rank", "model", *names), [(i, row["model"], *figures(row)) for i, row in enumerate(overall, 1)])
    winners: dict[str, Row] = {}
    for row in scores:  # the best of each part comes first
        if (row["plane"] == "all") != (row["basis"] == "all"):
            winners.setdefault(row["subset"] if row["plane"] == "all" else row["plane"], row)
    put()
    put_table(("best for", "model", *names), [(part, row["model"], *figures(row)) for part, row in winners.items()])
    put("`--format json` has every model for every month, sky and plane.")
