"""Horizon files: each kind and convention, however it was saved, and what is refused."""

import io
import json
import random
from contextlib import suppress

import numpy as np
import openpyxl
import pytest

from solarcore.errors import InputError
from tasks.errors import IncompleteError
from tasks.formats import parse_file
from tasks.formats.horizon_files import parse_horizon, read_horizon
from tasks.formats.site_series import ReadOptions
from tests.files import PVLIB_DATA, third_party

COMPASS = {0: 1.5, 90: 20.5, 180: 3.0, 270: 7.25}  # a hill in the east
FROM_SOUTH = [(-180, 1.5), (-90, 20.5), (0, 3.0), (90, 7.25), (180, 1.5)]


def lines(rows, form="{},{}"):
    return "".join(form.format(*row) + "\n" for row in rows)


def parsed(text):
    return parse_horizon(text if isinstance(text, bytes) else text.encode(), "hills.csv")


def skyline(text, latitude=45):
    horizon = parsed(text).at(latitude)
    return dict(zip(horizon.azimuths, horizon.elevations, strict=True))


PLAIN = lines(COMPASS.items())
PVGIS = "Latitude (deg.): -33.900\nLongitude (deg.): 18.400\n\nA\t\tH_hor\t\tA_sun(w)\n"
PVGIS += lines(FROM_SOUTH, "{}\t\t{}\t\t-12.5") + "\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\n\nPVGIS (c) 2001"
REPLY = json.dumps({"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in FROM_SOUTH]}})
SAVED = {
    "plain": PLAIN,
    "pvlib": "horizon_azimuth,horizon_elevation\n" + PLAIN,
    "with an index": ",horizon_azimuth,horizon_elevation\n"
    + lines([(at, *p) for at, p in enumerate(COMPASS.items())], "{},{},{}"),
    "swapped": "Height (°)  Azimuth (°)\n" + lines(COMPASS.items(), "{1}  {0}"),
    "hor": "# made on 3 May, 2024\nThe field's horizon\n" + lines(COMPASS.items(), " {}  {}"),
    "decimal commas": "Azimut;Höhe\n" + lines(COMPASS.items(), "{};{}").replace(".", ","),
    "decimal commas and blanks": lines(COMPASS.items(), "{} {}").replace(".", ","),
    "quoted decimal commas": lines(COMPASS.items(), '{},"{}"').replace(".", ","),
    "named obstacles": lines(COMPASS.items(), "{}°, {}°, old oak"),
    "closed": PLAIN + "360,1.5\n",
    "from the equator": lines(FROM_SOUTH).replace("-", "−"),
    "stated": "# 0 = south\n0,3\n90,7.25\n180,1.5\n270,20.5\n",
    "upload": lines(COMPASS.items(), "{1}"),
    "upload with decimal commas": lines(COMPASS.items(), "{1}").replace(".", ","),
    "pvgis": PVGIS,
    "pvgis with quoted lines": "".join(f'"{line}",,\r\n' for line in PVGIS.splitlines()),
    "pvgis reply": REPLY,
}


@pytest.mark.parametrize("kind", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_kind_gives_the_same_skyline(kind, encoding):
    assert skyline(SAVED[kind].encode(encoding)) == COMPASS
    assert parsed(SAVED[kind]).from_pvgis == kind.startswith("pvgis")


def test_a_workbook_with_a_sheet_of_notes():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Surveyed in spring"])
    sheet = book.create_sheet("Skyline")
    for row in [("azimuth", "elevation"), *COMPASS.items()]:
        sheet.append(row)
    book.save(saved)
    assert skyline(saved.getvalue()) == COMPASS
    assert "the sheet 'Skyline'" in parsed(saved.getvalue()).how


def test_east_stays_east_south_of_the_equator():
    assert skyline(lines(FROM_SOUTH), -34) == {0: 3.0, 90: 20.5, 180: 1.5, 270: 7.25}
    assert "0 faces the equator and -90 is east, in both hemispheres, assumed" in parsed(lines(FROM_SOUTH)).how
    assert skyline(PVGIS, -34) == skyline(PLAIN, -34) == COMPASS
    assert parsed(PVGIS).place == (-33.9, 18.4)


@pytest.mark.parametrize(("remark", "east"), [("0 = north", 90), ("South is 0°", 270), ("N=0, E=90, S=180", 90)])
def test_a_remark_settles_the_convention(remark, east):
    assert skyline(f"# {remark}\n0,0\n90,20\n180,0")[east] == 20


@pytest.mark.parametrize("order", [1, -1])
def test_a_wall_keeps_its_edges(order):
    horizon = parsed(lines([(0, 0), (200, 0), (200, 30), (240, 30), (240, 0), (350, 0)][::order])).at(45)
    assert np.interp([199, 201, 239, 241], horizon.azimuths, horizon.elevations).tolist() == [0, 30, 30, 0]
    assert len(set(horizon.azimuths)) == 6


def test_the_upload_on_one_line():
    assert skyline("0,10,20,30,40,15,25,5") == dict(zip(range(0, 360, 45), (0, 10, 20, 30, 40, 15, 25, 5), strict=True))


@pytest.mark.parametrize(
    ("name", "place", "points"),
    [
        ("pvgis_45_8.json", (45, 8), {0: 1.1, 105: 0, 180: 12.6}),
        ("pvgis_grenoble.csv", (45.181, 5.714), {0: 7.6, 90: 6.5, 330: 1.1}),
        ("pvlib_north_zero.csv", None, {0: 9.9, 90: 10.3, 270: 0}),
    ],
)
def test_real_files(name, place, points):
    file = read_horizon(third_party(f"horizon/{name}"))
    horizon = file.at(45)
    assert (file.place, horizon.from_pvgis, len(horizon.azimuths)) == (place, bool(place), 48)
    assert points.items() <= set(zip(horizon.azimuths, horizon.elevations, strict=True))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,5\n90,10\n180,5", "0 to 180, may count from north or from the equator: add a first line `# 0 = north`"),
        ("-90,5\n90,10\n270,5", "may count from north or from the equator"),
        ("0,5\n30,1\n60,5", "or one elevation with a decimal comma"),
        ("horizon_azimuth,horizon_elevation\n" + lines(FROM_SOUTH), "pvlib's header"),
        ("# 0 = S, 90 = E\n" + lines(FROM_SOUTH), "anticlockwise"),
        (PLAIN + "300,95", "line 5: the elevation 95 is above 90°"),
        ("5\n120\n3", "line 2: the elevation 120 is above 90°"),
        (PLAIN + "400,5", "beyond 360°"),
        (PLAIN + "90,4", "the azimuth 90 has the elevations 20.5 and 4"),
        (PLAIN + "300,", "line 5: '300' has 1 value"),
        (PLAIN + "3OO,5", "line 5"),
        ("#DIV/0!,4\n" + PLAIN, "line 1: '#div/0!' is not an angle"),
        ("about 4\n5\n3", "line 1"),
        (PLAIN + "300,high", "line 5: 'high' is not an angle"),
        ("5\n3\n2\nNaN", "line 4: 'nan' is not an angle"),
        ("azimuth (rad),elevation (rad)\n-1,0.1\n1,0.2", "in rad"),
        (PVGIS[: PVGIS.index("\n90")], "cut off"),
        ("time,ghi\n2020-01-01 10:00,50\n2020-01-01 11:00,80", "irradiance or other data in time"),
        ("month,ghi\n1,2.5\n2,3.5", "irradiance or other data in time"),
        ("name,latitude,longitude\nCairo,30,31", "a list of sites"),
        ("lat,lon\n-33.9,18.4\n30.1,31.2", "a list of sites"),
        ('{"outputs": {"hourly": []}}', "not PVGIS's horizon profile"),
        ('{"message": "Location over the sea.", "status": 400}', "Location over the sea"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("", "empty"),
        ("12", "fewer than two points"),
        pytest.param("1.5\n" * 10_001, "limit of 10,000 points", id="too many"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=r"^hills\.csv") as refusal:
        parsed(text)
    assert cause in str(refusal.value)


@pytest.mark.parametrize("name", ["723170TYA.CSV", "12839.tm2"])
def test_a_weather_file_is_no_horizon(name):
    with pytest.raises(InputError, match="give PVGIS's horizon download"):
        read_horizon(PVLIB_DATA / name)


def test_a_damaged_file_gives_a_horizon_or_a_refusal():
    rng = random.Random(13)
    for text in [*SAVED.values()] * 40:
        at = rng.randrange(len(text))
        piece = rng.choice(["", '"', ",", "\n", "\t", "#", "-", "1e99", "9" * 400, "null", " ", "x"])
        with suppress(InputError):
            horizon = parsed(text[:at] + piece + text[at + rng.randrange(4) :]).at(-20)
            assert all(0 <= a < 360 and 0 <= h <= 90 for a, h in zip(horizon.azimuths, horizon.elevations, strict=True))


@pytest.mark.parametrize("text", ["1.5\n\n20.5\n\n3\n\n7.25\n", "1.5\n20.5\n\n# south\n3\n7.25\n\n\n"])
def test_empty_lines_that_stand_for_no_elevation(text):
    assert skyline(text) == COMPASS


def test_an_empty_line_among_elevations_alone():
    with pytest.raises(InputError, match="line 3: this line is empty"):
        parsed("1.5\n20.5\n\n7.25\n")


def refused_as_irradiance(text):
    with pytest.raises(InputError) as refusal:
        parse_file(text.encode(), "hills.csv", ReadOptions())
    return refusal.value


@pytest.mark.parametrize("kind", SAVED)
def test_a_horizon_given_as_irradiance_is_sent_to_its_option(kind):
    refusal = refused_as_irradiance(SAVED[kind])
    assert "give it to --horizon" in str(refusal)
    assert ("If it is" if "upload" in kind else "it is a horizon, not irradiance") in str(refusal)
    assert not isinstance(refusal, IncompleteError)
    assert "--column" not in str(refusal)


@pytest.mark.parametrize(
    "text",
    [
        "hour,azimuth,elevation,Q\n" + lines([(hour, 15 * hour, 10) for hour in range(24)], "{},{},{},300"),
        "doy,Q\n" + lines([(day, 4.5) for day in range(1, 361)]),
        "Q\n" + "4.5\n" * 12,
    ],
)
def test_irradiance_is_not_called_a_horizon(text):
    assert "a horizon" not in str(refused_as_irradiance(text))
