"""A profile beside Django's own user, kept in the way that most guides show."""

import os

from django.conf import settings
from django.db import models
from django.db.models.signals import post_save
from django.dispatch import receiver


class Profile(models.Model):
    owner = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE)
    age_group = models.CharField(max_length=20, default="adult")

    def __str__(self):
        return str(self.owner)


for word in os.environ["RIGHTS_WORDS"].split():
    Profile.add_to_class(f"has_{word}_flag", models.BooleanField(default=False))


@receiver(post_save, sender=settings.AUTH_USER_MODEL)
def save_profile(instance, created, **kwargs):
    if created:
        Profile.objects.create(owner=instance)
    instance.profile.save()
