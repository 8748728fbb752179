<?php

namespace App\Notifications;

use App\Mail\Welcome;

class NewDevice extends \Illuminate\Notifications\Notification
{
    public function via(): array
    {
        return ['mail'];
    }

    public function toMail(object $user): Welcome
    {
        return (new Welcome())->to($user);
    }
}
