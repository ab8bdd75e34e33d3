"""The error that a user can mend."""


class InputError(ValueError):
    """A call or its input was refused. The message is one sentence: the cause, then the remedy."""
