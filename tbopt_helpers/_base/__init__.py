"""What every layer may use: the error, checks on arrays, the compiler and the paths.

The names are listed in `__init__.pyi` and imported on first use, since numba is slow to load.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
