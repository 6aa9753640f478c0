"""The bundled example shops: a folder of data for each, found by name."""

from aco_core.examples.catalog import EXAMPLES, ShopFiles, ShopGiven

__all__ = ["EXAMPLES", "ShopFiles", "ShopGiven"]
