"""An explorer's inputs. Each reaches the kernel's parameter of the same name as a float."""

from collections.abc import Mapping
from dataclasses import dataclass

from rentlab import checks


@dataclass(frozen=True)
class Slider:
    """A number between ``low`` and ``high``. The ``default`` need not lie on a step."""

    name: str
    label: str
    low: float
    high: float
    default: float
    step: float

    def __post_init__(self) -> None:
        checks.number(f"high of {self.name}", self.high, above=checks.number("low", self.low))
        checks.number(f"step of {self.name}", self.step, above=0)
        self.value(self.default)
        steps = round((self.high - self.low) / self.step, 6)
        checks.count(f"the number of steps from low to high of {self.name}", steps)

    def value(self, setting: float | str) -> float:
        """The number that the kernel gets for this setting."""
        return checks.number(self.name, setting, at_least=self.low, at_most=self.high)


@dataclass(frozen=True)
class Choice:
    """One of several labelled numbers. ``default`` is a label."""

    name: str
    label: str
    options: Mapping[str, float]
    default: str

    def __post_init__(self) -> None:
        self.value(self.default)

    def value(self, setting: float | str) -> float:
        """The number that the kernel gets for this label, or for its number."""
        checks.choice(self.name, setting, [*self.options, *self.options.values()])
        return float(self.options[setting] if isinstance(setting, str) else setting)


Control = Slider | Choice
