import os
from uuid import uuid4

from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from standardwebhooks import Webhook, WebhookVerificationError

from .forms import SignUpForm


@login_not_required
@csrf_exempt  # The signature does the token's job.
@require_POST
def saltedhashed(request):
    """Tells SaltedHashed what the database would hold for a password."""
    # Read here, not on import, so that manage.py works without the secret.
    secret = os.environ.get("SALTEDHASHED_SECRET", "").removeprefix("whsec_")
    if not secret:
        return JsonResponse({"error": "SALTEDHASHED_SECRET is not set."}, status=503)
    try:
        challenge = Webhook(secret).verify(request.body, request.headers)
    except WebhookVerificationError:
        error = "The signature is missing, wrong or too old."
        return JsonResponse({"error": error}, status=401)

    form = SignUpForm(
        {
            "username": f"{uuid4()}@saltedhashed.invalid",
            "password1": challenge.get("password"),
            "password2": challenge.get("password"),
        }
    )
    if not form.is_valid():
        return JsonResponse({"error": "Sign-up refuses this password."}, status=422)

    with transaction.atomic():
        user = form.save()
        user.refresh_from_db()
        transaction.set_rollback(True)
    return JsonResponse({"hash": user.password})
