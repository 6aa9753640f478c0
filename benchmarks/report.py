"""Results as a Markdown table and a chart, as ratios to antfloor's plan in the same run."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from plotly.subplots import make_subplots

from benchmarks.comparison import Result

COLOURS = {"antfloor": "#1b5e9e", "CP-SAT": "#d1751f", "CP-SAT from the rule": "#8a3d0a"}


def _base(results: list[Result], case: str) -> Result:
    """antfloor's run whose budget is nearest to one second."""
    runs = [result for result in results if result.case == case and result.solver == "antfloor"]
    return min(runs, key=lambda result: abs(result.seconds - 1))


def _ratio(results: list[Result], result: Result) -> float | None:
    base = _base(results, result.case).objective
    if result.objective is None:
        return None
    return result.objective / base if base else math.inf if result.objective else 1.0


def table(results: list[Result]) -> str:
    columns = list(dict.fromkeys((result.solver, result.seconds) for result in results))
    headers = [f"{solver}, {seconds:g} s" if seconds else solver for solver, seconds in columns]
    lines = [["Case", "antfloor's objective", "its call, s", *headers], ["---"] + ["---:"] * (len(columns) + 2)]
    for case in dict.fromkeys(result.case for result in results):
        ratios = {(result.solver, result.seconds): _ratio(results, result) for result in results if result.case == case}
        cells = ["no plan" if ratios[column] is None else f"{ratios[column]:.3f}" for column in columns]
        lines.append([case, f"{_base(results, case).objective:,.0f}", f"{_base(results, case).took:.2f}", *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def draw(results: list[Result], path: Path) -> None:
    cases = list(dict.fromkeys(result.case for result in results))
    rows = -(-len(cases) // 3)
    figure = make_subplots(rows, 3, subplot_titles=cases, vertical_spacing=0.3 / rows)
    for number, case in enumerate(cases):
        place = {"row": number // 3 + 1, "col": number % 3 + 1}
        case_results = [result for result in results if result.case == case]
        for solver, colour in COLOURS.items():
            points = [result for result in case_results if result.solver == solver]
            x, y = [point.seconds for point in points], [_ratio(results, point) for point in points]
            figure.add_scatter(x=x, y=y, name=solver, line={"color": colour}, showlegend=number == 0, **place)
        for rule in (result for result in case_results if result.solver == "best rule"):
            x = [
                min(result.seconds for result in case_results if result.seconds),
                max(result.seconds for result in case_results),
            ]
            style = {"mode": "lines", "line": {"color": "grey", "dash": "dot"}, "showlegend": number == 0}
            figure.add_scatter(x=x, y=[_ratio(results, rule)] * 2, name="best rule", **style, **place)
    figure.update_xaxes(type="log", title="seconds", dtick=1)
    figure.update_layout(title="Objective, as a ratio to antfloor's (lower is better)", height=120 + 320 * rows)
    figure.write_html(path)


def print_rows(headers: str, rows: Iterable[Sequence[str]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print(f"\n| {headers} |\n|{' --- |' * (headers.count('|') + 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
