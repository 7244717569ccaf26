"""Certified spectral data of transfer operators. The public interface is exactly `__all__`.

It is imported on first use, so that `lagrange-mp --help` need not load NumPy and FLINT.
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # `from . import limits` asks here before it looks for the module.
        if name == "__all__" or name[:1].isalpha() and not _find_spec(f"{__name__}.{name}"):
            public = _import_module("._public", __name__)
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__getattr__("__all__")})
