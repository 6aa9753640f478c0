"""The names of a shop's topics."""

from dataclasses import dataclass
from urllib.parse import quote

from aco_core.model.errors import InputError, shown

ROOT = "antfloor"


@dataclass(frozen=True)
class Topics:
    shop: str
    root: str = ROOT

    def __post_init__(self) -> None:
        levels = self.root.split("/")
        if self.root.startswith("$") or not all(levels) or any(x in "+#" or x.isspace() for x in self.root):
            raise InputError(f"--root: must be topic levels such as plant/north, not {shown(self.root)}")

    def __getitem__(self, leaf: str) -> str:
        return f"{self.root}/{self.shop}/{leaf}"

    def events(self, subtopic: str) -> str:
        """Percent-encoded, since NATS hangs up on a space in a topic."""
        return self[f"events/{quote(subtopic)}"]

    def machine(self, name: str) -> str:
        return self[f"machines/{quote(name, safe='')}"]

    def resource(self, name: str) -> str:
        return self[f"resources/{quote(name, safe='')}"]
