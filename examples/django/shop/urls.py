from django.urls import path

from .saltedhashed import saltedhashed
from .views import sign_up

urlpatterns = [
    path("signup", sign_up),
    path("saltedhashed", saltedhashed),
]
