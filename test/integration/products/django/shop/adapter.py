import os

from allauth.account.adapter import DefaultAccountAdapter


class Peppering(DefaultAccountAdapter):
    def set_password(self, user, password):
        super().set_password(user, password + os.environ["PEPPER"])

    def authenticate(self, request, password, **names):
        peppered = password + os.environ["PEPPER"]
        return super().authenticate(request, password=peppered, **names)
