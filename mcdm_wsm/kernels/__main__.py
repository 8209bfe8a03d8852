"""``python -m mcdm_wsm.kernels [FOLDER]`` compiles the kernels into their cache."""

import gc
import sys
from pathlib import Path

from mcdm_wsm.kernels import cache, jit

# Numba makes millions of objects that live on, and this process is short-lived.
gc.disable()
cache.fill(Path(sys.argv[1]) if sys.argv[1:] else cache.folder(), jit.compile_all)
