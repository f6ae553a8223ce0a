"""The shipped chirp profiles, named MODEL-RATEfps."""

NAMES = ("isk-20fps", "isk-10fps", "aop-20fps", "aop-10fps")


def read(name: str) -> str:
    """The text of a shipped profile."""
    if name not in NAMES:
        raise ValueError(f"there is no profile '{name}'; choose from {', '.join(NAMES)}")
    with open(f"{__path__[0] if isinstance(__path__, list) else __path__}/{name}.cfg") as file:
        return file.read()
