"""Confirms a layout, and reads a later file by it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from planner.catalog.models import Product
from planner.imports.models import Alias, Layout, ProductUnit
from planner.imports.reading import PLAIN, Outcome, with_names_and_units
from planner.plants.models import Plant
from planner.sheets.answers import from_dict, to_dict, to_json
from planner.sheets.looks import Look
from planner.sheets.options import Options
from planner.sheets.values.words import without_digits
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# These answers belong to one file, and would be wrong for the next.
_OF_ONE_FILE = ("year", "weeks", "gaps", "fiscal_start", "today", "parent", "line")
_MOST_AGREED = 500
_LONGEST_NAME = 200


def options_of(layout: Layout, look: Look) -> Options:
    """Its answers, for the columns as they stand in a table of that look."""
    return _renamed(from_dict(layout.answers, PLAIN), look.column_of)


def _renamed(options: Options, rename: Callable[[str], str | None]) -> Options:
    return replace(
        options,
        columns={new: role for name, role in options.columns.items() if (new := rename(name))},
        keep={new: values for name, values in options.keep.items() if (new := rename(name))},
        fill_down=tuple(filter(None, map(rename, options.fill_down))),
    )


def read_as_confirmed(layout: Layout, options: Options, read: Callable[[Options], Outcome]) -> tuple[Options, Outcome]:
    """Read it, with the options that it took.

    Each column keeps its confirmed role, whatever its cells look like now.
    """
    outcome = read(options)
    if outcome.faults and (options.decimal or options.date_order):
        afresh = replace(options, decimal=None, date_order=None)
        if len((other := read(afresh)).faults) < len(outcome.faults):
            options, outcome = afresh, other
    roles = {without_digits(header): role for header, role in layout.roles.items()}
    is_about_columns = outcome.reading or any(question.option == "columns" for question in outcome.questions)
    moved = {
        f"@{column.letter}": role
        for column in outcome.layout.columns
        # A column that now tells products apart must not be left out.
        if (role := roles.get(without_digits(column.header), column.role)) != column.role
        if (role, column.role) != ("ignore", "sku")
    }
    if moved and is_about_columns:
        options = replace(options, columns={**options.columns, **moved})
        outcome = read(options)
    return options, outcome


def news_in(layout: Layout, outcome: Outcome) -> list[str]:
    """What a reading has that nobody saw when its layout was confirmed."""
    agreed = layout.answers.get("agreed", ())
    news = [warning for warning in outcome.layout.warnings if warning not in agreed]
    news += [remark.text for remark in outcome.layout.remarks]
    if any(layout.answers.get(option, answer) != answer for option, answer in outcome.layout.proved.items()):
        news.append(_("Its dates or numbers are written otherwise than in the last file like it."))
    for column in outcome.layout.columns:
        if layout.roles.get(column.header, column.role) != column.role:
            news.append(
                Message(_('Column "{header}" is read otherwise than in the last file like it.'), header=column.header)
            )
    return news


def confirm(
    plant: Plant, kind: str, look: Look, options: Options, outcome: Outcome, file_name: str, **fields: object
) -> Layout:
    """Store how a table was read, for all that have its headers. `fields` are further ones of `Layout`."""
    layout = Layout.objects.filter(plant=plant, kind=kind, fingerprint=look.fingerprint(kind)).first()
    Layout.objects.filter(plant=plant, kind=kind, fingerprint=look.early_fingerprint, headers=[]).exclude(
        pk__in=[layout.pk] if layout else []
    ).delete()
    layout = layout or Layout(plant=plant, kind=kind, fingerprint=look.fingerprint(kind), version=0)
    before = _content(layout)
    seen = outcome.layout
    layout.name = layout.name or " · ".join(filter(None, [PurePath(file_name).stem, seen.sheet]))[:_LONGEST_NAME]
    layout.headers = look.lasting(kind)
    layout.header_row = seen.header_row if options.header_row or options.figures else None
    named = {look.name_of(f"@{column.letter}"): column.role for column in seen.columns}
    layout.roles = {header: role for header, role in named.items() if header in layout.headers}
    layout.answers = _lasting_answers(lasting_options(look, options, outcome), _learn(plant, options))
    vars(layout).update(fields)
    if _content(layout) != before:
        layout.version += 1
        layout.save()
    return layout


def lasting_options(look: Look, options: Options, outcome: Outcome) -> Options:
    """With columns named by their headers, with what the file itself proved, and with all that was seen as agreed."""
    seen = outcome.layout
    keys = [key for remark in seen.remarks for key in remark.keys]
    agreed = list(dict.fromkeys([*options.agreed, *keys, *map(str, seen.warnings)]))
    proved: dict[str, Any] = {option: answer for option, answer in seen.proved.items() if not getattr(options, option)}
    options = replace(options, sheet=seen.sheet or None, agreed=tuple(agreed[-_MOST_AGREED:]), **proved)
    return _renamed(options, look.name_of)


def _lasting_answers(options: Options, learned: Iterable[str]) -> dict[str, object]:
    packs = {key: count for key, count in options.packs.items() if key not in set(learned)}
    last_periods = options.last_periods if options.last_periods == "wait" else None
    answers = to_dict(replace(options, matches={}, packs=packs, last_periods=last_periods))
    return {name: answer for name, answer in answers.items() if name not in _OF_ONE_FILE}


def _content(layout: Layout) -> list[object]:
    return [getattr(layout, field.attname) for field in Layout._meta.concrete_fields]


def _learn(plant: Plant, options: Options) -> list[str]:
    """Keep names and pack factors with their products, for every layout.

    Returns the keys of the packs that were kept.
    """
    products = Product.objects.filter(plant=plant)
    for name, sku in options.matches.items():
        if product := products.filter(sku=sku).first():
            Alias.objects.update_or_create({"product": product}, plant=plant, name=name[:_LONGEST_NAME])
    learned = []
    for key, count in options.packs.items():
        sku, _slash, pack = key.rpartition("/")
        if own := ProductUnit.objects.filter(plant=plant, product__sku=sku).first():
            own.packs[pack] = count
            own.save()
            learned.append(key)
    return learned


def set_roles(layout: Layout, roles: Mapping[str, str]) -> None:
    """A role that differs from the confirmed one is the user's own word from now on."""
    changed = {header: role for header, role in roles.items() if layout.roles.get(header) != role}
    layout.roles |= changed
    if changed:
        layout.answers["columns"] = layout.answers.get("columns", {}) | changed


def layout_file(layout: Layout) -> str:
    """For the command line, which has no plant: so with its names and pack factors, and the units that those need."""
    own = from_dict(layout.answers)
    options = with_names_and_units(layout.plant, own)
    packed = {key.rpartition("/")[0] for key in options.packs}
    units = {sku: unit for sku, unit in options.units.items() if sku in packed or sku in own.units}
    return to_json(replace(options, units=units), kind=layout.kind, name=layout.name, roles=layout.roles)
