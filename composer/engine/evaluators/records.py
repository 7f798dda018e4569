"""A CSV file that grows a record at a time, and that a kill at any moment leaves readable."""

import csv
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from composer.errors import RunError
from composer.files.cells import csv_line, plain_text

SYNC_SECONDS = 1.0
LARGEST_CELL = 2**31 - 1


class RecordFile:
    """Records are bytes, each with its line ending. Nothing waits in a buffer of ours."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._synced = time.monotonic()
        with self._writing():
            self._file = path.open("ab", buffering=0)

    def __iter__(self) -> Iterator[tuple[int, bytes]]:
        """Each whole record with the number of its first line. A torn last one is left out."""
        with self.path.open("rb") as file:
            lines, quotes = [], 0
            for number, line in enumerate(file, 1):
                lines.append(line)
                quotes += line.count(b'"')
                if line.endswith(b"\n") and quotes % 2 == 0:
                    yield number + 1 - len(lines), b"".join(lines)
                    lines.clear()

    def append(self, record: bytes) -> None:
        with self._writing():
            while record:
                record = record[self._file.write(record) :]
            # The system has it now, which outlasts a kill. Outlasting a power cut costs more.
            if time.monotonic() > self._synced + SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def truncate(self, size: int) -> None:
        with self._writing():
            self._file.truncate(size)

    def replace(self, records: Iterable[bytes]) -> None:
        """Change the whole content in one step, without holding it in memory."""
        draft = self.path.with_name(f".{self.path.name}.draft")
        with self._writing():
            try:
                with draft.open("wb") as file:
                    file.writelines(records)
                    file.flush()
                    os.fsync(file.fileno())
                self._file.close()
                draft.replace(self.path)
            finally:
                draft.unlink(missing_ok=True)
            self._file = self.path.open("ab", buffering=0)

    def close(self) -> None:
        with suppress(OSError, ValueError):
            os.fsync(self._file.fileno())
        self._file.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(
                f"{self.path} cannot be written: {error.strerror or error}\n"
                "    Make room or allow writing, then resume the run: what it has logged is kept."
            ) from None


def encoded(cells: Iterable[object]) -> bytes:
    return csv_line(cells).encode(errors="backslashreplace")


def decoded(record: bytes) -> list[str]:
    """The cells as text. What is not CSV gives none."""
    if len(record) > csv.field_size_limit():
        csv.field_size_limit(LARGEST_CELL)
    try:
        return [*map(plain_text, next(csv.reader([record.decode("utf-8-sig", "replace")])))]
    except csv.Error:
        return []
