"""What the tests need to see and do behind the site's back."""

import json

from django.contrib.auth import get_user_model
from django.contrib.auth.models import Group, Permission
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core import mail
from django.db.models import Q
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import JsonResponse
from django.views.decorators.csrf import csrf_exempt

User = get_user_model()


@receiver(post_save, sender=User)
def join_customers(instance, created, **kwargs):
    if created and hasattr(instance, "groups"):
        instance.groups.add(Group.objects.get_or_create(name="Customers")[0])


def find(name):
    return User.objects.filter(Q(email=name) | Q(**{User.USERNAME_FIELD: name}))


def count():
    sessions = Session.objects.count()
    if hasattr(User, "usersession_set"):
        sessions += User.objects.filter(usersession__isnull=False).count()
    return {"users": User.objects.count(), "sessions": sessions}


def stored_hash(name):
    return find(name).get().password


def add_user(name, password):
    user = User(**{User.USERNAME_FIELD: name})
    user.date_of_birth = "1990-01-01"
    user.is_active = True
    user.set_password(password)
    user.save()


def remove_user(name):
    ids = [str(user.pk) for user in find(name)]
    for session in Session.objects.all():
        if session.get_decoded().get("_auth_user_id") in ids:
            session.delete()
    find(name).delete()


def grant(name, right):
    if right == "group":
        find(name).get().groups.add(Group.objects.get_or_create(name="Editors")[0])
    elif right == "permission":
        find(name).get().user_permissions.add(Permission.objects.first())
    else:
        find(name).update(**{right: "editor" if right == "role" else True})


def with_visitor(action):
    """Opens or closes the session of a user who is not the test account."""
    if action == "open":
        Session.objects.all().delete()
        session = SessionStore()
        session["_auth_user_id"] = "0"
        return session.create()
    return Session.objects.all().delete()[0]


def send_mail():
    mail.send_mail("Hello", "Hello", None, ["someone@shop.example"])


@csrf_exempt
def view(request):
    action, *args = json.loads(request.body)["call"]
    return JsonResponse({"result": globals()[action](*args)})


view.login_required = False
