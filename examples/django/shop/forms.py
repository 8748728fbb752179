from django.contrib.auth.forms import UserCreationForm


class SignUpForm(UserCreationForm):
    """The one place where a password becomes a row."""
