<?php

namespace App\Mail;

class Welcome extends \Illuminate\Mail\Mailable
{
    public function build(): self
    {
        return $this->html('Welcome.');
    }
}
