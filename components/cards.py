"""The blocks that pages are made of. Plain HTML where it can be, so that the report can show the same blocks."""

from collections.abc import Iterable, Sequence
from typing import Any

from components import html

GENERATED = "These figures come from generated data. They describe no real place."


def card(heading: str, *children: Any, wide: bool = False) -> html.Element:
    return html.Section([html.H2(heading), *children], className="card" + (" wide" if wide else ""))


def key_figures(figures: Iterable[tuple[str, str, str]]) -> html.Element:
    """Headline numbers, each as (label, value, detail)."""
    parts = ([html.Span(label), html.Strong(value), html.Small(detail)] for label, value, detail in figures)
    return html.Div([html.Div(part, className="card") for part in parts], className="key-figures wide")


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], label: str) -> html.Element:
    """Each row's first cell heads it. Cells that are already Td or Th, and header rows that are Tr, stay as given."""

    def cell(content: Any, heading: str = "") -> Any:
        if getattr(content, "type", "") in ("Td", "Th"):
            return content
        return html.Th(content, scope=heading) if heading else html.Td(content)

    head = list(header) if getattr(header[0], "type", "") == "Tr" else [html.Tr([cell(name, "col") for name in header])]
    body = [html.Tr([cell(row[0], "row"), *map(cell, row[1:])]) for row in rows]
    whole = html.Table([html.Thead(head), html.Tbody(body)])
    return html.Div(whole, className="table", tabIndex=0, role="group", **{"aria-label": label})


def table_card(
    heading: str, header: Sequence[Any], rows: Iterable[Sequence[Any]], *notes: str, label: str = ""
) -> html.Element:
    return card(heading, table(header, rows, label or heading), *map(note, filter(None, notes)), wide=True)


def two_lines(value: str, detail: str) -> html.Element:
    return html.Td([value, html.Small(detail)] if detail else value)


def note(*children: Any) -> Any:
    return html.P(list(children), className="note")


def notice(*children: Any, kind: str = "warning") -> Any:
    """`kind` is "warning", "error" or "info"."""
    return html.Div(list(children), className=f"notice {kind} wide", role="alert" if kind == "error" else "note")


def result_notices(attrs: dict[str, Any]) -> list[html.Element]:
    """A result's warnings, and the label that generated data must carry."""
    generated = [GENERATED] if attrs.get("generated") else []
    return [notice(text) for text in (*generated, *attrs.get("warnings", ()))]


def bullet_list(lines: Iterable[str]) -> html.Element:
    return html.Ul([html.Li(line) for line in lines])
