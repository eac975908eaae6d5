"""The code behind dashboards/*.json. `make golden` writes them anew."""
