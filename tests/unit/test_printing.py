"""What the library's results look like in a notebook."""

import pandas as pd
import pytest
from IPython.lib.pretty import pretty

from solarcore import MODELS, analyze, prepare_sky
from solarcore.studies.result_columns import empty_table
from tests.skies import GREENSBORO, typical_year


@pytest.fixture(scope="module")
def full():
    year = typical_year()
    return analyze(year.assign(poa_0_180=year["ghi"]), *GREENSBORO)


def test_an_empty_table_has_the_columns_and_types_of_a_full_one(full):
    for name, table in full.items():
        assert len(table), name
        assert list(empty_table(name)) == list(table), name
        if name != "coverage":  # which is never empty
            assert empty_table(name).dtypes.to_dict() == table.dtypes.to_dict(), name


@pytest.mark.parametrize("monthly", [False, True])
def test_too_little_data_give_tables_that_can_still_be_queried(full, monthly):
    night = typical_year()[:3].assign(poa_30_180=0.0)
    tables = analyze(pd.DataFrame({"month": [6], "ghi": [6.0]}) if monthly else night, *GREENSBORO)
    assert {name: list(table) for name, table in tables.items()} == {name: list(table) for name, table in full.items()}
    for name in ("recommendations", "model_scores", "tilted_daily", "installations"):
        pd.testing.assert_frame_equal(tables[name], full[name][:0])
    assert tables["optimum_angles"].query("period == 'annual' and tilt_deg > 0").empty


@pytest.mark.parametrize("show", [repr, pretty])
def test_objects_print_briefly(full, show):
    assert show(MODELS["liu_jordan"]) == "<Model liu_jordan: Liu-Jordan (isotropic), 1963, confirmed>"
    assert len(show(MODELS)) < 130 * len(MODELS)
    june = typical_year().tz_convert("UTC").loc["2001-06-10":"2001-06-11"]
    assert show(prepare_sky(june, *GREENSBORO)) == (
        "<Sky at 36.1, -79.95: 48 intervals from 2001-06-10 to 2001-06-11 UTC, 0 of 1 months used, albedo 0.2>"
    )
    assert len(show(full).splitlines()) == len(full)
    assert "'installations': <DataFrame 11 × 11>" in show(full)
