from pathlib import Path
from typing import Annotated

from typer import Option

from antfloor.arguments import options


def replay(
    shop: options.Shop,
    state: options.State = None,
    events: Annotated[Path | None, Option(metavar="FILE", help="Read this JSON Lines file, not a journal.")] = None,
    at: Annotated[str | None, Option(metavar="T", help="The moment to rebuild.  [default: the last event's]")] = None,
    export: Annotated[
        Path | None, Option(metavar="FILE", help="Rebuild nothing, but save the journal as JSON Lines.")
    ] = None,
    hold_early: options.HoldEarly = False,
    json: options.Json = False,
) -> None:
    """Rebuild the floor as it stood at a past time, or export the journal. A service may be running.

    \b
    Examples:
      antfloor replay shop.yaml --at 2027-03-08T14:00
      antfloor replay shop.yaml --export events.jsonl
      antfloor replay shop.yaml --events events.jsonl --json
    """
    from aco_core.examples import ShopFiles
    from aco_core.model.errors import InputError
    from aco_core.model.wording import counted
    from antfloor.arguments import inputs
    from antfloor.output import floor_state, terminal, writing
    from services.floor.state import State
    from services.journal import database
    from services.journal.replay import Replay, exported

    model = (files := ShopFiles.named(shop)).shop()
    journal = options.state_folder(state, model.name) / database.NAME
    moment = inputs.read_time(model, "--at", at)
    until = int(moment.timestamp()) if moment else None
    if events and (state or export):
        raise InputError("--events: stands in for a journal, so it goes with neither --state nor --export")
    if export:
        writing.refuse_to_overwrite(export, shop, journal, *files.document.sources, flag="--export")
        count = writing.write_lines(export, exported(journal, until))
        terminal.note(f"Saved {counted(count, 'event')} in {export}")
        return
    replayer = Replay(State(model), until)
    if events:
        replayer.play_events(inputs.read_events_file(events), hold_early)
    else:
        replayer.play_journal(journal)
    for rejection in replayer.rejected:
        terminal.note(f"Rejected {rejection}")
    for notice in replayer.notices:
        terminal.note(notice)
    floor_state.print_floor_state(replayer.state, until, json)
