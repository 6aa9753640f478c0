"""The table of bundled examples, and the lookup of a SHOP argument, which is a path or an example's name."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from aco_core.files.formats.documents import Document, read_document
from aco_core.files.formats.python_data import document_of
from aco_core.files.formats.text import FileName
from aco_core.files.shop.reading import read_shop_document
from aco_core.model.errors import InputError, nearest, shown
from aco_core.model.shop import Shop

ShopGiven = FileName | Mapping[str, Any]
_HERE = Path(__file__).parent
SAMPLE_EXPORT_FILE = _HERE / "export.csv"  # made up, in the shape that an ERP gives; the tutorial begins with it
_BACKWARD = {
    "name": "food-backward",
    "direction": "backward",
    "objective": [{"weighted_tardiness": 1}, {"span": 1}, {"earliness": 1}],
}
EXAMPLES: dict[str, tuple[str, dict[str, Any]]] = {  # a folder, and changes to its shop
    "lab": ("lab", {}),
    "food": ("food", {}),
    "food-backward": ("food", _BACKWARD),
    "casting": ("casting", {}),
    "line": ("line", {}),
    "pottery": ("pottery", {}),
    "lab-staffed": ("lab-staffed", {}),
    "food-crew": ("food-crew", {}),
    "moulding": ("moulding", {}),
    "dairy": ("dairy", {}),
}


@dataclass(frozen=True)
class ShopFiles:
    """A user's shop file, or an example, which also has orders and a scenario."""

    document: Document
    example: Path | None = None

    @staticmethod
    def named(name: str) -> "ShopFiles":
        """Open a shop file or an example. If both have this name, the file is taken."""
        if name in EXAMPLES and not Path(name).is_file():
            folder, changes = EXAMPLES[name]
            document = read_document(_HERE / folder / "shop.yaml")
            return ShopFiles(replace(document, data=document.data | changes), _HERE / folder)
        if not Path(name).suffix and not Path(name).exists():
            guess = f"did you mean {shown(near)}?" if (near := nearest(name, EXAMPLES)) else ""
            raise InputError(f"{name}: is no file and no example; {guess or 'the examples are ' + ', '.join(EXAMPLES)}")
        return ShopFiles(read_shop_document(name))

    @staticmethod
    def of(shop: ShopGiven) -> "ShopFiles":
        """As `named`, for a program: a path is always a file, and a dict holds what a file would."""
        if not isinstance(shop, str | os.PathLike | Mapping):
            raise InputError(f"shop: must be a file, a dict or the name of an example, not {shown(shop)}")
        return ShopFiles.named(shop) if isinstance(shop, str) else ShopFiles(read_shop_document(shop))

    def shop(self) -> Shop:
        return self.document.as_model(Shop)

    @property
    def path(self) -> Path | None:
        """Of the user's own shop file."""
        return None if self.example else Path(self.document.path)

    @property
    def orders(self) -> Path | None:
        """The file with the orders that come with the shop, if any: an example's, or the shop's workbook itself."""
        if self.example:
            return self.example / "orders.csv"
        return Path(self.document.path) if self.document.places else None

    def scenario_document(self, path: FileName | Mapping[str, Any] | None) -> Document:
        if isinstance(path, Mapping):
            return document_of("scenario", path)
        if not isinstance(path, str | os.PathLike | None):
            raise InputError(f"scenario: must be a file or a dict, not {shown(path)}")
        path = path or (self.example and self.example / "scenario.yaml")
        return read_document(path) if path else Document("the scenario", {})
