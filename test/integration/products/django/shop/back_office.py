"""What the tests need to see and do behind the site's back."""

import json
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.contrib.auth import get_user_model, signals
from django.contrib.auth.models import Group, Permission
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core import mail, serializers
from django.core.cache import cache
from django.db.models import Q
from django.db.models.signals import post_delete, post_save, pre_save
from django.dispatch import receiver
from django.http import JsonResponse
from django.views.decorators.csrf import csrf_exempt

User = get_user_model()
HOOKS = Path("hooks.log")  # Every worker writes to it, while it exists.


@receiver(post_save, sender=User)
def join_customers(instance, created, **kwargs):
    joins = created or settings.ALTERATION == "a group at every save"
    if joins and hasattr(instance, "groups"):
        instance.groups.add(Group.objects.get_or_create(name="Customers")[0])
    if created and HOOKS.exists():
        mail.send_mail("Welcome", "Welcome", None, [instance.email])


def note(name):
    def hook(**kwargs):
        if HOOKS.exists():
            with HOOKS.open("a") as file:
                print(name, file=file)

    return hook


pre_save.connect(note("pre_save"), User, weak=False)
post_save.connect(note("post_save"), User, weak=False)
post_delete.connect(note("post_delete"), User, weak=False)
for name in ("user_logged_in", "user_logged_out", "user_login_failed"):
    getattr(signals, name).connect(note(name), weak=False)


def hooks_run():
    names = HOOKS.read_text().split() if HOOKS.exists() else []
    HOOKS.write_text("")
    return names


def stop_watching():
    HOOKS.unlink()


def rows(label, **where):
    """None at all, if the site does not have that model."""
    try:
        return apps.get_model(label).objects.filter(**where)
    except LookupError:
        return Group.objects.none()


def find(name):
    return User.objects.filter(Q(email=name) | Q(**{User.USERNAME_FIELD: name}))


def count():
    sessions = sum("_auth_user_id" in s.get_decoded() for s in Session.objects.all())
    if hasattr(User, "usersession_set"):
        sessions += User.objects.filter(usersession__isnull=False).count()
    return {"users": User.objects.count(), "sessions": sessions}


def stored_hash(name):
    return find(name).get().password


def record_of(name):
    user = find(name).get()
    tokens = rows("authtoken.Token", user=user)
    failures = rows("axes.AccessAttempt", username=name)
    return serializers.serialize("json", [user, *tokens, *failures])


def address_of(name):
    """All of them, if allauth knows of others."""
    for user in find(name):
        known = [row.email for row in rows("account.EmailAddress", user=user)]
        return " ".join(sorted({user.email, *known}))


def has_token(key):
    return rows("authtoken.Token", key=key).exists()


def forget_failures(but=()):
    """Every test comes from one IP address, where the limiters add them all up."""
    if apps.is_installed("axes"):
        rows("axes.AccessAttempt").exclude(username__in=but).delete()
    if not but:
        cache.clear()
    elif apps.is_installed("allauth.account"):
        from allauth.core import context, ratelimit

        ratelimit.clear(context.request, action="login_failed", key="nobody")


def add_released_account():
    email = "saltedhashed@saltedhashed.invalid"
    name = email if User.USERNAME_FIELD == "email" else "saltedhashed"
    add_user(name, None, email)
    user = find(name).get()
    if hasattr(user, "groups"):
        user.groups.clear()
    if apps.is_installed("allauth.account"):
        user.emailaddress_set.create(email=email, verified=True, primary=True)
    Group.objects.filter(name__startswith="SaltedHashed").delete()
    Group.objects.create(name=f"SaltedHashed made user {user.pk}")


def give_id_away(name, newcomer):
    """As after a reset of the table's sequence."""
    pk = find(name).get().pk
    remove_user(name)
    User.objects.create(pk=pk, username=newcomer, date_joined="2020-01-01T00:00Z")
    find(newcomer).get().groups.clear()


def add_user(name, password, address=""):
    user = User(**{"email": address, User.USERNAME_FIELD: name})
    user.is_editor = False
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


def grant_named(name, word):
    rows("profiles.Profile", owner__in=find(name)).update(**{f"has_{word}_flag": True})


def disable(name):
    find(name).update(is_active=False)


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
def edit_profile(request):
    """A page on which users change all that is theirs."""
    user = request.user
    user.username, user.email = "director", request.POST["address"]
    user.set_password("Another one, 47")
    user.save()
    if apps.is_installed("allauth.account"):
        user.emailaddress_set.all().delete()
        user.emailaddress_set.create(email=user.email, verified=True, primary=True)
    return JsonResponse({})


@csrf_exempt
def view(request):
    action, *args = json.loads(request.body)["call"]
    return JsonResponse({"result": globals()[action](*args)})


view.login_required = False
