"""Keeping BLAS from spinning threads on tiny matrices."""

import os


def use_one_thread() -> None:
    """Call before numpy is first imported. A user's own setting stands."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
