"""Reading a shop file with no orders."""

from aco_core.files.shop.reading import read_shop_document
from aco_core.model.shop import Shop


def load_shop(path):
    return read_shop_document(path).as_model(Shop)
