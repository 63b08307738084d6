"""The `procap` command: arguments, progress and exit codes."""

import gc
import os

from procap_pipeline.cli.commands import app


def main() -> None:
    # Imports and page layout make millions of long-lived objects. At its usual threshold, the
    # collector spends a fifth of a run walking them.
    gc.set_threshold(100_000)
    # The matrices are tiny. Threads would only spin, in each worker, and change a sum's last bit.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="procap")
    finally:
        gc.freeze()
