"""The one error that the library raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and, where it can, the mend."""
