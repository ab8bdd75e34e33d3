"""The error that a user can mend."""


class InputError(ValueError):
    """A refused call or input. The message is one sentence: the cause, then the remedy."""
