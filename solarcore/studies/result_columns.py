"""The columns of each result table, so that a table without rows has them too."""

import pandas as pd

_PLANE = "tilt_deg azimuth_deg irradiation_kwh_m2"
_BAND = "tilt_low_deg tilt_high_deg"

COLUMNS = {
    "recommendations": f"""model {_PLANE} gain_pct {_BAND} panel_min_tilt_deg panel_max_tilt_deg worst_loss_pct
        least_risk_model years p90_interannual_kwh_m2 diffuse_estimated_pct basis estimated_months""",
    "optimum_angles": f"model period {_PLANE} gain_pct {_BAND}",
    "optimum_by_azimuth": "model period azimuth_deg tilt_deg irradiation_kwh_m2",
    "optimum_orientation": f"model {_PLANE}",
    "optimum_by_year": f"model year {_PLANE}",
    "tilted_irradiation": f"model period {_PLANE}",
    "tilted_daily": "model date tilt_deg azimuth_deg coverage irradiation_kwh_m2",
    "schedules": f"model schedule month {_PLANE}",
    "schedule_gains": "model schedule irradiation_kwh_m2 gain_pct loss_pct",
    "model_deviation": "tilt_deg model max_deviation_pct least_risk",
    "tilt_fits": "model predictor form coefficients rmse_deg mbe_deg r std_fitted_deg std_observed_deg n converged",
    "model_scores": "model plane basis subset n rmse_w_m2 mbe_w_m2 pad_pct t_stat",
    "coverage": "year month coverage used",
    "installations": f"""layout gcr tilt_deg azimuth_deg yield_kwh_kwp irradiation_kwh_m2 land_kwh_m2 shading_loss_pct
        {_BAND} temperature_assumed""",
}
_OF_TYPE = {  # all others are float64
    "str": "model least_risk_model basis period schedule predictor form plane subset layout",
    "int64": f"tilt_deg azimuth_deg {_BAND} panel_min_tilt_deg panel_max_tilt_deg years year month n",
    "bool": "least_risk converged used temperature_assumed",
    "datetime64[s]": "date",
    "object": "coefficients estimated_months",
}
_TYPES = {column: kind for kind, columns in _OF_TYPE.items() for column in columns.split()}


def empty_table(name: str) -> pd.DataFrame:
    """Build a result table that has no rows, with the columns and types of a full one."""
    types = {column: _TYPES.get(column, "float64") for column in COLUMNS[name].split()}
    if name == "installations":  # a tracker has no angles
        types = {column: "Int64" if kind == "int64" else kind for column, kind in types.items()}
    return pd.DataFrame({column: pd.Series(dtype=kind) for column, kind in types.items()})
