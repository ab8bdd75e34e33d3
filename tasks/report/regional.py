"""Tilt formulas pooled over sites."""

from dataclasses import dataclass

import pandas as pd

from solarcore.errors import InputError
from solarcore.models.monthly import DECLINATION_DEG
from solarcore.periods import MONTHS
from solarcore.studies.fits import DECLINATION_FORMS, fit_forms
from tasks.store.migrations import Connection

# A site with several sources counts once, by the one with the most months. Estimated months do not count.
_OPTIMA = """
    WITH found AS (
        SELECT site, source, model, latitude, period, tilt_deg
        FROM optimum_by_azimuth JOIN sites USING (site) JOIN feeds USING (site, source)
        WHERE list_contains($sites, site) AND list_contains($months, period)
            AND model = coalesce($model, settings ->> 'model')
            AND azimuth_deg = if(latitude >= 0, 180, 0)
            AND (site, source, period) NOT IN (
                SELECT (site, source, unnest(string_split(estimated_months, ','))) FROM recommendations
            )
    ), fullest AS (
        SELECT site, source FROM coverage SEMI JOIN found USING (site, source) WHERE used GROUP BY site, source
        QUALIFY row_number() OVER (PARTITION BY site ORDER BY count(*) DESC, source) = 1
    )
    SELECT * FROM found SEMI JOIN fullest USING (site, source) ORDER BY site, period
"""


@dataclass(frozen=True)
class Regional:
    """The sites' monthly optima, and the formulas fitted to them."""

    points: pd.DataFrame  # site, source, model, latitude, period, tilt_deg, declination_deg
    fits: pd.DataFrame


def regional_fits(connection: Connection, sites: list[str], model: str | None = None) -> Regional:
    """Fit the monthly equator-facing optima against declination, by one model or by each site's own.

    Where the sites lie in both hemispheres, the southern ones' declination changes sign, so that they agree.
    """
    points = connection.execute(_OPTIMA, {"sites": sites, "months": list(MONTHS), "model": model}).df()
    if points.empty:
        by = f" by {model}" if model else ""
        raise InputError(f"These sites have no monthly optima{by}: choose other sites, or another --model.")
    declination = points["period"].map(dict(zip(MONTHS, DECLINATION_DEG, strict=True)))
    southern = points["latitude"] < 0
    points["declination_deg"] = declination if southern.all() else declination.mask(southern, -declination)
    x, y = (points[name].to_numpy(dtype=float) for name in ("declination_deg", "tilt_deg"))
    return Regional(points, fit_forms(x, y, DECLINATION_FORMS))
