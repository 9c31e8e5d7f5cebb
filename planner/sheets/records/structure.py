"""The lists that say how a plant is built: routes, the bill of material and set-up families."""

from typing import NamedTuple

from planner.sheets.records import bills, routes
from planner.sheets.records.fields import LINE, NAME, SKU, Field, RecordKind
from planner.sheets.values.words import words
from solvers.formats.text import gettext_noop as _

_CREW_TIME = words("crew time, crew hours, crew minutes, crew use, labour, labor, personalzeit, létszámigény")
_STEPS = words("operation, op, step, sequence, seq, arbeitsgang, vorgang, művelet")

ROUTES = RecordKind(
    "routes",
    _("Routes"),
    (
        SKU,
        NAME,
        LINE,
        Field(
            "supplier",
            _("Supplier"),
            names=words("vendor, subcontractor, lieferant, beszállító, fournisseur, proveedor"),
        ),
        Field(
            "capacity_use",
            _("Capacity per unit"),
            "number",
            marks=words("cycle time, unit time, seconds per"),
            like=("capacity_use",),
        ),
        Field(
            "rate",
            _("Units made an hour"),
            "number",
            marks=words("speed, throughput, run rate, óránként"),
            like=("rate",),
        ),
        Field("setup_time", _("Set-up time"), "number", like=("setup_time",)),
        Field("setup_cost", _("Set-up cost"), "number", like=("setup_cost",), money=True),
        Field("min_quantity", _("Smallest run"), "number", like=("min_quantity",)),
        Field("max_quantity", _("Largest run"), "number", like=("max_quantity",)),
        Field(
            "extra_unit_cost", _("Extra unit cost"), "number", marks=words("extra, surcharge, mehrkosten"), money=True
        ),
        Field("lead_time", _("Lead time"), "number"),
        Field("multiple", _("Order multiple"), "number"),
        Field("price", _("Price"), "number", money=True),
        Field("yield_rate", _("Yield"), "share"),
        Field("crew", _("Crew"), names=words("also uses, team, tool, personal, brigád")),
        Field("crew_use", _("Crew time per unit"), "number", marks=_CREW_TIME),
        Field("operation", _("Operation"), names=_STEPS, minor=True),
        Field("cells", _("Figure for a product and a line"), "number"),
    ),
    needs=(("sku",), ("resource", "supplier")),
    settle=routes.routes,
    called=words("route, routing, rates, arbeitsplan, arbeitspläne, útvonal, gamme, rutas"),
    arrange=routes.unpivot_machines,
)

_PARENTS = words("""parent, parent item, parent sku, parent part, parent product, parent material, assembly,
    finished good, finished product, baugruppe, szülő, szülőtermék, késztermék, composé, padre""")
_PARTS = words("""component, components, component item, component sku, component part, child, child item, child sku,
    child part, ingredient, raw material, komponente, összetevő, alkatrész, alapanyag, composant, componente""")

COMPONENTS = RecordKind(
    "components",
    _("A bill of material"),
    (
        Field("sku", _("Parent"), names=_PARENTS, like=("sku",)),
        Field("component", _("Component"), names=_PARTS),
        Field("level", _("Level"), names=words("lvl, bom level, explosion level, stufe, ebene, szint, niveau, nivel")),
        Field(
            "base",
            _("For so many of the parent"),
            "number",
            names=words("base quantity, base qty, basismenge, batch size"),
        ),
        Field(
            "per_unit",
            _("Quantity per unit"),
            "number",
            marks=words("qty, quantity, usage, menge, mennyiség"),
            like=("quantity",),
        ),
    ),
    needs=(("component",), ("sku", "level"), ("per_unit",)),
    settle=bills.components,
    called=words("bom, boms, bill, components, recipe, stückliste, darabjegyzék, receptúra, nomenclature"),
    arrange=bills.find_components,
)

FAMILIES = RecordKind(
    "families",
    _("Set-up families"),
    (
        Field(
            "family",
            _("Family"),
            names=words("setup family, set up family, product family, familie, család, famille, familia"),
        ),
        SKU,
        NAME,
        Field(
            "setup_cost",
            _("Family set-up cost"),
            "number",
            marks=words("family setup cost, family set up cost"),
            like=("setup_cost",),
            money=True,
        ),
        Field(
            "setup_time",
            _("Family set-up time"),
            "number",
            marks=words("family setup time, family set up time"),
            like=("setup_time",),
        ),
    ),
    needs=(("family",), ("sku", "setup_cost", "setup_time")),
    settle=bills.families,
    called=words("families, familien, rüstfamilien, családok, familles, familias"),
)

STRUCTURE_KINDS: tuple[RecordKind[NamedTuple], ...] = (ROUTES, COMPONENTS, FAMILIES)
