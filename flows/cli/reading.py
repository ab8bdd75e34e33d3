"""The options for reading a file, declared once for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, Literal

from typer import Option

from flows.cli.options import Latitude, Longitude

# By the fields of `ReadOptions`.
_OPTIONS: dict[str, Any] = {
    "latitude": Latitude,
    "longitude": Longitude,
    "timezone": Annotated[
        str | None, Option(help="The file's clock: a zone (Europe/Athens), an offset (+02:00), LST or TST.")
    ],
    "label": Annotated[
        Literal["start", "middle", "end"] | None, Option(help="What a time stamp marks in its interval.")
    ],
    "shift": Annotated[
        float | None, Option(metavar="MINUTES", help="Add this to every time stamp, to mend a wrong clock.")
    ],
    "units": Annotated[str | None, Option(help="The unit of irradiance, such as W/m2, Wh/m2 or MJ/m2.")],
    "date_order": Annotated[
        Literal["day-first", "month-first"] | None,
        Option(help="For dates such as 01/02/2020, if the file cannot tell."),
    ],
    "columns": Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="ROLE=NAME",
            help="Which column holds ghi, dhi, dni, bhi, time, date, month, temp_air, wind_speed and the like.",
        ),
    ],
    "sheet": Annotated[str | None, Option(metavar="NAME", help="Which sheet of a workbook.")],
    "planes": Annotated[
        list[str] | None,
        Option("--plane", metavar="COLUMN=TILT,AZIMUTH", help="A column of measured tilted irradiance."),
    ],
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the reading options in place of the command's parameter `reading`, which gets them as `ReadOptions`."""

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        from flows.startup import importing

        with importing():
            from tasks.formats.site_series import ReadOptions

        given: dict[str, Any] = {name: value for name in _OPTIONS if (value := arguments.pop(name)) is not None}
        given = {name: tuple(value) if isinstance(value, list) else value for name, value in given.items()}
        command(**arguments, reading=ReadOptions(**given, fill_gaps=bool(arguments.get("fill_gaps"))))

    signature = inspect.signature(command)
    own = [parameter for parameter in signature.parameters.values() if parameter.name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _OPTIONS.items()
    ]
    with_options.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return with_options
