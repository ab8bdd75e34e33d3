"""Compute: a feed's result tables from its validated readings."""

import pandas as pd

from solarcore.choices import Choices
from solarcore.planes.transposition import Ground
from solarcore.sky.prepare import prepare_sky
from solarcore.studies.analysis import Tables, result_tables
from solarcore.studies.scoring import model_scores
from tasks.stages.values import Validated
from tasks.store.readings import usable_readings


def compute(validated: Validated, choices: Choices) -> Tables:
    """Compute every result table."""
    site = validated.site
    return result_tables(_usable(validated), site.latitude, site.longitude, choices)


def compute_scores(validated: Validated, choices: Choices, ground: Ground) -> Tables:
    """Compute `model_scores` alone, with a choice of how the ground reflects."""
    site, frame = validated.site, _usable(validated)
    sky = prepare_sky(frame, site.latitude, site.longitude, albedo=choices.albedo, diffuse=choices.diffuse)
    return {"model_scores": model_scores(sky, frame, ground).round(4)}


def _usable(validated: Validated) -> pd.DataFrame:
    if validated.frame is None:
        raise ValueError(f"{validated.label} has nothing to compute")
    return usable_readings(validated.frame)
