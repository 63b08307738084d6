"""Faults that are reported, with exit code 3, and do not stop the rest of a run."""

import traceback
from dataclasses import dataclass


@dataclass(frozen=True)
class Crash:
    """A fault of procap or of a plugin, and not of the input."""

    message: str
    traceback: str

    @classmethod
    def of(cls, error: BaseException, place: str) -> "Crash":
        message = (
            f"{place}: Internal error, not a fault in the input. {type(error).__name__}: {error}"
        )
        return cls(message, "".join(traceback.format_exception(error)))


def worker_died(place: str) -> Crash:
    return Crash(f"{place}: The worker died. The study may need more memory than is free.", "")
