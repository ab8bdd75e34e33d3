"""The error of a run that could not finish."""


class RunError(Exception):
    """The message is one sentence with the cause. The published store is as it was."""
