"""Make `land.svg` from world-atlas's TopoJSON: python tasks/data/make_land.py package/land-50m.json"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from solarcore.arrays import Floats

_STEPS_PER_DEGREE = 50
_TOLERANCE_DEG = 0.025


def rings(topology: dict[str, Any]) -> Iterator[Floats]:
    """Yield each closed coastline as rows of longitude and latitude, with no jump at the date line."""
    transform = topology["transform"]
    arcs = [np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"] for arc in topology["arcs"]]
    (land,) = topology["objects"]["land"]["geometries"]
    for polygon in land["arcs"]:
        for indexes in polygon:
            ring = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indexes])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if ring[:, 1].max() < -89:  # the source's own closing of Antarctica
                continue
            (start, _), (end, latitude) = ring[0], ring[-1]
            if abs(end - start) > 180:  # round the pole: close it there, a little past its start so that no seam shows
                past = end + np.sign(end - start) / 2
                ring = np.vstack([ring, (past, latitude), (past, -90), (start, -90), ring[0]])
            yield ring - (360 * round(ring[:, 0].mean() / 360), 0)


def simplified(line: Floats) -> Floats:
    """Keep the points that Douglas and Peucker's method keeps."""
    chord, offsets = line[-1] - line[0], line - line[0]
    along = np.clip(offsets @ chord / (chord @ chord or 1), 0, 1)
    distances = np.linalg.norm(offsets - along[:, None] * chord, axis=1)
    if distances[farthest := distances.argmax()] <= _TOLERANCE_DEG:
        return line[[0, -1]]
    return np.vstack([simplified(line[: farthest + 1])[:-1], simplified(line[farthest:])])


def outline(ring: Floats) -> str:
    """Write a ring as one line of an SVG path, in whole steps east and south. Empty if it encloses nothing."""
    points = np.rint(simplified(ring)[:-1] * (_STEPS_PER_DEGREE, -_STEPS_PER_DEGREE)).astype(int)
    moves = [f"{east} {south}" for east, south in np.diff(points, axis=0) if east or south]
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(moves)}z\n".replace(" -", "-") if len(moves) > 1 else ""


def main() -> None:
    path = "".join(map(outline, rings(json.loads(Path(sys.argv[1]).read_bytes()))))
    Path(__file__).with_name("land.svg").write_bytes(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-180 -90 360 180">\n'
        f'<path id="land" transform="scale({1 / _STEPS_PER_DEGREE})" vector-effect="non-scaling-stroke"'
        f' fill-rule="evenodd" d="\n{path}"/>\n</svg>\n'.encode()
    )


if __name__ == "__main__":
    main()
