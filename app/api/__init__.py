"""The HTTP API. `factory.create_app` puts it together."""
