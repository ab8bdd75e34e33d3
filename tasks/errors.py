"""The error of a run that could not finish, and the words for errors that nobody expected."""


class RunError(Exception):
    """A run could not finish. The message is one sentence with the cause, and the published store is as it was."""


class WorkerLostError(Exception):
    """The process that worked on one site died."""


def store_error(error: Exception) -> RunError:
    """Word a failure of the disk or of DuckDB."""
    cause = str(error).splitlines()[0].rstrip(".")
    return RunError(f"The store could not be written ({cause}); it is unchanged, so mend that and run again.")


def unexpected(error: BaseException) -> str:
    """Word an error that is neither the input's nor a provider's."""
    cause = ": ".join(filter(None, (type(error).__name__, " ".join(str(error).split()).rstrip(".")[:300])))
    return (
        f"solarcore met an unexpected error ({cause}), which is likely a bug of ours and not a fault in your data: "
        "run again with --debug for the traceback, and report it"
    )
