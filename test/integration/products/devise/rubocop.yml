AllCops:
  TargetRubyVersion: 3.0
  NewCops: enable
  SuggestExtensions: false

Style/HashSyntax:
  EnforcedShorthandSyntax: either
