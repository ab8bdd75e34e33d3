import numpy as np
import pandas as pd
import pytest

from expectations.validator import Validator, failing_rows
from solarcore.quality.diagnostics import row_measures
from solarcore.sky.intervals import place_intervals
from tests.skies import GREENSBORO, typical_year

pytestmark = pytest.mark.parametrize("data_docs", [False, True])


def test_the_failing_rows_are_found_with_or_without_data_docs(data_docs):
    measures = row_measures(place_intervals(typical_year().iloc[:72], *GREENSBORO)).copy()
    measures.loc[[3, 40], "ghi"] = [np.nan, 5000]
    measures.loc[50, "hours_unchanged"] = 6
    validator = Validator(data_docs)
    failures = validator.failures("rows", measures)
    for check, rows in {"possible": [40], "rare": [40], "stuck_sensor": [50], "clearness": []}.items():
        assert np.flatnonzero(failing_rows(failures, 72, check)).tolist() == rows
    assert len(validator.results) == data_docs


def test_a_check_that_cannot_run_does_not_pass(data_docs):
    with pytest.raises(RuntimeError, match="could not run a check"):
        Validator(data_docs).failures("levels", pd.DataFrame({"month_level": [1.0]}))
