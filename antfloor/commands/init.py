from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def init(
    shop: Annotated[str, Argument(metavar="SHOP", help="The example to begin from, or a shop to convert.")] = "pottery",
    out: Annotated[Path, Option(metavar="FILE", help="A .yaml or .xlsx file.")] = Path("shop.yaml"),
) -> None:
    """Write a commented shop and some orders, to make your own. It overwrites nothing.

    \b
    Examples:
      antfloor init
      antfloor init food --out shop.xlsx
    """
    import json
    import shlex

    from aco_core.examples import ShopFiles
    from aco_core.files.formats.writing import as_csv, as_workbook
    from aco_core.files.loading import read_orders, start_seconds
    from aco_core.files.orders.table import read_order_table
    from aco_core.files.shop import templates
    from aco_core.model.errors import InputError
    from aco_core.model.shop_schema import editor_schema
    from antfloor.output import writing

    if Path(shop).suffix and not Path(shop).exists():
        raise InputError(f"{shop}: does not exist. To write it: antfloor init --out {shop}")
    files = ShopFiles.named(shop)
    model = files.shop()
    table = read_order_table(model, files.orders if files.example and files.orders else [])
    orders = [order for order, _ in read_orders(model, table, start_seconds(model, None))]
    contents: dict[Path, str | bytes]
    if out.suffix.lower() == ".xlsx":
        contents = {out: as_workbook(templates.as_pages(model, orders))}
    elif out.suffix.lower() in (".yaml", ".yml"):
        contents = {out: templates.as_yaml(model)}
        contents |= {out.with_name("orders.csv"): as_csv(templates.order_page(orders, model).rows)} if orders else {}
    else:
        raise InputError(f"--out: {out} must end in .yaml or .xlsx")
    if taken := [path for path in contents if path.exists()]:
        raise InputError(*(f"{path}: is there already; move it, or give --out in another folder" for path in taken))
    writing.make_folder(out.parent)
    arguments = [*map(str, contents), *["orders.csv"] * (not orders)]
    if out.suffix.lower() != ".xlsx" and not (schema := out.with_name(templates.SCHEMA_FILE)).exists():
        contents[schema] = json.dumps(editor_schema(), indent=1)
    for path, content in contents.items():
        writing.write_file(path, content)
        print(f"Wrote {path}")
    print(f"Plan it with: antfloor solve {shlex.join(arguments)} --out plan.xlsx")
