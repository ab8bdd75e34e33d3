"""Format versions. A new store is made from `schema`; an older one takes each later step in turn."""

import duckdb

from solarcore.errors import InputError
from tasks.errors import RunError
from tasks.store.schema import TABLES

Connection = duckdb.DuckDBPyConnection

# STEPS[n] is the SQL that turns format n − 1 into format n. Format 1 is the first, so they start at 2.
STEPS: dict[int, str] = {
    2: """
        ALTER TABLE sites ADD COLUMN paused BOOLEAN;
        ALTER TABLE sites ADD COLUMN fill_gaps BOOLEAN;
        UPDATE sites SET paused = false, fill_gaps = false;
        ALTER TABLE recommendations ADD COLUMN basis VARCHAR;
        ALTER TABLE recommendations ADD COLUMN estimated_months VARCHAR;
        UPDATE recommendations
            SET basis = if(model IN ('klein_theilacker', 'liu_jordan_monthly'), 'monthly-means', 'hours');
        ALTER TABLE quality_checks ADD COLUMN value DOUBLE;
        CREATE TABLE left_out (
            site VARCHAR, source VARCHAR, first_date DATE, last_date DATE,
            reason VARCHAR, first_asked_on DATE, asked_on DATE
        );
        ALTER TABLE irradiance ADD COLUMN temp_air_c DOUBLE;
        ALTER TABLE irradiance ADD COLUMN wind_speed_m_s DOUBLE;
        ALTER TABLE sites ADD COLUMN horizon_source VARCHAR;
        CREATE TABLE horizons (site VARCHAR, azimuth_deg DOUBLE, elevation_deg DOUBLE);
        CREATE TABLE installations (
            site VARCHAR, source VARCHAR, layout VARCHAR, gcr DOUBLE, tilt_deg INTEGER, azimuth_deg INTEGER,
            yield_kwh_kwp DOUBLE, irradiation_kwh_m2 DOUBLE, land_kwh_m2 DOUBLE, shading_loss_pct DOUBLE,
            tilt_low_deg INTEGER, tilt_high_deg INTEGER, temperature_assumed BOOLEAN
        );
        ALTER TABLE feeds ADD COLUMN terrain_shade VARCHAR;
        UPDATE feeds SET terrain_shade = 'all' WHERE (site, source) IN (
            SELECT (site, source) FROM replies SEMI JOIN provenance USING (site, source, reply)
            WHERE (how ->> 'format') LIKE 'PVGIS%'
        );
    """,
}


def current_format() -> int:
    return max(STEPS, default=1)


def create(connection: Connection) -> None:
    connection.execute(";".join(f"{table.create_sql()};{table.comment_sql()}" for table in TABLES.values()))
    connection.execute(f"INSERT INTO store_format VALUES ({current_format()})")


def format_of(connection: Connection) -> int:
    """Read the store's format; one that this version cannot read is refused."""
    try:
        ((version,),) = connection.execute("SELECT version FROM store_format").fetchall()
    except (duckdb.CatalogException, ValueError):
        raise InputError("The home's results.duckdb is not a solarcore store: use another --home.") from None
    if version > current_format():
        raise InputError(
            f"The store has format {version} and this solarcore reads up to {current_format()}: upgrade solarcore."
        )
    return int(version)


def migrate(connection: Connection) -> None:
    """Bring a store to the current format. It is only ever a copy, so a step that fails costs nothing."""
    versions = range(format_of(connection) + 1, current_format() + 1)
    for version in versions:
        try:
            connection.execute(STEPS[version])
        except duckdb.Error as error:
            cause = str(error).splitlines()[0]
            raise RunError(f"The store could not be brought to format {version} ({cause}); it is unchanged.") from error
        connection.execute(f"UPDATE store_format SET version = {version}")
    if versions:
        connection.execute(";".join(table.comment_sql() for table in TABLES.values()))
