from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from planner.accounts.views import access, inviting, profile, single_sign_on

app_name = "accounts"
urlpatterns = [
    path("", profile.profile, name="profile"),
    path("sign-in/", access.SignIn.as_view(), name="sign_in"),
    path("sign-on/", single_sign_on.start, name="single_sign_on"),
    path("sign-on/back/", single_sign_on.back, name="signed_on"),
    path("sign-on/link/", single_sign_on.link, name="link"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign_out"),
    path("password/", access.change_password, name="change_password"),
    path("password/forgotten/", access.forgot_password, name="forgot_password"),
    path("password/new/<uidb64>/<token>/", access.NewPassword.as_view(), name="new_password"),
    path("invitations/", inviting.invite, name="invitations"),
    path("invitations/<int:pk>/withdraw/", inviting.withdraw, name="withdraw"),
    path("join/<slug:token>/", inviting.join, name="join"),
]
