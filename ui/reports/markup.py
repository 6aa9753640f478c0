"""The HTML that all reports share: the page, tables and embedded charts."""

from collections.abc import Sequence
from html import escape

import plotly.graph_objects as go

STYLE = """
body {font: 15px system-ui, sans-serif; max-width: 1200px; margin: 2em auto; padding: 0 1em; color: #222}
table {border-collapse: collapse; margin-bottom: 1em}
td, th {padding: .3em .8em; text-align: right; white-space: nowrap}
tr {border-bottom: 1px solid #ddd} tr > :first-child, .words td, .words th {text-align: left}
.words td {white-space: normal} summary {cursor: pointer; padding: .3em 0}
"""


def table(rows: Sequence[Sequence[str]], left_aligned: bool = False) -> str:
    """An HTML table whose first row is the header."""
    lines = ("".join(f"<t{'d' if at else 'h'}>{escape(cell)}" for cell in row) for at, row in enumerate(rows))
    return f"<table{' class=words' * left_aligned}>{''.join(f'<tr>{line}' for line in lines)}</table>"


def bullets(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}' for line in lines)}</ul>" if lines else ""


def chart(figure: go.Figure) -> str:
    return str(figure.update_layout(template="plotly_white").to_html(full_html=False, config={"displaylogo": False}))


def page(title: str, *parts: str) -> str:
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title><style>{STYLE}</style>'
    return f"{head}<h1>{escape(title)}</h1>{''.join(parts)}"
