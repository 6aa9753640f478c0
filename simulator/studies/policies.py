"""The policies that a study compares, as `--policy` spells them: a name, and perhaps settings after a colon."""

from dataclasses import dataclass, replace

from pydantic import Field, ValidationError

from aco_core.live import OWN_METHOD
from aco_core.model.errors import InputError, explain, shown, unknown
from aco_core.model.shop import Shop
from aco_core.model.values import Amount, Count, Model, Positive
from aco_core.search.methods import PAPERS, RULE_NAMES, read_parameters
from services.planning.own_policies import import_policy, own_policy
from services.planning.policy import Policy

DEFAULT_POLICIES = ("fifo", "edd", "wspt", "atcs", "colony-shift", "colony")
SHIFT_SECONDS = 8 * 3600
# ATCS's k1 and k2. Good pairs lie near a diagonal, where slack and setups keep their balance.
ATCS_GRID = [(0.06, 0.03), (0.2, 0.08), (0.2, 0.25), (0.7, 0.25), (0.7, 0.8), (2.5, 0.25), (2.5, 0.8), (9.0, 2.5)]
ATCS_FILLS = (0.0, 0.5, 0.9)


class RuleSettings(Model):
    k1: Positive | None = None
    k2: Positive | None = None
    fill: float = Field(Policy.fill, ge=0, le=1)


class ColonySettings(Model):
    iterations: Count | None = None
    calm: Amount = Policy.calm
    freeze: Amount = 0  # in the shop's unit
    learn: bool = Policy.learn
    samples: bool = Policy.samples


@dataclass(frozen=True)
class StudyPolicy:
    """A policy as a study runs it, under the name that the user gave."""

    name: str
    policy: Policy
    search_every: int = 0  # seconds; between searches the plan is only repaired
    tuned: bool = False  # whether the study chooses its constants


def read_policy(shop: Shop, text: str, iterations: int) -> StudyPolicy:
    kind, _, rest = text.partition(":")
    if (kind := kind.lower()) not in (*DEFAULT_POLICIES, *PAPERS):
        raise InputError(f"--policy: {unknown('policy', kind, (*DEFAULT_POLICIES, *PAPERS))}")
    given = {name: value for name, _, value in (pair.partition("=") for pair in rest.split(",") if pair)}
    try:
        if kind in RULE_NAMES:
            return _rule_policy(text, kind, given)
        return _search_policy(shop, text, kind, given, iterations)
    except ValidationError as error:
        raise InputError(*(f"--policy {shown(text)}: {fault}" for fault in explain(error))) from None


def _rule_policy(text: str, kind: str, given: dict[str, str]) -> StudyPolicy:
    if given and kind != "atcs":
        raise InputError(f"--policy {shown(text)}: {kind} has no settings")
    rule = RuleSettings.model_validate(given)
    k1, k2 = rule.k1 or Policy.slack_scale, rule.k2 or Policy.setup_scale
    policy = Policy(kind, slack_scale=k1, setup_scale=k2, fill=rule.fill)
    return StudyPolicy(text, policy, tuned=kind == "atcs" and not given)


def _search_policy(shop: Shop, text: str, kind: str, given: dict[str, str], iterations: int) -> StudyPolicy:
    method = kind if kind in PAPERS else "colony"
    of_paper = {key: value for key, value in given.items() if kind in PAPERS and key not in ColonySettings.model_fields}
    settings = ColonySettings.model_validate({key: value for key, value in given.items() if key not in of_paper})
    per_shift = kind == "colony-shift"  # it searches seldom, so it may search for longer
    policy = Policy(
        method,
        iterations=settings.iterations or iterations * (10 if per_shift else 1),
        threads=1,
        calm=settings.calm,
        frozen=shop.seconds(settings.freeze),
        learn=settings.learn,
        samples=settings.samples,
        parameters=read_parameters(method, of_paper),
    )
    return StudyPolicy(text, policy, SHIFT_SECONDS * per_shift)


def read_any_policy(shop: Shop, name: str, given: object, iterations: int) -> StudyPolicy:
    """As `read_policy`, or a user's own: the code itself, or `module:name`. It runs code: not for the board."""
    if isinstance(given, str):
        kind, colon, rest = given.partition(":")
        if not colon or "=" in rest or kind in (*DEFAULT_POLICIES, *PAPERS):
            return replace(read_policy(shop, given, iterations), name=name)
        given = import_policy(given)
    return StudyPolicy(name, Policy(OWN_METHOD, own=own_policy(name, given)))


def tuning_grid(shop: Shop, candidate: StudyPolicy) -> list[StudyPolicy]:
    """The ATCS policy with each set of constants that is worth trying in this shop."""
    setups = any(machine.setups for machine in shop.machines.values())
    grid = ATCS_GRID if setups else [(k1, Policy.setup_scale) for k1 in dict(ATCS_GRID)]
    batches = any(machine.capacity > 1 for machine in shop.machines.values())
    return [
        replace(candidate, policy=replace(candidate.policy, slack_scale=k1, setup_scale=k2, fill=fill))
        for fill in (ATCS_FILLS if batches else [Policy.fill])
        for k1, k2 in grid
    ]
