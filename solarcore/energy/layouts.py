"""The light that reaches the modules of each layout. Rows are long, and stand on level ground."""

from typing import NamedTuple

import numpy as np
import pvlib

from solarcore.arrays import Floats
from solarcore.energy.horizon import Horizon
from solarcore.energy.installation import Installation, Layout
from solarcore.energy.light import Light
from solarcore.energy.shading import sky_share

_MAX_ROTATION_DEG = 60

Angle = float | Floats  # degrees; a tracker has one for each interval


class Face(NamedTuple):
    """A plane of modules, and the light on it in W/m²."""

    tilt: Angle
    cos_incidence: Floats
    sun: Floats
    sky: Floats
    ground: Floats


def faces_of(installation: Installation, light: Light, horizon: Horizon, alone: bool = False) -> list[Face]:
    """Light each face of the installation; with `alone`, as if it had no neighbours. `light` is under `horizon`."""
    faces = []
    for tilt, azimuth in _angles(installation, light):
        beta, gamma = np.radians(tilt), np.radians(azimuth)
        across = light.east * np.sin(gamma) + light.north * np.cos(gamma)
        cos_incidence = light.up * np.cos(beta) + across * np.sin(beta)
        if alone or not installation.gcr:
            sun, sky, ground = _in_the_open(light, beta, cos_incidence)
        elif installation.layout is Layout.EAST_WEST:
            sun, sky, ground = _on_a_ridge(light, beta, cos_incidence)
        else:
            sun, sky, ground = _in_rows(light, beta, cos_incidence, 1 / installation.gcr)
        faces.append(Face(tilt, cos_incidence, sun, sky * sky_share(horizon, tilt, azimuth), ground))
    return faces


def _angles(installation: Installation, light: Light) -> list[tuple[Angle, Angle]]:
    """Give each face's tilt and azimuth. A tracker lies flat while the sun is down."""
    layout, gcr, tilt, azimuth = installation
    if layout is Layout.ONE_AXIS:
        turned = pvlib.tracking.singleaxis(light.zenith, light.azimuth, max_angle=_MAX_ROTATION_DEG, gcr=gcr)
        return [(np.nan_to_num(turned["surface_tilt"]), np.nan_to_num(turned["surface_azimuth"]))]
    if layout is Layout.TWO_AXIS:
        return [(np.where(light.zenith < 90, light.zenith, 0), light.azimuth)]
    return [(tilt, azimuth), (tilt, azimuth + 180)] if layout is Layout.EAST_WEST else [(tilt, azimuth)]


def _in_the_open(light: Light, beta: Floats, cos_incidence: Floats) -> tuple[Floats, Floats, Floats]:
    sky_view = (1 + np.cos(beta)) / 2
    return (
        light.normal * np.maximum(cos_incidence, 0),
        np.maximum(light.dome * sky_view + light.band * np.sin(beta), 0),
        light.albedo * light.ground * (1 - sky_view),
    )


def _in_rows(light: Light, beta: Floats, cos_incidence: Floats, pitch: float) -> tuple[Floats, Floats, Floats]:
    """Light a row whose neighbour, `pitch` panel widths away, hides the band. The views are by crossed strings."""
    sky_view, ground_view = ((1 + pitch - np.hypot(pitch + sign * np.cos(beta), np.sin(beta))) / 2 for sign in (-1, 1))
    between_rows = light.normal * np.maximum(light.up - np.abs(cos_incidence) / pitch, 0)
    between_rows += light.dome_on_ground * (1 - (sky_view + ground_view) / pitch)
    return (
        light.normal * np.minimum(np.maximum(cos_incidence, 0), pitch * light.up),
        light.dome * sky_view,
        light.albedo * between_rows * ground_view,
    )


def _on_a_ridge(light: Light, beta: Floats, cos_incidence: Floats) -> tuple[Floats, Floats, Floats]:
    """Light one face of ridges that touch: it sees no ground, and gets at most the sun that falls on a whole ridge."""
    sun = light.normal * np.clip(cos_incidence, 0, 2 * light.up * np.cos(beta))
    return sun, light.dome * np.cos(beta), np.zeros_like(sun)
