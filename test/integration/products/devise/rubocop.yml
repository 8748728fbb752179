AllCops:
  TargetRubyVersion: 3.0
  NewCops: enable
  SuggestExtensions: false

Naming/FileName:
  Exclude: ["**/devise-argon2.rb"]

Style/HashSyntax:
  EnforcedShorthandSyntax: either
