"""Certified spectral data of transfer operators. The public interface is exactly `__all__`.

Each name is imported on first use, so `--help` loads no numerical code and `verify` no search.
"""

import lazy_loader as _lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
