"""Options that several commands share."""

from typing import Annotated, Literal

from typer import Argument, Option

Sites = Annotated[list[str] | None, Argument(metavar="SITE", help="By key or name; all if none is given.")]
Name = Annotated[str | None, Option(help="The site's name.")]
Latitude = Annotated[float | None, Option("--lat", help="Degrees, north positive.")]
Longitude = Annotated[float | None, Option("--lon", help="Degrees, east positive.")]
Albedo = Annotated[float | None, Option(help="Ground reflectance, 0 to 1. The site keeps it.")]
Model = Annotated[str | None, Option(help="The model to recommend by. The site keeps it.")]
FillGaps = Annotated[
    bool | None,
    Option("--fill-gaps/--no-fill-gaps", help="Estimate up to three missing calendar months. The site keeps it."),
]
Horizon = Annotated[
    str | None, Option(metavar="FILE|pvgis|none", help="The skyline, for the yield of electricity. The site keeps it.")
]
HorizonFile = Annotated[str | None, Option("--horizon", metavar="FILE", help="The skyline, for the electricity.")]
Diffuse = Annotated[
    str | None,
    Option(metavar="METHOD", help="For data without DHI: erbs (default), dirint or disc; monthly, erbs or page."),
]
SourceLabel = Annotated[str | None, Option("--source", metavar="LABEL", help="Store under this source label.")]
Ground = Annotated[Literal["isotropic", "temps-coulson"], Option(help="How the ground reflects.")]
TableOrJson = Annotated[Literal["table", "json"], Option("--format", help="How to print the result.")]
DataDocs = Annotated[bool, Option("--data-docs", help="Write Great Expectations' Data Docs for this run.")]
