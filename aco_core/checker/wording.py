"""Durations and moments as faults state them."""

from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime


def format_duration(shop: Shop, seconds: int) -> str:
    return f"{seconds / shop.unit:.8g} {shop.time_unit}{'' if seconds == shop.unit else 's'}"


def format_moment(shop: Shop, seconds: int) -> str:
    """On the shop's own clock."""
    try:
        moment = to_datetime(seconds).astimezone(shop.zone)
    except OverflowError:
        return "a time outside the years 1 to 9999"
    return moment.replace(tzinfo=None).isoformat(" ", "seconds" if moment.second else "minutes")
