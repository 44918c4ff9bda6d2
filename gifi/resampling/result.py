"""What the results of resampling share."""

from gifi.checks import counted
from gifi.notices import ConvergenceWarning, warn
from gifi.summary import Summary


class Result:
    """A result prints as its summary."""

    def summary(self) -> Summary:
        """The titled tables."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def unconverged_warning(count: int, total: int) -> list[str]:
    if not count:
        return []
    message = f"{count:,} of {counted(total, 'fit')} did not converge, and count as they ended. Raise max_iter."
    return [warn(message, ConvergenceWarning)]
