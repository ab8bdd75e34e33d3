"""A user on an imitation of Windows, whose every command is a real process: see `like_windows/sitecustomize.py`."""

import os
import subprocess
import sys
from contextlib import contextmanager

from tests.files import ROOT
from tests.users import Result, User

ANALYST = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=not sys.argv[2])
connection.execute(sys.argv[2] or "SELECT 1")
print(flush=True)
input()
"""


class WindowsUser(User):
    def __init__(self, home):
        super().__init__(home)
        self.variables = {}

    @property
    def environment(self):
        imitation = {
            "PYTHONPATH": os.pathsep.join(map(str, (ROOT / "tests" / "like_windows", ROOT))),
            "LIKE_WINDOWS": str(self.home.parent),
            "LIKE_WINDOWS_PID": str(os.getpid()),
            "PYTHONIOENCODING": "cp1252",
            "PYTHONWARNDEFAULTENCODING": "1",
            "PYTHONTZPATH": "",  # no time zones but those of the package tzdata
        }
        return {name: value for name, value in (os.environ | imitation | self.variables).items() if value is not None}

    def run(self, *arguments):
        """Its output is read as bytes, so that line ends come as they were written."""
        with self.start(*arguments, environment=self.environment, encoding=None) as process:
            out, err = process.communicate(timeout=400)
        return Result(process.returncode, out.decode(), err.decode())

    @contextmanager
    def analyst(self, writing=""):
        """Another program has `results.duckdb` open: read-only, unless it is `writing`. It ends by a crash."""
        command = [sys.executable, "-c", ANALYST, self.store, writing]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                assert process.stdout.readline()
                yield
            finally:
                process.kill()
