"""Tables whose rows are of several kinds: forecast and sd, budget and latest version, sales and purchases."""

import re

import numpy as np

from planner.sheets.files.cells import shown
from planner.sheets.layout.doubts import amounts_of
from planner.sheets.layout.headers import split_figure
from planner.sheets.layout.quantities import MOST_FORECAST_SERIES, has_bounds
from planner.sheets.layout.rows import texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, Options, listed
from planner.sheets.values import words
from planner.sheets.values.vocabulary import SERIES_ROLES, Guess, guess_role, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# The kind of figure in each row, where a column tells it; "" for a row to leave out.
Measures = list[str] | None
ALL = "*"
_MOST_CHOICES = 30
_GROSS = words.words("gross, brutto, bruttobedarf")
_NET = words.words("net, netto")


def wanted_rows(table: Table, names: list[str], kind: str, findings: Findings) -> list[int]:
    """The rows to read. Where adding up all of them would count demand twice, the user chooses."""
    everything = list(range(len(names)))
    wish = findings.options.only
    for column in table.having("measure", "ignore") if table.shape != "list" and wish != ALL else ():
        if len(rivals := _rivals(table, column, names, kind, findings.options)) < 2:
            continue
        chosen = [text for text in rivals if wish is not None and text.casefold() == wish.casefold()]
        if not chosen:
            choices = {text: text for text in rivals[-_MOST_CHOICES:]} | {ALL: _("All of them, added up")}
            message = Message(
                _('Column "{header}" tells several kinds of row. Which is the demand?'), header=column.title
            )
            findings.ask("only", table.place(column=column), message, choices)
            raise findings.error()
        others = [text for text in rivals if text not in chosen]
        findings.note(_("Rows for these kinds of figure were left out: {names}."), names=listed(others))
        dropped = set(others)
        return [row for row, text in enumerate(texts_of(column)) if text not in dropped]
    return _without_bounds(table, names, findings) if table.shape == "across" and not table.flipped else everything


def _without_bounds(table: Table, names: list[str], findings: Findings) -> list[int]:
    rows = list(range(len(names)))
    wish = findings.options.only
    if len(names) > MOST_FORECAST_SERIES or wish == ALL or table.key != "sku" or findings.known.issuperset(names):
        return rows
    series = np.array([amounts_of(column) for column in table.having("quantity")]).T
    if table.having("measure") or len(series) != len(names) or not has_bounds(names, series):
        return rows
    if wish not in names:
        choices = {name: name for name in names} | {ALL: _("All: each is a product")}
        message = _("These rows look like one forecast with its bounds. Which is the forecast?")
        findings.ask("only", table.place(), message, choices)
        raise findings.error()
    return [names.index(wish)]


def without_suffixes(table: Table, names: list[str], findings: Findings) -> list[str]:
    """Beside the row "Bolt", the row "Bolt sd" is no product. Such endings become a column of their own."""
    if table.shape != "across" or table.having("measure") or table.flipped:
        return names
    known = set(names)
    splits = {
        name: split_figure(name)
        for name in known - findings.known
        if re.search(r"(?i)\b(sd|std|stdev|sigma)\b|_sd$", name)
    }
    if not any(guess and guess.role == "sd" and rest in known for guess, rest in splits.values()):
        return names
    owners = {name: rest for name, (guess, rest) in splits.items() if guess and rest in known}
    table.columns.append(Column(-1, "", ["sd" if name in owners else "" for name in names], role="measure"))
    return [owners.get(name, name) for name in names]


def row_measures(table: Table, kind: str, findings: Findings) -> Measures:
    if (column := table.first("measure")) is None or table.shape == "list":
        return None
    figure = "capacity" if table.key == "resource" else "quantity"
    texts = texts_of(column)
    roles = _roles(table, texts, figure, kind)
    if unused := [shown(text) for text in dict.fromkeys(texts) if text not in roles]:
        findings.note(_("Rows for these kinds of figure were left out: {names}."), names=listed(unused))
    return [roles.get(text, "") for text in texts]


def _roles(table: Table, texts: list[str], figure: str, kind: str) -> dict[str, str]:
    """Of several kinds of demand the likeliest count. An unknown kind may be demand too, such as "Firm" orders."""
    guesses = {text: guess_role(text, kind) if text else Guess("quantity", 1) for text in dict.fromkeys(texts)}
    known = {text: guess for text, guess in guesses.items() if guess and guess.role in SERIES_ROLES}
    # An MRP record's net requirements follow from its gross ones.
    if any(mentions(text, _GROSS) for text in known):
        known = {text: guess for text, guess in known.items() if not mentions(text, _NET)}
    best = min((guess.rank for guess in known.values() if guess.role == "quantity"), default=0)
    roles = {text: figure if g.role == "quantity" else g.role for text, g in known.items() if g.rank <= max(best, 1)}
    if figure not in roles.values() or best > 3 or table.shape == "long":
        roles |= {text: figure for text, guess in guesses.items() if guess is None or len(guesses) == 1}
    return roles


def _rivals(table: Table, column: Column, names: list[str], kind: str, options: Options) -> list[str]:
    """The values of a column that each claim to mark the demand."""
    if column.role == "measure":
        return [
            text
            for text, role in _roles(table, texts_of(column), "quantity", kind).items()
            if role == "quantity" and text
        ]
    if column.chosen or column.meanings or table.key != "sku":
        return []
    guess = guess_role(column.header)
    dated_version = guess and guess.role == "period" and mentions(column.header, words.VERSION | words.FORECAST)
    if dated_version or mentions(column.header, words.VERSION):
        texts = texts_of(column)
        periods = [other.cells for other in table.having("period", "year", "month", "week", "day", "measure")]
        slots = list(zip(names, *periods, strict=True))
        return list(dict.fromkeys(texts)) if len(set(zip(slots, texts, strict=True))) > len(set(slots)) else []
    if table.shape == "long" and len(kinds := set(column.cells)) <= _MOST_CHOICES:
        texts = list(dict.fromkeys(texts_of(column)))
        # Of more than two kinds several may count, so each gets a question of its own.
        ledger = len(kinds) == 2 and any(words.plain(text) in words.MOVEMENTS for text in texts)
        wished = (options.only or "").casefold() in [text.casefold() for text in texts if text]
        answered = not options.values.keys().isdisjoint(texts)
        return texts if wished or (ledger and not answered and not mentions(column.header, words.STATUS)) else []
    return []
