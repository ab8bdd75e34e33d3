"""Columns that may be a tilted plane, and ordinary tables that resemble a provider's."""

import subprocess
import sys

import pytest

from solarcore.errors import InputError
from tasks.errors import IncompleteError
from tasks.formats import parse_file
from tasks.formats.all_needs import with_all_needs
from tasks.formats.site_series import ReadOptions
from tests.unit.readers.books import PERCENT, Shown, xlsx
from tests.unit.readers.samples import CAIRO, CAIRO_UTC, MONTHLY_KWH, lines, utc

HOURS = ("2020-06-13 10:00;360", "2020-06-13 11:00;400")
WATTS = {utc("2020-06-13 10:00"): 360, utc("2020-06-13 11:00"): 400}
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def parsed(*rows, **options):
    return parse_file(lines(*rows).encode(), "a.csv", ReadOptions(**options))[0]


@pytest.mark.parametrize(
    ("above", "name", "below"),
    [
        ("", "Globalstrahlung (Süd 30°) [W/m²]", ""),
        ("", "Globalstrahlung (Dach B) [W/m²]", ""),
        ("", "Global radiation (vertical) [W/m2]", ""),
        ("", "Global (south) [W/m2]", ""),
        ("", "Rayonnement global (plan des capteurs) [W/m2]", ""),
        ("", "Global (wall) [W/m2]", ""),
        ("", "Global (1-axis)", ""),
        ("", "GHI (tilted) [W/m2]", ""),
        ("Messung auf geneigter Fläche", "Globalstrahlung", ""),
        ("", "Rayonnement global", ";plan incliné"),
        ("Tilted 20° from horizontal", "Globalstrahlung", ""),
        ("POA irradiation", "Globalstrahlung", ""),
        ("Panel angle 20°", "Globalstrahlung", ""),
    ],
)
def test_a_plane_that_may_be_tilted_is_read_only_when_named(above, name, below):
    rows = above, f"time;{name}", below, *HOURS
    with pytest.raises(IncompleteError) as refusal:
        parsed(*rows, **CAIRO_UTC)
    assert [need.option for need in refusal.value.needs] == ["--column"]
    assert parsed(*rows, columns=(f"ghi={name}",), **CAIRO_UTC).frame["ghi"].to_dict() == WATTS


@pytest.mark.parametrize("name", ["GHI (clear sky)", "Horizontal radiation (diffuse)"])
def test_another_kind_of_light_is_not_taken_for_an_unknown_unit(name):
    with pytest.raises(IncompleteError, match="may be another kind of light") as refusal:
        parsed(f"time;{name}", *HOURS, **CAIRO_UTC)
    assert [need.value for need in refusal.value.needs] == ["ghi=GHI_COLUMN"]


@pytest.mark.parametrize(
    "rows",
    [
        (f"Parameter,{MONTHS}", "Global (wall) [kWh/m2/day]," + ",".join(map(str, MONTHLY_KWH))),
        ("TOA5;Roof", "TIMESTAMP;Global(wall)", "TS;W/m^2", ";Avg", *HOURS),
    ],
)
def test_a_remark_is_doubted_in_other_layouts(rows):
    with pytest.raises(IncompleteError, match="may be on a tilted plane"):
        parsed(*rows, **CAIRO_UTC)


@pytest.mark.parametrize("name", ["GHI (clear sky)", "GHI (tilted)", "Global (wall)", "Global radiation (20° south)"])
def test_units_do_not_vouch_for_a_column(name):
    with pytest.raises(IncompleteError, match="surely GHI"):
        parsed(f"time;{name}", *HOURS, units="W/m2", **CAIRO_UTC)


@pytest.mark.parametrize(
    "title", ["South Africa", "At 30° north and 31° east", "30.05° north", "Data from Walla Walla"]
)
def test_a_place_in_a_title_is_no_plane(title):
    assert parsed(title, "time;Globalstrahlung", *HOURS, **CAIRO_UTC).frame["ghi"].to_dict() == WATTS


@pytest.mark.parametrize("across", [True, False])
def test_a_sheet_that_is_named_for_a_tilt_is_passed_over(across):
    def sheet(values):
        return [MONTHS.split(","), values] if across else [["Monat", "Globalstrahlung"], *enumerate(values, 1)]

    book = xlsx({"Tilted 20 deg": sheet([6] * 12), "Flat": sheet(MONTHLY_KWH)})
    (series,) = parse_file(book, "a.xlsx", ReadOptions(units="kWh/m2/day", **CAIRO))
    assert series.frame["ghi"].tolist() == pytest.approx(MONTHLY_KWH)


@pytest.mark.parametrize(
    ("name", "units"), [("Global (W/m2) Avg", None), ("Global (CMP22)", "W/m2"), ("GHI (array A)", "W/m2")]
)
def test_a_harmless_remark(name, units):
    assert parsed(f"time;{name}", *HOURS, units=units, **CAIRO_UTC).frame["ghi"].to_dict() == WATTS


def test_a_column_in_a_further_unit_is_no_rival():
    rows = (f"{row};31" for row in HOURS)
    assert parsed("time;GHI (W/m2);GHI (cal/cm2)", *rows, **CAIRO_UTC).frame["ghi"].to_dict() == WATTS


def test_an_offset_column_does_not_make_a_table_open_meteos():
    rows = (f"{row};30.05;31.2;0" for row in HOURS)
    series = parsed("timestamp;ghi;latitude;longitude;utc_offset_seconds", *rows, timezone="UTC")
    assert series.frame["ghi"].to_dict() == WATTS


def test_monthly_means_under_open_meteos_place():
    rows = (f"{month},{ghi}" for month, ghi in enumerate(MONTHLY_KWH, 1))
    series = parsed("latitude,longitude,utc_offset_seconds", "30,31,0", "month,ghi_kwh_m2_day", *rows, **CAIRO)
    assert series.frame["ghi"].tolist() == pytest.approx(MONTHLY_KWH)


def test_open_meteos_wind_without_a_unit_is_not_taken_as_metres_a_second():
    rows = "date;shortwave_radiation;wind_speed_10m", *(f"{row};36" for row in HOURS)
    series = parsed(*rows, **CAIRO_UTC)
    assert "wind_speed" not in series.frame
    offered = series.how["notes"].split('"')[1]
    assert parsed(*rows, columns=(offered,), **CAIRO_UTC).frame["wind_speed"].tolist() == pytest.approx([10, 10])


@pytest.mark.parametrize(("name", "noted"), [("Global radiation", True), ("GHI", False), ("GlobHor", False)])
def test_a_usual_name_under_a_title_with_a_tilt(name, noted):
    series = parsed("For the study of tilts", f"time;{name}", *HOURS, **CAIRO_UTC)
    assert series.frame["ghi"].to_dict() == WATTS
    assert ("taken as horizontal" in series.how.get("notes", "")) == noted


def test_a_tilted_column_beside_ghi_casts_no_doubt_on_it():
    header = "time;Globalstrahlung;Strahlung geneigt;Diffuse Strahlung (Süd 30°) [W/m²]"
    frame = parsed(header, *(f"{row};500;90" for row in HOURS), **CAIRO_UTC).frame
    assert frame["ghi"].to_dict() == WATTS
    assert frame["dhi"].isna().all()


@pytest.mark.parametrize(
    ("title", "heading", "cell"),
    [
        ("South-facing, 30°", "", ""),
        ("Vertical surface", "", ""),
        ("", "Plane,", "30 S,"),
        ("Tilted irradiation computed from GHI", "", ""),
        ("Solar radiation at 20° south", "", ""),
        ("Irradiation on a south wall", "", ""),
        ("Irradiation at optimum angle", "", ""),
        ("PV output", "", ""),
    ],
)
def test_months_across_for_a_tilted_plane(title, heading, cell):
    with pytest.raises(InputError, match="tilted plane"):
        parsed(title, heading + MONTHS, cell + ",".join(map(str, MONTHLY_KWH)), units="kWh/m2/day", **CAIRO)


@pytest.mark.parametrize("other", ["Saat", "Hora", "hh", "H(i)_m"])
def test_other_columns_beside_monthly_means(other):
    rows = (f"{month},{ghi},7" for month, ghi in enumerate(MONTHLY_KWH, 1))
    frame = parsed(f"month,global horizontal (kWh/m2/day),{other}", *rows, **CAIRO).frame
    assert frame["ghi"].tolist() == pytest.approx(MONTHLY_KWH)


PARAMETERS = [["Parameter", *MONTHS.split(",")], ["T2M", *range(12)], ["GHI (kWh/m2/day)", *MONTHLY_KWH]]


def test_a_column_of_parameters_does_not_make_a_table_powers():
    series = parsed(*(",".join(map(str, row)) for row in PARAMETERS), **CAIRO)
    assert (series.source, series.frame["ghi"].tolist()) == ("file", pytest.approx(MONTHLY_KWH))


@pytest.mark.parametrize("first", [PARAMETERS, [["Datum", "Globalstrahlung"], *([row[:16], 50] for row in HOURS)]])
def test_a_sheet_in_the_usual_names_comes_first(first):
    book = xlsx({"First": first, "Data": [["time", "ghi"], *(row.split(";") for row in HOURS)]})
    assert parse_file(book, "a.xlsx", ReadOptions(**CAIRO_UTC))[0].frame["ghi"].to_dict() == WATTS


def test_a_sheet_of_powers_months_keeps_its_place():
    means = [PARAMETERS[0], ["ALLSKY_SFC_SW_DWN", *MONTHLY_KWH]]
    book = xlsx({"POWER": means, "Data": [["time", "ghi"], *(row.split(";") for row in HOURS)]})
    (series,) = parse_file(book, "a.xlsx", ReadOptions(units="kWh/m2/day", **CAIRO))
    assert series.frame["ghi"].tolist() == pytest.approx(MONTHLY_KWH)


def test_a_table_made_from_era5_is_read_by_its_own_columns():
    rows = (f"{row};{row[:16]};720000" for row in HOURS)
    assert parsed("time;ghi;valid_time;ssrd", *rows, **CAIRO_UTC).frame["ghi"].to_dict() == WATTS


def test_a_legend_does_not_make_a_table_solargis():
    series = parsed("# GHI - global horizontal [W/m2]", "# Data:", "time;GHI", *HOURS, **CAIRO_UTC)
    assert series.frame["ghi"].to_dict() == WATTS


@pytest.mark.parametrize("month", ["78", ""])
def test_a_total_that_is_labelled_in_an_unread_column(month):
    rows = [f"a,{number},{ghi}" for number, ghi in enumerate(MONTHLY_KWH, 1)]
    series = parsed("label,month,ghi_kwh_m2_day", *rows[:6], f"Total,{month},30", *rows[6:], **CAIRO)
    assert series.frame["ghi"].tolist() == pytest.approx(MONTHLY_KWH)
    assert series.how["rows"] == "12 used, 1 dropped (not data)"


def test_a_label_on_every_row_hides_no_bad_month():
    rows = [f"mean,{number},{ghi}" for number, ghi in enumerate(MONTHLY_KWH, 2)]
    with pytest.raises(InputError, match="line 13: '13' is not a month"):
        parsed("kind,month,ghi_kwh_m2_day", *rows, **CAIRO)


@pytest.mark.parametrize("cell", [20, Shown(0.2, PERCENT)])
def test_albedo_in_percent(cell):
    book = xlsx({"Data": [["time", "ghi", "albedo (%)"], *([*row.split(";"), cell] for row in HOURS)]})
    assert parse_file(book, "a.xlsx", ReadOptions(**CAIRO_UTC))[0].frame["albedo"].tolist() == [0.2, 0.2]


def test_the_unit_of_a_column_that_only_stands_in_is_not_asked_for():
    def parse(options):
        return parse_file(lines("time;RH (%)", *HOURS).encode(), "a.csv", options)

    with pytest.raises(IncompleteError) as first:
        parse(options := ReadOptions(**CAIRO_UTC))
    assert [need.option for need in with_all_needs(first.value, parse, options, "a.csv").needs] == ["--column"]


def test_a_ghi_of_unknown_name_is_not_passed_over_in_silence():
    rows = ("time;pyr1;dhi;dni", *(f"{row};100;300" for row in HOURS))
    assert "DHI and DNI stand in" in parsed(*rows, **CAIRO_UTC).how["notes"]
    named = parsed(*rows, columns=("ghi=pyr1",), **CAIRO_UTC)
    assert named.frame["ghi"].tolist() == [360, 400]
    assert "notes" not in named.how


def test_the_readers_load_without_pvlib():
    program = "import sys, tasks.formats; sys.exit('pvlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
