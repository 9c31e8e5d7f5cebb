from django.urls import path

from planner.members import plants, team

app_name = "members"
urlpatterns = [
    path("", team.members, name="list"),
    path("invitations/<int:pk>/withdraw/", team.withdraw, name="withdraw"),
    path("members/<int:pk>/role/", team.change_role, name="role"),
    path("members/<int:pk>/remove/", team.remove, name="remove"),
    path("members/<int:pk>/hand-over/", team.hand_over, name="hand_over"),
    path("leave/", team.leave, name="leave"),
    path("settings/", plants.settings, name="settings"),
    path("delete/", plants.delete, name="delete"),
    path("new/", plants.new, name="new"),
    path("switch/", plants.switch, name="switch"),
]
