"""Writes a command's file whole, or not at all."""
import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def whole_file(parser: argparse.ArgumentParser, path: Path) -> Iterator[BinaryIO]:
    partial = Path(f"{path}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        parser.error(f"cannot write {path}: {error.strerror}")
