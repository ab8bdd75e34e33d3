"""Irradiance on one plane, time by time."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.models import Model, select
from solarcore.models.conditions import Conditions
from solarcore.models.terms import evaluate, ground_view
from solarcore.place import DEFAULT_ALBEDO

Ground = Literal["isotropic", "temps-coulson"]


class Components(NamedTuple):
    """Irradiance on a plane, in W/m²."""

    direct: Floats
    sky_diffuse: Floats
    ground: Floats

    @property
    def total(self) -> Floats:
        return self.direct + self.sky_diffuse + self.ground


def check_tilts(tilts: ArrayLike) -> None:
    """Refuse a tilt below 0° or above 90°."""
    degrees = np.asarray(tilts, dtype=float)
    if ((degrees < 0) | (degrees > 90)).any():
        raise InputError("A tilt is out of range: give 0 (flat) to 90 (upright) degrees.")


def conditions_of(intervals: pd.DataFrame) -> Conditions:
    """Take the models' inputs from the intervals of a prepared sky."""
    columns = ("solar_zenith", "ghi", "dhi", "dni", "dni_extra", "albedo")
    return Conditions(*(intervals[column].to_numpy(dtype=float) for column in columns))


class Plane:
    """A plane under a series of skies, ready for any model. Angles are in degrees."""

    def __init__(self, sky: Conditions, solar_azimuth: Floats, tilt: ArrayLike, azimuth: ArrayLike) -> None:
        check_tilts(tilt)
        self._sky = sky
        self._tilt: Floats = np.radians(np.asarray(tilt, dtype=float))
        self._cos_offset = np.cos(np.radians(solar_azimuth - np.asarray(azimuth, dtype=float)))
        cos = sky.cos_zenith * np.cos(self._tilt) + sky.sin_zenith * np.sin(self._tilt) * self._cos_offset
        self._cos_incidence = np.clip(cos, -1, 1)
        self.beam: Floats = sky.dni * sky.daylight * np.maximum(cos, 0)

    def sky_diffuse(self, model: Model) -> Floats:
        """Compute the model's sky-diffuse irradiance in W/m², floored at zero."""
        return np.maximum(evaluate(model.terms(self._sky), self._tilt, self._cos_incidence), 0)

    def components(self, model: Model, ground: Ground = "isotropic") -> Components:
        """Compute the direct, sky-diffuse and ground-reflected irradiance, in W/m²."""
        reflected = self._sky.albedo * self._sky.ghi * ground_view(self._tilt)
        if ground == "temps-coulson":
            reflected = reflected * (1 + np.sin(self._sky.zenith / 2) ** 2) * np.abs(self._cos_offset)
        return Components(model.beam_factor * self.beam, self.sky_diffuse(model), reflected)


def plane_under(intervals: pd.DataFrame, tilt: float, azimuth: float) -> Plane:
    """Place a plane under the intervals of a prepared sky. Angles are in degrees."""
    return Plane(conditions_of(intervals), intervals["solar_azimuth"].to_numpy(), tilt, azimuth)


def sky_diffuse(
    model: str,
    surface_tilt: ArrayLike,
    surface_azimuth: ArrayLike,
    solar_zenith: ArrayLike,
    solar_azimuth: ArrayLike,
    ghi: ArrayLike,
    dhi: ArrayLike,
    dni: ArrayLike,
    dni_extra: ArrayLike,
    albedo: ArrayLike = DEFAULT_ALBEDO,
) -> Any:
    """Compute the sky-diffuse irradiance on a tilted plane, by one model.

    All arguments but `model` may be scalars, arrays or Series, and broadcast together. Negative irradiance counts
    as 0. With the sun below the horizon, a model that needs its position falls back on an isotropic sky.

    Parameters
    ----------
    model : str
        An id from `MODELS`.
    surface_tilt : numeric
        From 0 (flat) to 90 (upright). [degrees]
    surface_azimuth : numeric
        The way that the plane faces, clockwise from north. [degrees]
    solar_zenith : numeric
        The sun's apparent zenith angle. [degrees]
    solar_azimuth : numeric
        The sun's azimuth, clockwise from north. [degrees]
    ghi : numeric
        Global horizontal irradiance. [W/m²]
    dhi : numeric
        Diffuse horizontal irradiance. [W/m²]
    dni : numeric
        Direct normal irradiance. [W/m²]
    dni_extra : numeric
        Extraterrestrial irradiance, normal to the sun. [W/m²]
    albedo : numeric, default 0.2
        Ground reflectance, 0 to 1. Only `modified_olmo` uses it.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        A Series named `poa_sky_diffuse` if any argument is a Series, a float if all are scalars, and otherwise an
        array of the broadcast shape. Never negative, and NaN where any argument is NaN or infinite. [W/m²]

    Raises
    ------
    InputError
        If the model is unknown, a tilt is out of range, or the Series have different indexes.
    ValueError
        If the shapes do not broadcast.
    """
    (chosen,) = select(model)
    given = (surface_tilt, surface_azimuth, solar_zenith, solar_azimuth, ghi, dhi, dni, dni_extra, albedo)
    indexes = [value.index for value in given if isinstance(value, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise InputError("The Series have different indexes: align them first.")

    inputs = np.array(np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in given)))
    known = np.isfinite(inputs).all(axis=0)
    result = np.full(known.shape, np.nan)
    if known.any():
        tilt, azimuth, zenith, sun_azimuth, *light = inputs[:, known]
        sky = Conditions(zenith, *np.maximum(light, 0))
        result[known] = Plane(sky, sun_azimuth, tilt, azimuth).sky_diffuse(chosen)
    if indexes:
        return pd.Series(result, index=indexes[0], name="poa_sky_diffuse")
    return result if result.ndim else float(result)
