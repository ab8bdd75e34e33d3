"""Cities by name, and the presets."""

import re
import subprocess
import sys
from contextlib import closing

import pytest

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.config.settings import load_settings
from tasks.plan.backfill import BackfillOptions, plan_backfill
from tasks.sites.gazetteer import find_city
from tasks.sites.presets import PRESETS, preset
from tasks.sites.site import SAME_SITE_KM, Site, distance_km
from tasks.store.snapshots import in_memory
from tests.files import ROOT


def refusal(query):
    with pytest.raises(InputError) as error:
        find_city(query)
    return str(error.value)


@pytest.mark.parametrize(
    ("query", "key"),
    [
        ("Cairo", "cairo-eg"),
        ("  cAIRO ", "cairo-eg"),
        ("القاهرة", "cairo-eg"),
        ("القَاهِرَة، EG", "cairo-eg"),
        ("北京", "beijing-cn"),
        ("МОСКВА", "moscow-ru"),
        ("sebha", "sabha-ly"),
        ("İstanbul", "istanbul-tr"),
        ("ıstanbul, Türkiye", "istanbul-tr"),
        ("SAO PAULO", "sao-paulo-br"),
        ("tromso", "tromso-no"),
        ("Sana'a", "sanaa-ye"),
        ("Mecca", "makkah-sa"),
        ("Roma", "rome-it"),
        ("Cologne", "koln-de"),
        ("Mecca, California", "mecca-us"),
        ("Bombay", "mumbai-in"),
        ("New Delhi", "new-delhi-in"),
        ("Tripoli", "tripoli-ly"),
        ("Tripoli, Lebanon", "tripoli-lb"),
        ("tripoli,lb", "tripoli-lb"),
        ("Tripoli, LBN", "tripoli-lb"),
        ("Tripoli Lebanon", "tripoli-lb"),
        ("tripoli-lb", "tripoli-lb"),
        ("London, UK", "london-gb"),
        ("London, CA", "london-ca"),
        ("Athens, Georgia", "athens-us"),
        ("Tbilisi, Georgia", "tbilisi-ge"),
        ("Washington, D.C.", "washington-us"),
        ("Portland, OR", "portland-us"),
        ("Portland, Maine, USA", "portland-maine-us"),
    ],
)
def test_a_name_is_found(query, key):
    assert find_city(query).site.key == key


def test_the_country_may_come_apart():
    assert find_city("Tripoli", "LB").site == find_city("Tripoli, Lebanon").site


def test_the_note_gives_the_place_and_its_namesakes():
    match = find_city("Tripoli")
    assert (match.site.latitude, match.site.longitude) == pytest.approx((32.9, 13.2), abs=0.1)
    assert re.search(r"took Tripoli, Libya \(32\.\d+, 13\.\d+.*shared by Tripoli, Lebanon", match.note)


@pytest.mark.parametrize(
    ("query", "choices"),
    [
        ("Hyderabad", ["Hyderabad, India", "Hyderabad, Pakistan"]),
        ("Springfield", ["Springfield, Missouri, USA", "Springfield, Illinois, USA"]),
        ("Salisbury", ["Harare, Zimbabwe", "Salisbury, United Kingdom"]),  # one's alternate name, and the other's own
    ],
)
def test_a_contested_name_lists_choices_that_can_be_typed(query, choices):
    message = refusal(query)
    for choice in choices:
        assert f"{choice} ({find_city(choice).site.latitude:.4f}" in message
    assert len({find_city(choice).site.key for choice in choices}) == len(choices)


def test_namesakes_in_one_country_need_coordinates():
    message = refusal("Taizhou, China")
    assert "--lat" in message and "add the country" not in message


@pytest.mark.parametrize(
    ("query", "hint"),
    [
        ("Ciaro", '"Cairo, Egypt"'),
        ("Casablnca", '"Casablanca, Morocco"'),
        ("Tripolli, Lebanon", '"Tripoli, Lebanon"'),
        ("Cairo, France", '"Cairo, Egypt"'),
        ("Cairo, Egpyt", "did you mean Egypt?"),
        ("zzzzqq", "--lat"),
        (" , ", "empty"),
    ],
)
def test_a_mistake_gets_a_hint(query, hint):
    assert hint in refusal(query)


def test_the_presets_are_the_papers_sites():
    assert {name: len(preset(name)) for name in PRESETS} == {
        "mena": 20,
        "libya": 12,
        "palestine": 6,
        "jordan": 4,
    }
    assert Site("Jericho", 31.857, 35.464, "PS", elevation_m=-257) in preset("Palestine")
    with pytest.raises(InputError, match="mena, libya, palestine, jordan"):
        preset("europe")


def test_a_preset_city_is_the_one_found_by_name():
    far = set()
    for site in (site for name in PRESETS for site in preset(name)):
        found = find_city(site.name, site.country).site
        assert found.key == site.key
        if distance_km(site.latitude, site.longitude, found.latitude, found.longitude) > SAME_SITE_KM:
            far.add(site.key)
    assert far == {"khartoum-sd"}  # the paper's point lies 32 km from the city


def test_presets_need_no_pandas():
    code = "import sys, tasks.sites.presets as p; p.preset('mena'); sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_a_site_lists_state_picks_the_place(tmp_path):
    path, said = tmp_path / "sites.csv", []
    path.write_text("city,state,country\nPortland,Maine,\nParis,TX,USA\nPerth,WA,Australia\n")
    with closing(in_memory()) as connection:
        jobs = plan_backfill(BackfillOptions(sites=path), load_settings(Home(tmp_path))).jobs(connection, said.append)
    assert [job.site.latitude for job in jobs] == pytest.approx([43.66, 33.66, -31.95], abs=0.05)
    assert "Perth: WA is not used, because only US states are known." in said
