"""What `--help` prints."""

import pytest

from flows.cli import app
from tests.users import User


@pytest.mark.parametrize("command", [command.name for command in app.registered_commands])
def test_the_usage_marks_a_repeated_argument_once(command):
    usage = next(line for line in User(None).ok(command, "--help").out.splitlines() if "Usage" in line)
    assert usage.count("...") <= 1
