"""Open the data that a spec names."""

import hashlib
from collections.abc import Collection
from pathlib import Path

from procap_pipeline.errors import InputError, Problem, nearest, quote
from procap_pipeline.sources.dataset import Dataset
from procap_pipeline.sources.delimited import read_delimited
from procap_pipeline.spec.data import Reading

MOST_BYTES = 1_000_000_000


def read_file(folder: Path, name: str, options: Reading, expected: Collection[str]) -> Dataset:
    """`name` is the path as the user wrote it, and is how messages and reports call the file."""
    raw = read_bytes(folder, name, MOST_BYTES)
    digest = hashlib.sha256(raw).hexdigest()
    return Dataset([read_delimited(raw, name, digest, options, expected)])


def read_bytes(folder: Path, name: str, most_bytes: int) -> bytes:
    path = folder / name
    try:
        if not path.exists() and "\\" in name:
            path = folder / name.replace("\\", "/")
        if not path.exists():
            beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            match = nearest(path.name, beside)
            hint = (
                f"Did you mean {quote(match)}?"
                if match
                else "Paths in a spec start from its folder."
            )
            raise InputError(f"There is no file {quote(path, longest=300)}. {hint}")
        if not path.is_file():
            raise InputError(f"{quote(path, longest=300)} is not a file. Name a file in full.")
        if path.stat().st_size > most_bytes:
            raise InputError(
                Problem(f"The file is over the limit of {most_bytes // 10**6:,} MB.", name)
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(Problem(f"The file cannot be read: {error.strerror}.", name)) from None
