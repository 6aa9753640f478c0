from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from antfloor.arguments import options
from antfloor.arguments.broker_flags import uses_broker
from antfloor.arguments.flag_groups import AnswerFlags, reads_orders, takes_answers

if TYPE_CHECKING:
    from aco_core.files.orders.options import ReadOptions
    from services.mqtt.broker import Broker


@uses_broker
@takes_answers
@reads_orders
def quote(
    read_options: "ReadOptions",
    answer_flags: AnswerFlags,
    broker: "Broker",
    shop: options.Shop,
    fields: Annotated[
        list[str], Argument(metavar="FIELD=VALUE...", help="The new order: product, quantity, and so on.")
    ],
    orders: Annotated[Path | None, Option(metavar="FILE", help="Quote against this file, with no service.")] = None,
    start: Annotated[str | None, Option(metavar="T", help="With --orders: the plan's start.  [default: now]")] = None,
    confidence: Annotated[
        str | None, Option(metavar="CHANCE", help="Give the date that holds with this chance, such as 90% or 0.9.")
    ] = None,
    root: options.Root = options.DEFAULT_ROOT,
    json: options.Json = False,
) -> None:
    """Say when a new order can be promised, and who suffers if it is rushed. Changes nothing.

    \b
    Examples:
      antfloor quote food product=milk-bar quantity=30 --confidence 90%
      antfloor quote shop.yaml product=tile --orders orders.csv
    """
    from aco_core.examples import ShopFiles
    from aco_core.files.loading import make_problem
    from aco_core.model.errors import InputError
    from antfloor.arguments import answers, inputs
    from antfloor.arguments.event_fields import read_event_fields
    from antfloor.output import long_work, quotes
    from services.client.client import ShopClient
    from services.contract.quote_requests import read_confidence
    from services.contract.topics import Topics
    from services.planning.questions.quotes import quote_on_file

    model = (files := ShopFiles.named(shop)).shop()
    data = read_event_fields(model, fields)
    chance = read_confidence(confidence, "--confidence")
    if orders:
        with answers.answered(files.path, orders, read_options, answer_flags, model) as (export, answered):
            table = inputs.read_orders_file(model, export, answered)
            problem = make_problem(model, table, inputs.read_time(model, "--start", start))
        with long_work.noting_compiler():
            answer = quote_on_file(problem, data, chance)
    else:
        answers.refuse_without_orders(answer_flags)
        answers.note_unused(read_options, answer_flags, *["--start"] * bool(start))
        with ShopClient(broker, Topics(model.name, root)) as client:
            answer = client.ask_for_quote(data, chance)
    if answer.reason:
        raise InputError(f"No quote: {answer.reason}")
    if json:
        print(answer.model_dump_json(indent=1, ensure_ascii=True, exclude={"id", "reason"}))
    else:
        quotes.print_quote(model, answer)
