<?php

namespace App\Models;

class Role extends \Illuminate\Database\Eloquent\Model
{
}
