"""One direction of a serial line, which can be cut or made to spoil bytes."""

import random


class Wire:
    def __init__(self, seed: int = 0) -> None:
        self.waiting = bytearray()
        """Sent, and not yet taken by the far end."""
        self.connected = True
        self.garbled = False
        """The two ends disagree about the baud rate."""
        self.spoilt = 0
        """How many accidents there have been."""
        self._random = random.Random(seed)
        self._accidents: list[str] = []
        self._bytes_between_accidents = 0

    def spoil(
        self, every_bytes: int, corrupt: bool = True, lose: bool = True, repeat: bool = True
    ) -> None:
        """From now on, have an accident once in so many bytes on average."""
        wanted = {"corrupt": corrupt, "lose": lose, "repeat": repeat}
        self._bytes_between_accidents = every_bytes
        self._accidents = [name for name, chosen in wanted.items() if chosen]

    def mend(self) -> None:
        self._accidents = []
        self.connected = True

    def send(self, data: bytes) -> None:
        if not self.connected or not data:
            return
        if self.garbled:
            data = self._random.randbytes(len(data))
        self.waiting += self._with_accidents(data) if self._accidents else data

    def take(self, count: int | None = None) -> bytes:
        data = bytes(self.waiting[:count])
        del self.waiting[: len(data)]
        return data

    def _with_accidents(self, data: bytes) -> bytearray:
        spoilt, accidents = bytearray(data), self._accidents
        at = self._gap()
        while accidents and at < len(spoilt):
            accident, length = self._random.choice(accidents), self._random.randint(1, 32)
            if accident == "corrupt":
                spoilt[at] ^= self._random.randint(1, 255)
            elif accident == "lose":
                del spoilt[at : at + length]
            else:
                spoilt[at:at] = spoilt[at : at + length]
            self.spoilt += 1
            at += length + self._gap()
        return spoilt

    def _gap(self) -> int:
        return int(self._random.expovariate(1 / self._bytes_between_accidents))
