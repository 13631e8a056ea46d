"""The command line."""

import os

__all__: list[str] = []

# Before numpy loads. Its matrices are small here, and idle threads would spin on the cores that the
# command's other processes need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
