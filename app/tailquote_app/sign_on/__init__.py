"""Single sign-on: lets people in by the tokens of an OpenID Connect provider."""
