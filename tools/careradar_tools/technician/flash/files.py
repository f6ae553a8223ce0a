"""The image files that a technician supplies."""

from pathlib import Path

from careradar.errors import InputError


def read_image(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if len(content) > max_bytes:
        raise InputError(f"{path} is too large for the chip: over {max_bytes // 1024} kB")
    return content
