"""The methods that a user can name, and their parameters. Each default is its paper's, where the paper gives one."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, ValidationError

from aco_core.model.errors import InputError, explain, unknown
from aco_core.model.values import Amount, Count, Model

RULE_NAMES = ("fifo", "edd", "wspt", "atcs")

Share = Annotated[Amount, Field(le=1)]
Exponent = Annotated[Amount, Field(le=10)]
Ants = Annotated[Count, Field(le=1000)]
Bits = Annotated[Count, Field(le=16)]
Pheromone = Annotated[Amount, Field(ge=1e-9, le=1e9)]


class Moaco(Model):
    ants: Ants = 15
    cycles: Count = 2000
    alpha: Exponent = 2
    beta: Exponent = 2
    q0: Share = 0.8
    rho_local: Share = 0.01
    rho_global: Share = 0.01
    tau0: Pheromone = 0.01


class AntSystem(Model):
    na: Ants = 10
    nt: Count = 100
    qip: Pheromone = 10
    qap: Pheromone = 50
    ep: Annotated[Amount, Field(le=100)] = 5
    brp: Annotated[Amount, Field(le=1e6)] = 5


class LookAhead(Model):
    ants: Ants = 10
    alpha: Exponent = 1
    beta: Exponent = 2
    delta: Exponent = 2
    phi: Exponent = 2
    q0: Share = 0.9
    rho_local: Share = 0.9
    rho_global: Share = 0.9
    candidates: Share = 0.3
    fewest_candidates: Count = 10
    patience: Count = 50


class Nested(Model):
    ants: Ants = 10
    periods: Count = 20
    persistence: Share = 0.5
    a: Exponent = 0.5
    b: Exponent = 0
    count_bits: Bits = 3
    size_bits: Bits = 8
    basic_update: bool = False


PAPERS: dict[str, type[Model]] = {
    "moaco": Moaco,
    "ant-system": AntSystem,
    "look-ahead": LookAhead,
    "nested": Nested,
    "exact": Model,
}
METHODS = ("colony", *RULE_NAMES, *PAPERS)


def read_parameters(method: str, given: Mapping[str, object] | None) -> Model:
    if method not in METHODS:
        raise InputError(f"method: {unknown('method', method, METHODS)}")
    model = PAPERS.get(method, Model)
    if given and not model.model_fields:
        raise InputError(f"parameters: {method} has none")
    try:
        return model.model_validate({name.lower().replace("-", "_"): value for name, value in (given or {}).items()})
    except ValidationError as error:
        raise InputError(*(f"parameters of {method}: {fault}" for fault in explain(error))) from None
