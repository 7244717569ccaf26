"""Certified spectral data of transfer operators. The public interface is exactly `__all__`.

Each name is imported on first use, so `--help` loads no numerical code and `verify` no search.
"""

from importlib import import_module as _import_module

import lazy_loader as _lazy_loader

from .kernel.base.outside import advice as _advice
from .kernel.base.outside import cores as _cores
from .kernel.guesses import guess as _guess

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_guess.hand_in(lambda: _import_module(".guesses", __name__))
_advice.hand_in(lambda: _import_module(".frontend.refusals", __name__))
_cores.hand_in(lambda: _import_module(".cores", __name__))
