"""Every table, defined once with its comments. A change here needs a step in `migrations`."""

from typing import NamedTuple

from expectations.checks import dropping_checks
from solarcore.variables import IRRADIANCE, VARIABLES, WEATHER


class Column(NamedTuple):
    name: str
    type: str
    comment: str

    def meaning(self, comment: str) -> "Column":
        return self._replace(comment=comment)


class Table(NamedTuple):
    """A table's definition. Keys are kept by the writer and not declared, since an index would quadruple the file."""

    name: str
    comment: str
    key: tuple[Column, ...]
    values: tuple[Column, ...]
    public: bool = True

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.key + self.values

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def create_sql(self) -> str:
        columns = ", ".join(f'"{column.name}" {column.type}' for column in self.columns)
        return f"CREATE TABLE {self.name} ({columns})"

    def comment_sql(self) -> str:
        comments = {f"TABLE {self.name}": self.comment}
        comments |= {f'COLUMN {self.name}."{column.name}"': column.comment for column in self.columns}
        return ";".join(
            "COMMENT ON {} IS '{}'".format(target, text.replace("'", "''")) for target, text in comments.items()
        )


def _text(name: str, comment: str) -> Column:
    return Column(name, "VARCHAR", comment)


def _whole(name: str, comment: str) -> Column:
    return Column(name, "INTEGER", comment)


def _number(name: str, comment: str) -> Column:
    return Column(name, "DOUBLE", comment)


def _time(name: str, comment: str) -> Column:
    return Column(name, "TIMESTAMP", comment)


def _readings(names: tuple[str, ...]) -> list[Column]:
    chosen = (each for each in VARIABLES if each.name in names)
    return [_number(each.column, "; ".join(filter(None, (f"Mean {each.title}", each.note)))) for each in chosen]


SITE = _text("site", "Lower-case slug of the name, with the country for a looked-up or preset city")
SOURCE = _text("source", "Where the irradiance came from; ends in -monthly for monthly means")
MODEL = _text("model", "An id from models")
PERIOD = _text("period", "jan to dec, djf, mam, jja, son or annual, as a long-term mean")
RUN = _text("run_id", "The run in runs, which is also the id of its Prefect flow run")
YEAR = _whole("year", "Calendar year in local mean solar time; NULL for a long-term monthly mean")
MONTH = _whole("month", "1 to 12")
SCHEDULE = _text(
    "schedule",
    "fixed, two_tilts, three_tilts, four_tilts, seasonal, monthly, latitude, extraterrestrial, "
    "seasonal_mean or fixed_mean",
)
TILT = _whole("tilt_deg", "Tilt from the horizontal, 0 to 90")
AZIMUTH = _whole("azimuth_deg", "Clockwise from north; south is 180")
FACING = AZIMUTH.meaning("180 (south) or 0 (north); the equator's at tilt 0")
IRRADIATION = _number("irradiation_kwh_m2", "Irradiation on the plane over the period")
YEARLY = IRRADIATION.meaning("Irradiation on the plane in a year")
GAIN = _number("gain_pct", "Gain over the same model's flat plane")
BAND = (
    _whole("tilt_low_deg", "The least tilt within 1% of the best"),
    _whole("tilt_high_deg", "The greatest tilt within 1% of the best"),
)
COVERAGE = _number("coverage", "Share of the extraterrestrial irradiation that falls in usable intervals, 0 to 1")
TIME = _time("time_utc", "Start of the interval, UTC")
FLAGS = _text(
    "flags",
    "The checks that the row failed, joined by commas; empty if none. "
    f"With any of {', '.join(dropping_checks())} it is not used",
)
REPLY = _text("reply", "The kept reply or file, as a path under the home's raw folder")
COUNTS = (
    _whole("requests", "Requests that a source answered"),
    _whole("added", "Intervals or months that had no value before"),
    _whole("revised", "Intervals or months whose value was replaced by another"),
)
FEED = (SITE, SOURCE)
RESULT = (SITE, SOURCE, MODEL)

_TABLES = (
    Table(
        "sites",
        "The places",
        (SITE,),
        (
            _text("name", "The name as given or looked up"),
            _text("country", "ISO 3166 code"),
            _number("latitude", "Degrees, north positive"),
            _number("longitude", "Degrees, east positive"),
            _number("elevation_m", "Height above sea level; for information only"),
            _number("albedo", "The ground reflectance behind the results"),
            _number("own_albedo", "Set by --albedo; NULL follows the ALBEDO setting"),
            _text("own_model", "Set by --model; NULL follows the MODEL setting"),
            Column("paused", "BOOLEAN", "Whether nightly leaves it out; the next backfill resumes it"),
            Column("fill_gaps", "BOOLEAN", "Set by --fill-gaps: up to three missing calendar months are estimated"),
            _text("horizon_source", "pvgis or file, for a site that has rows in horizons; else NULL"),
        ),
    ),
    Table(
        "horizons",
        "The skyline around each site that has one, linear between its points",
        (SITE, _number("azimuth_deg", AZIMUTH.comment)),
        (_number("elevation_deg", "Height of the skyline above the level"),),
    ),
    Table(
        "recommendations",
        "The answer: the best fixed plane by the chosen model. Absent unless every month is used or estimated",
        FEED,
        (
            MODEL,
            TILT,
            FACING,
            YEARLY,
            GAIN,
            *BAND,
            _whole(
                "panel_min_tilt_deg", "The least optimum of the six ensemble models; NULL if only the monthly two ran"
            ),
            _whole("panel_max_tilt_deg", "The greatest optimum of the six ensemble models"),
            _number("worst_loss_pct", "The most that an ensemble model says this plane loses against its optimum"),
            _text("least_risk_model", "The ensemble model that deviates least from the others at this tilt"),
            _whole("years", "Complete calendar years; NULL for long-term monthly means"),
            _number(
                "p90_interannual_kwh_m2",
                "Exceeded in nine years of ten, from five years up. Weather alone: not data or model error",
            ),
            RUN,
            _number("diffuse_estimated_pct", "Share of the data whose diffuse light was estimated from GHI"),
            _text("basis", "hours; synthetic-hours, made from monthly means; or monthly-means, by a monthly model"),
            _text("estimated_months", "The calendar months that --fill-gaps estimated, such as nov,dec; NULL if none"),
        ),
    ),
    Table(
        "installations",
        "Electricity in a mean year from each usual layout, under the site's horizon, always by perez_1990",
        (
            *FEED,
            _text("layout", "single, rows, east_west, one_axis or two_axis"),
            _number("gcr", "Ground coverage ratio: the panels' width over the rows' pitch; 0 without neighbours"),
        ),
        (
            TILT.meaning("The best tilt for electricity; 10 for east_west, and NULL for trackers"),
            AZIMUTH.meaning("Towards the equator; 90 for east_west, and NULL for trackers"),
            _number("yield_kwh_kwp", "Electricity for each kWp of modules, after all losses"),
            YEARLY.meaning("Light on the modules, after shading and before reflection"),
            _number("land_kwh_m2", "Electricity for each m2 of land; NULL where gcr is 0"),
            _number("shading_loss_pct", "Yield lost against the same angles with no rows and no horizon"),
            *(column.meaning(f"{column.comment}; for single and rows") for column in BAND),
            Column("temperature_assumed", "BOOLEAN", "Whether over 1% of the light has no temperature, and takes 20 C"),
        ),
    ),
    Table(
        "optimum_angles",
        "The best tilt facing south or north. A period that is dark or lacks data has no row",
        (*RESULT, PERIOD),
        (TILT, FACING, IRRADIATION, GAIN, *BAND),
    ),
    Table(
        "optimum_by_azimuth",
        "The best tilt for a roof that faces a given way, every 10 degrees",
        (*RESULT, PERIOD, AZIMUTH),
        (TILT, IRRADIATION),
    ),
    Table(
        "optimum_orientation",
        "The best fixed plane with tilt and azimuth both free, to 1 degree; on synthetic hours, facing south or north",
        RESULT,
        (TILT, AZIMUTH, YEARLY),
    ),
    Table(
        "optimum_by_year",
        "The best fixed plane in each complete year",
        (*RESULT, YEAR.meaning("Calendar year in local mean solar time")),
        (TILT, FACING, YEARLY),
    ),
    Table(
        "tilted_irradiation",
        "Every period at each degree facing south and north; the year also on a map of 5 by 10 degrees",
        (*RESULT, PERIOD, TILT, AZIMUTH),
        (IRRADIATION,),
    ),
    Table(
        "tilted_daily",
        "Each day on the recommended plane, by every hourly model; from real hours only",
        (*RESULT, Column("date", "DATE", "Day in local mean solar time")),
        (TILT, FACING, COVERAGE, IRRADIATION.meaning("The day's irradiation over coverage; NULL below 0.9")),
    ),
    Table(
        "schedules",
        "The plane that each schedule holds in each month",
        (*RESULT, SCHEDULE, MONTH),
        (TILT, FACING, IRRADIATION),
    ),
    Table(
        "schedule_gains",
        "What each schedule yields in a year",
        (*RESULT, SCHEDULE),
        (YEARLY, GAIN, _number("loss_pct", "Loss against the monthly schedule")),
    ),
    Table(
        "model_deviation",
        "How far each ensemble model's annual sum lies from the others', facing the equator",
        (*FEED, TILT, MODEL),
        (
            _number("max_deviation_pct", "The largest difference from another ensemble model, over its own sum"),
            Column("least_risk", "BOOLEAN", "Whether this model deviates least at this tilt"),
        ),
    ),
    Table(
        "tilt_fits",
        "Formulas for the equator-facing optimum tilt, by least squares",
        (
            *RESULT,
            _text("predictor", "declination (monthly optima) or azimuth_offset (annual, westward), in degrees"),
            _text("form", "linear, quadratic, cubic, exponential, gauss, fourier or exponential_2"),
        ),
        (
            Column("coefficients", "DOUBLE[]", "a0, a1 and so on; NULL if the fit did not converge"),
            _number("rmse_deg", "Root mean square error"),
            _number("mbe_deg", "Mean of fitted minus found"),
            _number("r", "Correlation of fitted and found"),
            _number("std_fitted_deg", "Standard deviation of the fitted tilts, for a Taylor diagram"),
            _number("std_observed_deg", "Standard deviation of the tilts found"),
            _whole("n", "Points fitted"),
            Column("converged", "BOOLEAN", "Whether the fit converged"),
        ),
    ),
    Table(
        "model_scores",
        "Every hourly model against measured tilted irradiance",
        (
            SITE,
            MODEL,
            _text("plane", "poa_<tilt>_<azimuth>, or all for the planes pooled"),
            _text("basis", "all, month or sky"),
            _text("subset", "all; jan to dec; or overcast, intermediate or clear"),
        ),
        (
            _whole("n", "Records scored"),
            _number("rmse_w_m2", "Root mean square error of global tilted irradiance"),
            _number("mbe_w_m2", "Mean of modelled minus measured"),
            _number("pad_pct", "Mean absolute error over the modelled sky diffuse"),
            _number("t_stat", "Stone's t statistic; smaller is less biased"),
            SOURCE.meaning("The source that holds the measurements"),
        ),
    ),
    Table(
        "irradiance",
        "The readings as the source gave them, in W/m2 and UTC, with nothing repaired or estimated",
        (*FEED, TIME),
        (
            _whole("minutes", "Length of the interval"),
            *_readings(IRRADIANCE),
            FLAGS,
            *_readings(WEATHER),
        ),
    ),
    Table(
        "monthly_means",
        "The readings of the sources that end in -monthly",
        (*FEED, YEAR, MONTH),
        (
            *(
                _number(each.monthly_column, f"Mean daily {each.title.replace('irradiance', 'irradiation')}")
                for each in VARIABLES
                if each.monthly_column
            ),
            COVERAGE.meaning("Share of the month's days behind the mean, 0 to 1"),
            FLAGS.meaning("The checks that the month failed, joined by commas; it is used only if empty"),
            REPLY,
        ),
    ),
    Table(
        "coverage",
        "Which months the results rest on",
        (*FEED, YEAR, MONTH),
        (COVERAGE, Column("used", "BOOLEAN", "True from a coverage of 0.9 up, and for a dark month")),
    ),
    Table(
        "quality_checks",
        "The verdict of each check, in each run that brought new data or recomputed",
        (RUN, *FEED, _text("check_name", "The check")),
        (
            _text("outcome", "pass, warn, or fail where the batch was rejected"),
            _whole("failed_count", "Intervals, months or years that failed"),
            _text("detail", "What was found, and what mends it"),
            _number("value", "For clock, the minutes to add to the time stamps"),
        ),
    ),
    Table(
        "models",
        "The 27 hourly and 2 monthly models",
        (MODEL.meaning("The model's id"),),
        (
            _text("title", "Its usual name"),
            _whole("year", "Year of publication"),
            _text("status", "confirmed by an independent implementation, unconfirmed, or experimental"),
            _text("reference", "Where it was published"),
        ),
    ),
    Table(
        "runs",
        "Every run",
        (RUN.meaning("The run's id, which is also that of its Prefect flow run"),),
        (
            _text("flow", "demo, backfill, nightly, import, recompute, remove, pause or restore"),
            _time("started_at", "UTC"),
            _time("finished_at", "UTC; NULL if it crashed or is running"),
            _text(
                "state",
                "completed, failed (a site did, or it was interrupted), crashed, or running (partly published)",
            ),
            _text("version", "The version of solarcore"),
            _text("settings", "The settings and options in force, as JSON"),
            *COUNTS,
            _text("error", "What stopped the run as a whole"),
        ),
    ),
    Table(
        "run_sites",
        "What each run did for each site and source",
        (RUN, *FEED),
        (_text("outcome", "updated, unchanged or failed"), *COUNTS, _text("error", "Why it failed")),
    ),
    Table(
        "feeds",
        "The state of each source of each site",
        FEED,
        (
            Column("nightly_from", "DATE", "Where nightly keeps it complete from; NULL if it is not enrolled"),
            Column("typical", "BOOLEAN", "A typical year or long-term means, which an import replaces whole"),
            _text("diffuse", "The method for data without diffuse light"),
            _text("settings", "The model, albedo, horizon, constants and version behind its results, as JSON"),
            RUN.meaning("The run that computed its results, and whose checks describe its data"),
            _text("last_error", "Why the latest attempt failed; NULL if it did not"),
            _text(
                "terrain_shade", "all or part, if its readings came with the terrain's shade in their beam; else NULL"
            ),
        ),
    ),
    Table(
        "replies",
        "The raw replies and files that are kept",
        (*FEED, REPLY),
        (
            _text("origin", "The days asked for, or the file's name"),
            _text("sha256", "Of the content before compression"),
            _text("how", "How it was read, as JSON"),
            _time("received_at", "UTC"),
            RUN,
        ),
    ),
    Table(
        "provenance",
        "Which reply each run of intervals in irradiance came from",
        (*FEED, _time("first_utc", "Start of the first interval")),
        (_time("last_utc", "Start of the last interval"), REPLY),
    ),
    Table(
        "measurements",
        "Measured tilted irradiance and albedo, kept for scoring",
        (*FEED, TIME, _text("quantity", "poa_<tilt>_<azimuth>, or albedo")),
        (_number("value", "W/m2 for a plane; a fraction for albedo"),),
        public=False,
    ),
    Table(
        "requests",
        "What a source was asked for in the last month, so that gaps are not asked for nightly",
        (*FEED, Column("asked_on", "DATE", "UTC"), Column("first_date", "DATE", "The first day asked for")),
        (
            Column("last_date", "DATE", "The last day asked for"),
            Column("answered_through", "DATE", "The last day with a value; NULL if none had one"),
        ),
        public=False,
    ),
    Table(
        "left_out",
        "Days that a source refused or sent faulty, which nightly asks for again 30 days later",
        (*FEED, Column("first_date", "DATE", "The first such day")),
        (
            Column("last_date", "DATE", "The last, in the same calendar year"),
            _text("reason", "What the source said, or a check found"),
            Column("first_asked_on", "DATE", "UTC"),
            Column("asked_on", "DATE", "The latest attempt, UTC"),
        ),
        public=False,
    ),
    Table("store_format", "The format of this file", (_whole("version", "Its number"),), (), public=False),
)

TABLES = {table.name: table for table in _TABLES}
