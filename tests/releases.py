"""What a release offers and what it stores, recorded so that every later version can be held to it.

`python -m tests.releases FOLDER` records the solarcore that is installed. Never record a release again.
"""

import inspect
import json
import os
import re
import sys
import tarfile
import tempfile
from pathlib import Path

import typer.main

import solarcore
from flows import deployments
from flows.cli import app
from tests.files import ROOT
from tests.loopback import Provider
from tests.skies import made_up_sky
from tests.users import User, at, write_table

ISTANBUL_KWH = [1.52, 2.27, 3.39, 4.60, 5.79, 6.63, 6.87, 5.92, 4.54, 2.75, 1.73, 1.27]


def command_line():
    """For each command, how its arguments and each spelling of its options are given."""

    def choices(option):
        return dict.fromkeys(re.findall(r"'([\w-]+)'[],]", repr(option.type_descriptor.annotation)), True)

    def described(command):
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        options = [p for p in command.params if p.param_type_name == "option"]
        return {
            "arguments": {str(place): {"many": p.nargs == -1} for place, p in enumerate(arguments)},
            "required": sum(p.required for p in command.params),
            "options": {
                spelling: {"flag": p.is_flag, "choices": choices(p)}
                | ({"repeats": True} if p.multiple else {})
                | ({} if p.default is None else {"default": str(p.default)})
                for p in options
                for spelling in p.opts
            },
        }

    root = typer.main.get_command(app)
    return {"solarcore": described(root)} | {name: described(command) for name, command in root.commands.items()}


def deployment_parameters():
    def described(flow):
        schema = flow.parameters.model_dump()
        return {
            "required": schema["required"],
            "parameters": {
                name: {
                    "default": about.get("default"),
                    "types": {each["type"]: True for each in about.get("anyOf", [about])},
                }
                for name, about in schema["properties"].items()
            },
        }

    return {flow.name: described(flow) for flow in (deployments.nightly, deployments.backfill)}


def library():
    def described(function):
        parameters = inspect.signature(function).parameters.values()
        return {
            "required": sum(p.default is p.empty for p in parameters),
            "places": {str(place): p.name for place, p in enumerate(parameters) if p.kind is p.POSITIONAL_OR_KEYWORD},
            "defaults": {p.name: repr(p.default) for p in parameters if p.default is not p.empty},
        }

    names = {name: getattr(solarcore, name) for name in solarcore.__all__}
    record = ("title", "year", "status", "reference", "equation", "notes")
    tables = solarcore.analyze(measured_year(), 36.1, -79.95)
    return {
        "names": {name: described(value) if inspect.isfunction(value) else {} for name, value in names.items()},
        "models": {
            name: {"place": place} | {field: type(getattr(model, field)).__name__ for field in record}
            for place, (name, model) in enumerate(solarcore.MODELS.items())
        },
        "tables": {name: dict.fromkeys(table.columns, True) for name, table in tables.items()},
    }


def measured_year():
    frame = made_up_sky(36.1, -79.95, seed=3)
    return frame.assign(poa_0_180=frame["ghi"])


def output_keys(user, folder):
    """The keys of every JSON output, and the columns of `series`."""

    def keys(document):
        return {
            name: dict.fromkeys(rows[0], True) if rows and isinstance(rows[0], dict) else {}
            for name, rows in document.items()
        }

    hours = write_table(folder / "hours.csv", measured_year())
    header = user.ok("series", "town").out.partition("\n")[0]
    return {
        "analyze": keys(user.json("analyze", hours, *at("Roof", 36.1))),
        "analyze monthly": keys(user.json("analyze", monthly_table(folder))),
        "evaluate": keys(user.json("evaluate", hours, *at("Roof", 36.1))),
        "fit": keys(user.json("fit")),
        "series": {str(place): name for place, name in enumerate(header.split(","))},
    }


def monthly_table(folder):
    rows = [f"Istanbul,41.0167,28.9667,{month},{value}" for month, value in enumerate(ISTANBUL_KWH, 1)]
    (folder / "istanbul.csv").write_text("\n".join(["city,latitude,longitude,month,ghi_kwh_m2_day", *rows]))
    return folder / "istanbul.csv"


def store_layout(user):
    """The tables that the manual names, with their columns' types."""
    documented = re.findall(r"^## (\w+)", (ROOT / "docs" / "tables.md").read_text(encoding="utf-8"), re.MULTILINE)
    columns = user.json("sql", "SELECT table_name, column_name, data_type FROM duckdb_columns WHERE NOT internal")
    return {
        table: {row["column_name"]: row["data_type"] for row in columns if row["table_name"] == table}
        for table in documented
    }


def fill_home(user, folder):
    """Hourly and monthly, imported and enrolled. The weather is made up, but for Istanbul's means."""
    with Provider() as provider:
        os.environ.update(provider.settings)
        provider.data = {
            latitude: made_up_sky(latitude, -79.95, year=2024, seed=seed, years=2).loc[:"2025-01-31"]
            for seed, latitude in enumerate((36.2, -33.9))
        }
        provider.data[36.2].loc["2024-03-10"] = float("nan")
        days = ("--start", "2024-01-01", "--end", "2025-01-31")
        user.ok("backfill", *at("Growing", 36.2), *days)
        user.ok("backfill", *at("Snow", -33.9), *days, "--albedo", 0.6, "--model", "hdkr")
        user.ok("backfill", "snow", "--source", "nasa-power-monthly")
    year = made_up_sky(36.1, 0, seed=2)
    year = year.assign(month=year.index.month, day=year.index.day, hour=year.index.hour)
    year.to_csv(folder / "typical.csv", index=False)
    user.ok("import", folder / "typical.csv", *at("Town", 36.1, 0), "--timezone", "UTC")
    user.ok("import", monthly_table(folder), "--diffuse", "page")
    weeks = measured_year().loc["2021-05-20":"2021-06-30"].drop(columns="dhi")
    user.ok("import", write_table(folder / "roof.csv", weeks), *at("Roof", 36.1), "--diffuse", "disc")


def examples(language, *pages):
    texts = ((ROOT / "docs" / page).read_text(encoding="utf-8") for page in pages)
    return [block for text in texts for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


def record(destination):
    from tasks.config.settings import Settings

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        user = User(folder / "home")
        fill_home(user, folder)
        surface = {
            "commands": command_line(),
            "deployments": deployment_parameters(),
            "library": library(),
            "output": output_keys(user, folder),
            "tables": store_layout(user),
            "settings": {name: field.default for name, field in Settings.model_fields.items()},
            "sql examples": examples("sql", "sql.md", "validation.md"),
            "python examples": examples("python", "python.md"),
        }
        (destination / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")
        with tarfile.open(destination / "home.tar.xz", "w:xz") as archive:
            for part in ("results.duckdb", user.store.resolve().relative_to(user.home), "raw"):
                archive.add(user.home / part, part)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
