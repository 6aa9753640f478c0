import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from antfloor.arguments.flag_groups import AnswerFlags, reads_orders, takes_answers

if TYPE_CHECKING:
    from aco_core.files.orders.options import ReadOptions

SAMPLE_EXPORT = "export"


@takes_answers
@reads_orders
def init(
    read_options: "ReadOptions",
    answer_flags: AnswerFlags,
    shop: Annotated[
        str | None,
        Argument(
            metavar="SHOP",
            help="An example, a shop to convert, or `export` for a sample export.  [default: pottery]",
        ),
    ] = None,
    export: Annotated[
        Path | None,
        Option("--from", metavar="EXPORT", help="Draft the shop from this table of orders or of operations."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="A .yaml or .xlsx file.  [default: shop.yaml]")] = None,
    timezone: Annotated[
        str | None,
        Option(metavar="ZONE", help="With --from: the plant's, as Europe/Berlin.  [default: this computer's]"),
    ] = None,
) -> None:
    """Write a commented shop to make your own: drafted from your export, or an example. It overwrites nothing.

    \b
    Examples:
      antfloor init --from export.xlsx
      antfloor init
      antfloor init food --out shop.xlsx
    """
    from aco_core.files.orders.options import ReadOptions
    from aco_core.model.errors import InputError

    if export and shop:
        raise InputError(f"--from: drafts a new shop, so leave out {shop}; to name the new file, give --out")
    if not export and (timezone or read_options != ReadOptions() or any(answer_flags)):
        raise InputError("--timezone and the flags for reading orders go with --from EXPORT, which is not given")
    if shop == SAMPLE_EXPORT and not Path(shop).is_file():
        return _write_sample(out or Path("export.csv"))
    out = out or Path("shop.yaml")
    if out.suffix.lower() not in (".yaml", ".yml", ".xlsx"):
        raise InputError(f"--out: {out} must end in .yaml or .xlsx")
    return _draft(export, out, read_options, answer_flags, timezone) if export else _copy(shop or "pottery", out)


def _draft(export: Path, out: Path, given: "ReadOptions", flags: AnswerFlags, timezone: str | None) -> None:
    from dataclasses import replace

    from aco_core.files.answers.kinds import answers_in
    from aco_core.files.answers.reading import answers_path
    from aco_core.files.exports.assumptions import assumptions
    from aco_core.files.exports.drafting import draft_shop
    from aco_core.files.exports.survey import survey
    from aco_core.files.loading import make_problem
    from aco_core.files.orders.table import read_order_table
    from antfloor.arguments import answers
    from antfloor.arguments.time_zones import choose_zone
    from antfloor.output import drafts, terminal

    # Answers that are ignored would still be found by the next command, and would not fit the new shop.
    _refuse_taken([out, answers_path(out)] if flags.ignore else [out])
    zone, zone_source = choose_zone(timezone)
    taken, in_workbook = answers.take_up(out, export, given, flags), out.suffix.lower() == ".xlsx"
    found = survey(taken.export.file, taken.options)
    given = replace(given, columns={**given.columns, **found.columns})
    options = replace(taken.options, columns={**taken.options.columns, **found.columns})
    draft = draft_shop(found, _shop_name(out), zone)
    trial = read_order_table(draft.shop, taken.export.file, options)
    for line in trial.notes:
        terminal.note(line)
    make_problem(draft.shop, trial, None)  # so that no shop is written which cannot plan its own export
    assumed = assumptions(draft, found, zone_source, in_workbook)
    _write(out, {out: drafts.shop_content(draft.shop, assumed, in_workbook)})
    if answers_in(given) or flags.name:
        answers.save(out, taken._replace(options=options), given)
    drafts.print_draft(draft.shop, assumed)
    print(f"Plan it with: antfloor solve {shlex.join(map(str, (out, export)))} --out plan.html")


def _shop_name(out: Path) -> str:
    return "".join(letter if letter.isalnum() or letter == "_" else "-" for letter in out.stem)[:200]


def _write_sample(out: Path) -> None:
    from aco_core.examples.catalog import SAMPLE_EXPORT_FILE
    from aco_core.model.errors import InputError

    if out.suffix.lower() != ".csv":
        raise InputError(f"--out: the sample export is CSV, so {out} must end in .csv")
    _write(out, {out: SAMPLE_EXPORT_FILE.read_bytes()})
    print(f"Draft a shop from it with: antfloor init --from {shlex.quote(str(out))}")


def _copy(shop: str, out: Path) -> None:
    from aco_core.examples import ShopFiles
    from aco_core.files.formats.writing import as_csv, as_workbook
    from aco_core.files.loading import read_orders, start_seconds
    from aco_core.files.orders.table import read_order_table
    from aco_core.files.shop import templates
    from aco_core.model.errors import InputError

    if Path(shop).suffix and not Path(shop).exists():
        raise InputError(f"{shop}: does not exist. To write it: antfloor init --out {shop}")
    if Path(shop).suffix.lower() in (".csv", ".tsv"):
        raise InputError(f"{shop}: is no shop. To draft one from it: antfloor init --from {shlex.quote(shop)}")
    files = ShopFiles.named(shop)
    model = files.shop()
    table = read_order_table(model, files.orders if files.example and files.orders else [])
    orders = [order for order, _ in read_orders(model, table, start_seconds(model, None))]
    contents: dict[Path, str | bytes]
    if out.suffix.lower() == ".xlsx":
        contents = {out: as_workbook(templates.as_pages(model, orders))}
    else:
        contents = {out: templates.as_yaml(model)}
        contents |= {out.with_name("orders.csv"): as_csv(templates.order_page(orders, model).rows)} if orders else {}
    _write(out, contents)
    arguments = [*map(str, contents), *["orders.csv"] * (not orders)]
    print(f"Plan it with: antfloor solve {shlex.join(arguments)} --out plan.xlsx")


def _refuse_taken(paths: list[Path]) -> None:
    from aco_core.model.errors import InputError

    if taken := [path for path in paths if path.exists()]:
        raise InputError(*(f"{path}: is there already; move it, or give --out in another folder" for path in taken))


def _write(out: Path, contents: dict[Path, str | bytes]) -> None:
    """A shop in YAML also gets the schema that its first line names."""
    import json

    from aco_core.files.shop.templates import SCHEMA_FILE
    from aco_core.model.shop_schema import editor_schema
    from antfloor.output import writing

    _refuse_taken(list(contents))
    writing.make_folder(out.parent)
    if out.suffix.lower() in (".yaml", ".yml") and not (schema := out.with_name(SCHEMA_FILE)).exists():
        contents = contents | {schema: json.dumps(editor_schema(), indent=1)}
    for path, content in contents.items():
        writing.write_file(path, content)
        print(f"Wrote {path}")
