"""The command in a child process that can be killed at a chosen call, or given a full disk."""

import multiprocessing
import os
import pkgutil
import signal

import pytest

from flows.cli import main
from tasks import now
from tests.users import WINDOWS


def command(home, arguments, environment, die_in=None, at_call=1, file_limit=None, at=None, patches=None):
    os.environ.update(environment)
    for target, value in (patches or {}).items():
        module, _, name = target.rpartition(".")
        setattr(pkgutil.resolve_name(module), name, value)
    if at:
        now.utc = lambda: at
    if file_limit:
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    if die_in:
        owner, _, name = die_in.rpartition(".")
        owner, calls = pkgutil.resolve_name(owner), iter(range(1, 1000))
        original = getattr(owner, name)

        def fatal(*args, **kwargs):
            if next(calls) == at_call:
                os.kill(os.getpid(), signal.SIGKILL)
            return original(*args, **kwargs)

        setattr(owner, name, fatal)
    main(["--home", str(home), *map(str, arguments)])


def start(user, arguments, **options):
    if WINDOWS:
        pytest.skip("it needs fork, signals and limits that Windows lacks")
    # Children fork from a process that has done the imports already.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["flows.deployments", "expectations.engine", "tasks.plan.backfill", __name__])
    process = processes.Process(target=command, args=(user.home, arguments, dict(os.environ)), kwargs=options)
    process.start()
    return process


def exit_code(process):
    process.join(180)
    return process.exitcode
