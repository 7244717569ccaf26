"""Certified spectral data of transfer operators. The public interface is exactly `__all__`.

Each name is imported on first use, so `--help` loads no numerical code and `verify` no search.
"""

from importlib import import_module as _import_module

import lazy_loader as _lazy_loader

from .kernel.guesses import hand_in as _hand_in

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_hand_in(lambda: _import_module(".guesses", __name__))
