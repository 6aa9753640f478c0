"""An action in a few words, from its events. Any sender's events may come here, so no key is taken for granted."""

from collections.abc import Sequence
from datetime import date, datetime

from aco_core.model.orders import PRIORITY_WEIGHTS, Step
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.contract.health import EventSummary
from services.contract.previews import DraftEvent
from ui.text import day_and_time, describe_event, due_day_and_time, priority

MOST_DESCRIBED = 2


def describe_action(shop: Shop, events: Sequence[DraftEvent], count: int) -> str:
    """`events` may be only the first of `count`."""
    told = [describe(shop, event.type, event.data) for event in events[:MOST_DESCRIBED]]
    return "; ".join(told) + f"; and {count - len(told):,} more" * (count > len(told))


def describe(shop: Shop, type: str, data: Json) -> str:
    step = f"{data.get('order')} {Step(str(data.get('process')), data.get('visit') or 1)}"
    match type:
        case "operation.pinned":
            start = f" at {_moment(shop, data['start'])}" if data.get("start") else ""
            return f"Pin {step} to {data.get('machine')}{start}"
        case "operation.unpinned":
            return f"Unpin {step}"
        case "order.changed":
            changes = (_change(shop, key, value) for key, value in data.items() if key != "order")
            return f"{data.get('order')}: {', '.join(changes)}"
        case "hours.changed":
            return f"{_exception(data)}, {_span(shop, data.get('from'), data.get('to'))}"
    names = {key: str(data[key]) for key in ("order", "process", "machine", "name") if data.get(key) is not None}
    return describe_event(EventSummary.model_construct(type=type, **names))  # type: ignore[arg-type]


def _change(shop: Shop, key: str, value: object) -> str:
    if value in (None, ""):
        return "no due date" if key == "due" else f"no {key.replace('_', ' ')}"
    if key in ("due", "release"):
        return f"{key} {_moment(shop, value, is_due=key == 'due')}"
    if key == "weight" and isinstance(value, int | float) and value > PRIORITY_WEIGHTS["high"]:
        return priority(value)
    if isinstance(value, list | tuple):
        return f"new {'route' if key == 'route' else 'orders to wait for'}"
    return f"{key.replace('_', ' ')} {f'{value:,.10g}' if isinstance(value, float) else value}"


def _exception(data: Json) -> str:
    if data.get("resource"):
        return f"{data['resource']}: {data.get('count')} present"
    if data.get("open"):
        return f"Overtime on {data.get('machine') or data.get('calendar')}"
    return f"Maintenance on {data['machine']}" if data.get("machine") else f"{data.get('calendar')} closed"


def _span(shop: Shop, since: object, until: object) -> str:
    first, last = _moment(shop, since), _moment(shop, until)
    day = first.rpartition(" ")[0] if ":" in first else ""
    return first if first == last else f"{first} to {last.removeprefix(f'{day} ') or last}"


def _moment(shop: Shop, value: object, is_due: bool = False) -> str:
    """Events may also give a time as a number or in another spelling, which is then shown as it came."""
    text = str(value)
    try:
        if len(text) == len("2027-03-08"):
            return f"{date.fromisoformat(text):%a %d %b}"
        moment = datetime.fromisoformat(text)
    except ValueError:
        return text
    worded = due_day_and_time if is_due else day_and_time
    return worded(shop, moment if moment.tzinfo else moment.replace(tzinfo=shop.zone))
