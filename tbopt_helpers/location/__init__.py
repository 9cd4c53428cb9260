"""The four classic models of facility location, on a matrix of costs."""

from importlib import import_module

import lazy_loader

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_IN_MAPS = ["MAX_DISTRICTS", "distances", "points"]
__all__ += _IN_MAPS


def __getattr__(name: str) -> object:
    """A public name, or one that earlier releases had here and that is now in `maps`."""
    if name in _IN_MAPS:
        return getattr(import_module(f"{__name__}.geography"), name)
    return _public(name)
