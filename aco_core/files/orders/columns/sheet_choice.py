"""Which sheet of a workbook holds the orders."""

from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import Sheet, sheet_named
from aco_core.files.orders.columns.headers import REQUIRED, fields_in, find_header_row
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import InputError, shown
from aco_core.model.spelling import fold


def choose_sheet(sheets: list[Sheet], options: ReadOptions) -> Sheet:
    if options.sheet is not None:
        return sheet_named(sheets, options.sheet)
    filled = [sheet for sheet in sheets if sheet.rows and not sheet.hidden] or sheets[:1]
    found = {at: fields_in(find_header_row(sheet, options.columns), options.columns) for at, sheet in enumerate(filled)}
    fitting = [filled[at] for at, fields in found.items() if fields.issuperset(REQUIRED)]
    with_steps = [filled[at] for at, fields in found.items() if fields >= {"order", "step", "machine"}]
    fitting += [] if fitting else with_steps
    fitting = [sheet for sheet in fitting if fold(sheet.name or "") == "orders"] or fitting
    if len(fitting) > 1:
        names = ", ".join(shown(sheet.name) for sheet in fitting)
        cause = f"{sheets[0].file}: the sheets {names} may each hold the orders"
        raise InputError(
            FlagFault(
                cause, "; choose one with --sheet", asks=Question("sheet", tuple(sheet.name or "" for sheet in fitting))
            )
        )
    return fitting[0] if fitting else filled[max(found, key=lambda at: len(found[at]))]
