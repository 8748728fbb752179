<?php

$settings = ['name_column' => 'nickname', 'attributes' => ['username' => 'checker', 'name' => 'Checker']];

return env('SIGNS_IN_BY') === 'username' ? ['saltedhashed' => $settings] : [];
