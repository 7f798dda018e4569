"""Where a worker process enters. Nothing here may import numpy before the threads are set."""

import os
from typing import Any

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def work(**order: Any) -> dict[str, Any]:
    """Make one run. With more threads, workers would fight for cores and sum in another order."""
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    from composer.errors import ComposerError
    from composer.study.performing import perform

    try:
        return perform(**order)
    except ComposerError as error:
        return {"error": str(error)}
