from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    currency = models.CharField(
        _("Currency"), max_length=8, default="EUR", help_text=_("The label on money; nothing is converted.")
    )
