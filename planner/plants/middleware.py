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
# In it, every request of htmx says which plant its page was shown in.
PLANT_HEADER = "X-Plant"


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
            _return_to_pages_plant(request)
            require(request, role_needed(view, request.method))

    def process_exception(self, request: Request, exception: Exception) -> HttpResponse | None:
        """Answer for a record of another of the user's plants. Following a link to it opens that plant."""
        if not (isinstance(exception, NotInPlant) and request.method in READING_METHODS and request.resolver_match):
            return None
        others = exception.records.filter(plant__memberships__user=request.user).exclude(plant=request.plant)
        plant_id = others.values_list("plant", flat=True).first()
        if plant_id is None or not _move_to(request, plant_id):
            return None
        if not _is_background(request):
            return redirect(request.get_full_path())
        view, arguments, named = request.resolver_match
        require(request, role_needed(view, request.method))
        response: HttpResponse = view(request, *arguments, **named)
        return response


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


def _return_to_pages_plant(request: Request) -> None:
    """A form or a script acts in the plant that its page was shown in, even if another tab has switched since."""
    shown_in = ids_in([*request.POST.getlist(PLANT_FIELD), request.headers.get(PLANT_HEADER, "")])
    if shown_in and shown_in[0] != request.plant.pk and not _move_to(request, shown_in[0]):
        raise RoleTooWeak(_("This form belongs to a plant that you are not a member of, so nothing was saved."))


def _move_to(request: Request, plant_id: int) -> bool:
    """Serve the request in this plant, if the user is its member. Only what the user does opens it for later ones."""
    membership = next((each for each in request.user.memberships.all() if each.plant_id == plant_id), None)
    if membership is None:
        return False
    request.plant = membership.plant
    if not _is_background(request):
        open_plant(request.user, plant_id)
    return True


def _is_background(request: Request) -> bool:
    """Whether a page's script sent the request, as when it polls a job or reloads at the job's end."""
    if request.htmx:
        return True
    if "Sec-Fetch-Mode" not in request.headers:  # browsers send these two only over TLS or to localhost
        return request.method == "GET" and request.headers.get("Referer") == request.build_absolute_uri()
    if request.headers["Sec-Fetch-Mode"] != "navigate":
        return True
    return request.method == "GET" and "Sec-Fetch-User" not in request.headers
