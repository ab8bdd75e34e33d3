"""Where the tests' data lie."""

from pathlib import Path

import pvlib
import pytest

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PVLIB_DATA = Path(pvlib.__file__).parent / "data"


def third_party(name):
    """A real file that the project may not carry. The test skips where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the third-party file {name} is not beside this checkout")
    return path
