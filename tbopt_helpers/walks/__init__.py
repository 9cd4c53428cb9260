"""The patient as a random walker: simulated walks, and the lattice on which they are taken.

"The paper" is Lee, Kim, Son and Lee (2020), with the equation numbers of its preprint.
"""

import lazy_loader

# On first use, because the walks load numba and the lattice has no need of it.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
