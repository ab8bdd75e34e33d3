"""Monthly means for the tests, taken from hours without the project's own code."""

import pandas as pd


def means_of(hours, longitude):
    """Dated means in kWh/m²/day, by local mean solar time."""
    local = hours.index + pd.Timedelta(hours=longitude / 15 + 0.5)
    months = hours[["ghi", "dhi"]].groupby([local.year.rename("year"), local.month.rename("month")])
    return (months.mean() * 24 / 1000)[months.size() > 24].reset_index()
