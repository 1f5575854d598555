"""The errors by which this package refuses its input."""


class InputError(ValueError):
    """Data or arguments that cannot be analysed. The message gives the remedy."""

    def __init__(self, message: str) -> None:
        super().__init__(message)


class InputTypeError(TypeError):
    """A recording of a kind that cannot be analysed, such as complex data."""


class SubjectError(InputError):
    """One subject's data cannot be analysed, though the other subjects' may be.

    Parameters
    ----------
    message : str
        The cause, after the subject's name.
    subject : str
        The subject's name, which is kept as the attribute ``subject``.
    """

    def __init__(self, message: str, subject: str = "") -> None:
        super().__init__(message)
        self.subject = subject
