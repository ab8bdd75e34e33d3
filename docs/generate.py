"""`make docs`: the pages that are written from the code."""

from pathlib import Path

from solarcore import MODELS
from solarcore.choices import registry
from solarcore.models.monthly import MONTHLY_MODELS
from tasks.store.schema import TABLES

_GENERATED = "<!-- Written by `make docs`. -->"
_MODELS_INTRO = """
The 24 models compared by Nassar, Hafez and Alsadi (2020), their own, and two more. That paper misprints many equations,
and each entry says what was corrected. The original articles were not available, so **confirmed** means that an
independent implementation (pvlib, Yang's SolMod, GRASS r.sun or a Julia one after Demain 2013) or the paper's own
results agree. **Unconfirmed** means that nothing was found to check against. The **experimental** model never
recommends.

Each model gives Rd, and sky diffuse = max(DHI · Rd, 0). Angles are in radians unless marked °.

```text
β tilt    z sun zenith    α = π/2 − z    Δφ sun azimuth − plane azimuth    ρ albedo    M air mass
cos θ = cos z cos β + sin z sin β cos Δφ        c = max(cos θ, 0)
E0 extraterrestrial normal irradiance           Bh = DNI cos z
V = (1 + cos β)/2                               H = sin³(β/2)
g = sin β − β cos β − π sin²(β/2)               n(b) = 2b/(π (3 + 2b))
Rb = c/max(cos z, 0.01745)                      Rb85 = c/max(cos z, cos 85°)
A = DNI/E0                                      kt = GHI/(E0 max(cos z, 0.065))
kd = DHI/GHI                                    kb = Bh/GHI
```

These guards are ours, not the authors'. A, kt, kd, kb and every K are clipped to 0 to 1. Negative irradiance counts
as 0, and NaN gives NaN. With the sun below the horizon, a model that depends on more than the tilt returns DHI · V.
"""
_MONTHLY_INTRO = """
These work on the means directly, as the papers do, and give too flat a plane. They recommend only if `--model` names
one, or as the library's default. Otherwise monthly means go to the hourly models as
[synthetic hours](methods.md#synthetic-hours).
"""


def models_page() -> str:
    lines = [_GENERATED, "# Models", _MODELS_INTRO, "| Model | Name | Status |", "|---|---|---|"]
    lines += ["| [`{model}`](#{model}) | {title} | {status} |".format_map(row) for row in registry()]
    lines += ["", "## Hourly models"]
    for name, model in MODELS.items():
        lines += ["", f"### {name}", "", "```text", model.equation, "```", ""]
        lines += [f"{model.reference} **{model.status.title()}.** {model.notes}".strip()]
    lines += ["", "## Monthly models", "", _MONTHLY_INTRO.strip()]
    for name, monthly in MONTHLY_MODELS.items():
        lines += ["", f"### {name}", "", monthly.description, "", f"{monthly.reference} **{monthly.status.title()}.**"]
    return "\n".join(lines) + "\n"


def tables_page() -> str:
    public = [table for table in TABLES.values() if table.public]
    internal = ", ".join(f"`{table.name}`" for table in TABLES.values() if not table.public)
    lines = [_GENERATED, "# Tables", ""]
    lines += [f"Keys are in bold. The store holds this text as comments. Its other tables are internal: {internal}."]
    lines += ["", " · ".join(f"[{table.name}](#{table.name})" for table in public)]
    for table in public:
        lines += ["", f"## {table.name}", "", f"{table.comment}.", "", "| Column | Type | Holds |", "|---|---|---|"]
        for column in table.columns:
            name = f"**{column.name}**" if column in table.key else column.name
            lines.append(f"| {name} | {column.type} | {column.comment.replace('<', '&lt;')} |")
    return "\n".join(lines) + "\n"


PAGES = {"models.md": models_page, "tables.md": tables_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")
