"""Writing a figure or a page where the user asked."""

from pathlib import Path

from composer.errors import Place, refusal
from composer.files.text import write_atomically


def save(path: Path, content: str | bytes) -> Path:
    place, mend = Place(str(path)), "Choose another place with --out."
    try:
        if path.is_dir():
            raise refusal("is a folder", mend, place=place)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror}", mend, place=place) from None
    return path
