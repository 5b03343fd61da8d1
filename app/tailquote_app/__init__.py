"""The Tailquote service: REST API, worker, console, client and commands."""
