<?php

namespace Laravel\Fortify\Http\Requests;

class LoginRequest extends \Illuminate\Foundation\Http\FormRequest
{
}
