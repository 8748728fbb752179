<?php

namespace App\Models;

class Permission extends \Illuminate\Database\Eloquent\Model
{
}
