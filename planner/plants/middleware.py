from collections.abc import Callable

from django.http import HttpResponse

from planner.common.acting import acting
from planner.common.http import Request
from planner.plants.access import require, role_needed
from planner.plants.members import plant_of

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
        request.plant = plant_of(request.user)
        request.read_only = False
        # Public pages hold nothing of a plant, the API goes by its token, and the administration by permissions.
        is_administration = request.resolver_match and request.resolver_match.namespace == "admin"
        if getattr(view, "login_required", True) and not is_administration:
            require(request, role_needed(view, request.method))
