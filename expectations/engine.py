"""Great Expectations itself: running a suite safely from any thread, and writing Data Docs."""

import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationSuiteValidationResult, ExpectationValidationResult, RunIdentifier
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.data_context.types.resource_identifiers import (
    ExpectationSuiteIdentifier,
    ValidationResultIdentifier,
)

from expectations.suites import expectations_of

# A batch definition shared by threads gives wrong results without any error, and GX's project is global.
_ONE_AT_A_TIME = threading.Lock()


def _new_context() -> Any:
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    return context


@cache
def _batch_definition() -> tuple[Any, Any]:
    context = _new_context()
    asset = context.data_sources.add_pandas("solarcore").add_dataframe_asset("irradiance")
    return context, asset.add_batch_definition_whole_dataframe("batch")


@cache
def _built(suite: str) -> gx.ExpectationSuite:
    return gx.ExpectationSuite(name=suite, expectations=expectations_of(suite))


def validate(suite: str, frame: pd.DataFrame, detail: str) -> ExpectationSuiteValidationResult:
    """Run a suite on a frame. `detail` is one of Great Expectations' result formats."""
    with _ONE_AT_A_TIME:
        return _run(_built(suite), frame, detail)


def broken(suite: str, frame: pd.DataFrame, *, with_rows: bool) -> list[ExpectationValidationResult]:
    """Give the results of the expectations that a frame breaks.

    Details cost more than the verdicts, even where nothing fails, so only the broken ones are asked for their rows.
    """
    with _ONE_AT_A_TIME:
        failed = [result for result in _run(_built(suite), frame, "BOOLEAN_ONLY").results if not result.success]
        if not (failed and with_rows):
            return failed
        again: list[Any] = [result.expectation for result in failed]
        columns = [getattr(each, name, None) for each in again for name in ("column", "column_A", "column_B")]
        return _run(gx.ExpectationSuite(suite, again), frame.loc[:, frame.columns.isin(columns)], "COMPLETE").results


def _run(suite: gx.ExpectationSuite, frame: pd.DataFrame, detail: str) -> ExpectationSuiteValidationResult:
    context, definition = _batch_definition()
    gx.data_context.data_context.context_factory.project_manager.set_project(context)
    batch = definition.get_batch(batch_parameters={"dataframe": frame})
    result_format = {"result_format": detail, "return_unexpected_index_query": False}
    result: ExpectationSuiteValidationResult = batch.validate(suite, result_format=result_format)
    return result


def write_data_docs(
    results: Iterable[tuple[str, ExpectationSuiteValidationResult]], run_name: str, folder: Path
) -> Path:
    """Write Great Expectations' own pages for the results, each under the name of the data it judged."""
    with _ONE_AT_A_TIME:
        context = _new_context()
        for site in context.get_site_names():
            context.delete_data_docs_site(site)
        backend = {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder.absolute())}
        context.add_data_docs_site(
            "run",
            {
                "class_name": "SiteBuilder",
                "show_how_to_buttons": False,
                "store_backend": backend,
                "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
            },
        )
        run = RunIdentifier(run_name=run_name)
        for number, (name, result) in enumerate(results):
            meta: Any = {**(result.meta or {}), "run_id": run, "active_batch_definition": {"data_asset_name": name}}
            result.meta = meta
            key = ValidationResultIdentifier(ExpectationSuiteIdentifier(result.suite_name), run, f"batch-{number}")
            context.validation_results_store.set(key, result)
        context.build_data_docs()
    return folder / "index.html"
