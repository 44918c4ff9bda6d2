"""The library's errors. This module imports nothing, so the command line can start at once."""


class GifiError(ValueError):
    """Base of every error that gifi raises on purpose."""


class DataError(GifiError):
    """The data cannot be analysed as they are."""


class ParameterError(GifiError):
    """An argument has a value that the method cannot use."""


class FileError(GifiError):
    """A data file or a saved model cannot be read or written."""


class SpssSyntaxError(GifiError):
    """SPSS syntax cannot be run. ``line`` is the line at fault, counted from 1."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message, line)
        self.line = line

    def __str__(self) -> str:
        return f"Line {self.line}: {self.args[0]}"


class GifiWarning(UserWarning):
    """Base of every warning that gifi gives."""
