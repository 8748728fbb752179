from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.urls import include, path

from . import back_office

accounts = "allauth.urls" if settings.KIND == "allauth" else "django.contrib.auth.urls"

urlpatterns = [
    path("door/" if settings.CUSTOMISED else "accounts/", include(accounts)),
    path("orders", login_required(lambda request: HttpResponse("No orders"))),
    path("profile", back_office.edit_profile),
    path("back-office", back_office.view),
    path("", include("saltedhashed")),
]
if settings.KIND == "company":
    urlpatterns.append(path("api/", include("shop.api")))
if settings.ALTERATION == "headless":
    urlpatterns.append(path("_allauth/", include("allauth.headless.urls")))
