from collections.abc import Callable

from django.db.models import Count, Prefetch, prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from planner.common.acting import acting
from planner.common.http import PLANT_FIELD, NotInPlant, Request, ids_in
from planner.plants.access import READING_METHODS, RoleTooWeak, require, role_needed
from planner.plants.members import open_plant, plant_of
from planner.plants.models import Membership, Plant

View = Callable[..., HttpResponse]


class PlantMiddleware:
    """Gives a signed-in user's request its plant, and holds it to the role that its view needs."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        with acting(request):
            return self.get_response(request)

    def process_view(self, request: Request, view: View, *_arguments: object) -> None:
        if not request.user.is_authenticated:
            return
        enter(request)
        # Public pages hold nothing of a plant, the API goes by its token, and the administration by permissions.
        is_administration = request.resolver_match and request.resolver_match.namespace == "admin"
        if getattr(view, "login_required", True) and not is_administration:
            _return_to_forms_plant(request)
            require(request, role_needed(view, request.method))

    def process_exception(self, request: Request, exception: Exception) -> HttpResponse | None:
        """A link to a record in another of the user's plants opens that plant."""
        if not (isinstance(exception, NotInPlant) and request.method in READING_METHODS):
            return None
        others = exception.records.filter(plant__memberships__user=request.user).exclude(plant=request.plant)
        if (plant_id := others.values_list("plant", flat=True).first()) and open_plant(request.user, plant_id):
            return redirect(request.get_full_path())
        return None


def enter(request: Request) -> None:
    """One query serves the plant, every check of a role and the switcher."""
    memberships = Membership.objects.select_related("plant").annotate(team_size=Count("plant__memberships"))
    user = request.user
    prefetch_related_objects([user], Prefetch("memberships", memberships.order_by("plant__name", "pk")))
    latest = max(user.memberships.all(), key=lambda membership: (membership.opened_at, membership.pk), default=None)
    request.plant = latest.plant if latest else _first_plant(request)
    request.read_only = False


def _first_plant(request: Request) -> Plant:
    plant = plant_of(request.user)
    # Forgets the memberships fetched before, which were none.
    request.user.refresh_from_db()
    return plant


def _return_to_forms_plant(request: Request) -> None:
    """A form acts in the plant that it was shown in, even if another tab has switched since."""
    shown_in = ids_in(request.POST.getlist(PLANT_FIELD))
    if not shown_in or shown_in[0] == request.plant.pk:
        return
    if not open_plant(request.user, shown_in[0]):
        raise RoleTooWeak(_("This form belongs to a plant that you are not a member of, so nothing was saved."))
    request.plant = plant_of(request.user)
