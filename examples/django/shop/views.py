from django.http import HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from .forms import SignUpForm


@csrf_exempt  # An API that sets no cookie has no session to ride on.
@require_POST
def sign_up(request):
    password = request.POST.get("password")
    form = SignUpForm(
        {
            "username": request.POST.get("email"),
            "password1": password,
            "password2": password,
        }
    )
    if not form.is_valid():
        return JsonResponse(form.errors, status=422)
    form.save()
    return HttpResponse(status=201)
