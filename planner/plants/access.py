"""Who may do what. `may` decides; the rest is how views, API routes and templates ask it."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from planner.common.http import Request
from planner.plants.models import Plant, Role

if TYPE_CHECKING:
    from planner.accounts.models import User

V = TypeVar("V", bound=Callable[..., object])
READING_METHODS = ("GET", "HEAD", "OPTIONS")


class RoleTooWeak(PermissionDenied):
    """Its text tells the user what they lack."""


class Need(NamedTuple):
    read: Role
    write: Role


_UNLESS_DECLARED = Need(read=Role.VIEWER, write=Role.PLANNER)


def may(user: "User", plant: Plant, needed: Role) -> bool:
    """Being an administrator counts for nothing here."""
    return user.is_active and any(each.plant_id == plant.pk and each.role >= needed for each in user.memberships.all())


def require(request: Request, needed: Role) -> None:
    """Refuse the request unless its user has at least this role in its plant."""
    if request.read_only and needed > Role.VIEWER:
        raise RoleTooWeak(_("This token may only read."))
    if not may(request.user, request.plant, needed):
        text = _("This needs the role {role} in “{plant}”. An owner of the plant can change your role.")
        raise RoleTooWeak(text.format(role=needed.label, plant=request.plant))


def needs(role: Role, *, to_read: Role | None = None) -> Callable[[V], V]:
    """Declare the role that a view or an API route needs, and with `to_read` a weaker one that may GET it.

    Where nothing is declared, every member may GET and only a planner may send anything else.
    """

    def declare(view: V) -> V:
        view.__dict__["need"] = Need(read=to_read or role, write=role)
        return view

    return declare


def role_needed(view: Callable[..., object], method: str | None) -> Role:
    need: Need = getattr(view, "need", _UNLESS_DECLARED)
    return need.read if method in READING_METHODS else need.write


class Rights:
    """`may` in templates, as in `{% if may.plan %}`."""

    def __init__(self, request: Request) -> None:
        self._request = request

    @cached_property
    def forecast(self) -> bool:
        return self._has(Role.FORECASTER)

    @cached_property
    def plan(self) -> bool:
        return self._has(Role.PLANNER)

    @cached_property
    def manage(self) -> bool:
        return self._has(Role.OWNER)

    def _has(self, role: Role) -> bool:
        return may(self._request.user, self._request.plant, role)


def rights(request: Request) -> dict[str, Rights]:
    """The context processor."""
    return {"may": Rights(request)} if hasattr(request, "plant") else {}
