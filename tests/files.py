"""Where the tests' data lie."""

import os
from pathlib import Path

import pvlib
import pytest

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PVLIB_DATA = Path(pvlib.__file__).parent / "data"


def with_duckdb_1_4():
    """The environment of a Python process that imports that version."""
    library = ROOT / ".venv" / "duckdb-1.4"
    if not library.exists():
        pytest.skip("DuckDB 1.4 is not installed beside the current one: `make install` does that")
    return os.environ | {"PYTHONPATH": str(library)}


def third_party(name):
    """A real file that the project may not carry. The test skips where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the third-party file {name} is not beside this checkout")
    return path
