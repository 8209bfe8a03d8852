"""``python -m mcdm_wsm.kernels [FOLDER]`` compiles the kernels into their cache."""

import gc
import os
import sys
from pathlib import Path

from mcdm_wsm.kernels import cache, jit

# Numba makes millions of objects that live on, and this process is short-lived.
gc.disable()
# A run that starts this process goes on meanwhile, perhaps on the same core.
if sys.argv[1:] and sys.platform != "win32":
    os.nice(5)
cache.fill(Path(sys.argv[1]) if sys.argv[1:] else cache.folder(), jit.compile_all)
