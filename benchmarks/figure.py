"""One measured figure and its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)

    def __str__(self) -> str:
        line = f"{self.name:<58} {self.value:>10,.{0 if self.value >= 100 else 2}f} {self.unit}"
        for words, limit in (("at most", self.at_most), ("at least", self.at_least)):
            if limit is not None:
                line += f"  ({'MISSED' if self.missed else 'met'}: {words} {limit:,.6g})"
        return line
