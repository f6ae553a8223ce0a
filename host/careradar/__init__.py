"""The host of a careradar unit. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

from careradar.errors import InputError
from careradar_shared import __version__

if TYPE_CHECKING:
    from careradar.analysis import analyze

__all__ = ["InputError", "__version__", "analyze"]


def __getattr__(name: str) -> Any:
    # Loading NumPy and SciPy takes a second, which `careradar --help` should not pay.
    if name == "analyze":
        from careradar.analysis import analyze

        return analyze
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
