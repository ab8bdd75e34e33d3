"""The commands that print answers from the store."""

import sys
from typing import Annotated, Any

from typer import Argument, Context, Option

from flows.cli import options, views
from flows.cli.terminal import put, put_table, say
from tasks.config.home import Home
from tasks.report.export import write_json
from tasks.store.feeds import find_sites
from tasks.store.snapshots import open_store


def show(context: Context, site: Annotated[str | None, Argument(help="By key or name.")] = None) -> None:
    """A site's recommendation and monthly angles; without one, a line for each site."""
    home = Home.find(context.obj)
    with open_store(home) as connection:
        if site is not None:
            views.put_site(connection, find_sites(connection, [site])[0], home.in_commands)
        elif find_sites(connection, None):
            views.put_overview(connection)
        else:
            say("The store holds no sites: add one with `solarcore backfill` or `solarcore import`.")


def fit(
    context: Context,
    sites: options.Sites = None,
    model: Annotated[str | None, Option(help="By default each site's own.")] = None,
    layout: options.TableOrJson = "table",
) -> None:
    """Regional tilt formulas: the monthly optimum against declination, pooled over the sites."""
    from solarcore.choices import check_exists
    from solarcore.studies.fits import FORMULAS
    from tasks.report.regional import regional_fits

    if model is not None:
        check_exists(model)
    with open_store(Home.find(context.obj)) as connection:
        keys = find_sites(connection, sites)
        regional = regional_fits(connection, keys, model)
    points, fits = regional.points, regional.fits.to_dict("records")
    if left_out := sorted(set(keys) - set(points["site"])):
        say(f"Left out, having no monthly optima by this model: {', '.join(left_out)}.")
    if layout == "json":
        write_json({"sites": list(points["site"].unique()), "tilt_fits": fits}, sys.stdout)
        return

    def cells(row: dict[Any, Any]) -> list[str]:
        if not row["converged"]:
            return ["did not converge", *[""] * 5]
        figures = ("rmse_deg", "mbe_deg", "r", "std_fitted_deg", "std_observed_deg")
        return [
            ", ".join(f"{a:.5g}" for a in row["coefficients"]),
            *(f"{row[name]:z.3f}" for name in figures),
        ]

    both = points["latitude"].min() < 0 <= points["latitude"].max()
    put(
        f"{len(points)} monthly optima of {points['site'].nunique()} sites from latitude "
        f"{points['latitude'].min():.1f} to {points['latitude'].max():.1f}, by {', '.join(points['model'].unique())}."
    )
    put(f"x is the declination in degrees{', with its sign changed south of the equator' if both else ''}.")
    names = ("form", "tilt", "a0, a1, ...", "RMSE °", "MBE °", "r", "σ fit °", "σ data °")
    put_table(names, [(row["form"], FORMULAS[row["form"]], *cells(row)) for row in fits])


def models() -> None:
    """List the models."""
    from solarcore.choices import registry

    found = registry()
    put_table(list(found[0]), [list(row.values()) for row in found])
