"""The output of `antfloor quote`."""

from aco_core.model.shop import Shop
from aco_core.model.wording import counted
from antfloor.output.terminal import format_due, format_time, print_table
from services.contract.payloads import Quote


def print_quote(shop: Shop, quote: Quote) -> None:
    assert quote.promise and quote.rush
    offers = {"It can be promised for": quote.promise}
    if quote.rush != quote.promise:
        offers["Rushed, it is done by"] = quote.rush
    chance = f" with a chance of {100 * quote.confidence:g}%" if quote.confidence else ""
    for words, offer in offers.items():
        harm = f"{counted(len(offer.harms), 'order')} would suffer:" if offer.harms else "no other order suffers."
        print(f"{words} {format_time(shop, offer.end)} ({shop.timezone}){chance}, and {harm}")
        rows = [
            (
                harm.order,
                format_due(shop, harm.due),
                format_time(shop, harm.end_now),
                format_time(shop, harm.end),
            )
            for harm in offer.harms
        ]
        if rows:
            print_table(["order", "due", "planned now", "would be done"], rows)
    if quote.rush == quote.promise:
        print("Rushing it gains nothing.")
