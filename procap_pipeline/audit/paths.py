"""Paths as an audit shows and stores them."""

import os
from pathlib import Path, PurePosixPath, PureWindowsPath


def path_from(folder: Path, path: Path) -> PurePosixPath:
    """The way from a folder to a path, or the path itself if it is on another drive."""
    try:
        return PurePosixPath(Path(os.path.relpath(path, folder)).as_posix())
    except ValueError:
        return PurePosixPath(path.as_posix())


def base_name(path: str) -> str:
    """A file's name without its folders, whichever slash parts them."""
    return PureWindowsPath(path).name
