"""Making, renaming, switching and deleting a plant."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.common.http import Request, confirm_delete, ids_in
from planner.members.forms import PlantForm
from planner.plants.access import needs
from planner.plants.members import found, open_plant
from planner.plants.models import Plant, Role

# Plants take turns at the workers, so one person must not multiply their turns without end.
MOST_PLANTS_OWNED = 20


@needs(Role.VIEWER)
def new(request: Request) -> HttpResponse:
    form = PlantForm(request.POST or None, initial={"currency": request.plant.currency})
    if form.is_valid() and request.user.memberships.filter(role=Role.OWNER).count() >= MOST_PLANTS_OWNED:
        form.add_error(None, _("You can own %d plants. Delete one or hand it over first.") % MOST_PLANTS_OWNED)
    if form.is_valid():
        found(request.user, form.save(commit=False))
        return redirect("home:index")
    context = {
        "title": _("New plant"),
        "lead": _("It starts empty, with you as its owner."),
        "form": form,
        "submit": _("Create"),
        "back": reverse("members:list"),
    }
    return render(request, "common/form_page.html", context)


@require_POST
@needs(Role.VIEWER)
def switch(request: Request) -> HttpResponse:
    chosen = ids_in(request.POST.getlist("plant"))
    if not (chosen and open_plant(request.user, chosen[0])):
        raise Http404
    return redirect("home:index")


@needs(Role.OWNER)
def settings(request: Request) -> HttpResponse:
    # A copy, because a form writes even what it refuses into its record.
    form = PlantForm(request.POST or None, instance=Plant.objects.get(pk=request.plant.pk))
    if form.is_valid():
        form.instance.save(update_fields=form.changed_data)
        messages.success(request, _("Saved."))
        return redirect("members:list")
    context = {"title": _("Plant settings"), "form": form, "back": reverse("members:list")}
    return render(request, "common/form_page.html", context)


@needs(Role.OWNER)
def delete(request: Request) -> HttpResponse:
    consequences = [
        _("All its products, lines, forecasts, scenarios and plans go too, and so does its activity log."),
        _("Members who lose it: %d. Their accounts stay.") % request.plant.memberships.count(),
    ]
    return confirm_delete(request, request.plant, consequences, reverse("members:list"), reverse("home:index"))
