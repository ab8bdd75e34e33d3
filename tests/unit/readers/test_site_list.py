"""Lists of sites."""

import pytest

from solarcore.errors import InputError
from tasks.formats.site_list import SiteRow, read_site_list
from tasks.sites.site import MAX_SITES_PER_CALL
from tests.unit.readers.dialects import workbook
from tests.unit.readers.samples import lines, monthly


@pytest.mark.parametrize("header", ["", "City"])
def test_names_alone(read, header):
    sites = read_site_list(read.save(lines(header, "Cairo", "", "Tripoli, Lebanon", '"Nan, Thailand"')))
    assert sites == [SiteRow(2, "Cairo"), SiteRow(4, "Tripoli, Lebanon"), SiteRow(5, "Nan, Thailand")]


def test_names_and_countries_in_a_workbook_without_a_header(read):
    sites = read_site_list(read.save(workbook(Sites=[["Tripoli", "Libya"], ["Cairo"]])))
    assert sites == [SiteRow(1, "Tripoli", "Libya"), SiteRow(2, "Cairo")]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1256", ["القاهرة"]),
        ("cp1256", ["دبي", "سبها"]),
        ("cp1254", ["İstanbul", "Şanlıurfa"]),
        ("cp1252", ["Zürich", "Gabès"]),
        ("cp1251", ["Москва", "Сочи", "Казань"]),
    ],
)
def test_code_pages(read, page, names):
    assert [site.name for site in read_site_list(read.save(lines(*names).encode(page)))] == names


@pytest.mark.parametrize(
    "content",
    [
        lines("lat,lon", "-0.5,-31.25"),
        lines("Lat;Long", "0°30'S;31°15'00\"W"),
        lines("Latitude (°S);Longitude (°W)", "0,5;31,25"),
        lines("latitude;longitude", "-0 30;W31°15′"),
        lines("lat;Longitude (+E, -W)", "-0.5;-31.25"),
        lines("Coordinates", "-0.5, -31.25"),
    ],
)
def test_coordinates_alone(read, content):
    assert read_site_list(read.save(content)) == [SiteRow(2, latitude=-0.5, longitude=-31.25)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name\n", "no site"),
        (lines("Cairo,30.05,31.2"), "line 1: .* add a header"),
        (lines("name,lat", "Cairo,30"), "only one of latitude and longitude"),
        (lines("name,lat,lon", "Cairo,30,"), "line 2: .*only one of latitude and longitude"),
        (lines("name,lat,lon", "Cairo,95,31"), "line 2: the latitude '95' is out of range"),
        (lines("name,lat,lon", "Cairo,31°E,30°N"), "line 2: '31°E' is not a latitude"),
        (lines("name,lat,lon", "Cairo,30°75'N,31"), "is not a latitude"),
        (lines("name,lat,lon", "Cairo,30,05,31,2"), "line 2: the row has 5 cells"),
        (lines("name,albedo", "Cairo,20"), "line 2: the albedo '20' is out of range"),
        (lines("name,country", ",Egypt"), "line 2: .*neither a name nor coordinates"),
        (lines("lat_deg,lat_min,lon_deg,lon_min", "30,3,31,14"), "split over columns"),
        (lines("lat,Longitude (°W)", "30,-80"), "may count twice"),
        (monthly(), "holds irradiance"),
        ("Cairo\n" * (MAX_SITES_PER_CALL + 1), "more than 10000 sites"),
        ("name\n" + "Cairo\n" * (MAX_SITES_PER_CALL + 1), "more than 10000 sites"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=f"^sites.csv.*{cause}"):
        read_site_list(read.save(content, "sites.csv"))
