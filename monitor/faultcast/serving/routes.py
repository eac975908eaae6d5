"""The daemon's routes. All are read-only."""

from io import BytesIO

from flask import Flask, Response, request
from werkzeug.wsgi import wrap_file

from faultcast.serving.metrics.exposition import CONTENT_TYPE
from faultcast.serving.snapshot import Snapshot


def create_app(snapshot: Snapshot) -> Flask:
    app = Flask(__name__, static_folder=None)

    @app.get("/metrics")
    def metrics() -> Response:
        # As a file, the bytes go to the socket without being copied into waitress's buffers.
        body = wrap_file(request.environ, BytesIO(snapshot.exposition))
        return Response(body, content_type=CONTENT_TYPE, direct_passthrough=True)

    @app.get("/-/healthy")
    def healthy() -> Response:
        return Response("healthy\n", mimetype="text/plain")

    @app.get("/-/ready")
    def ready() -> Response:
        if snapshot.is_ready:
            return Response("ready\n", mimetype="text/plain")
        return Response("starting\n", 503, mimetype="text/plain")

    @app.get("/")
    def index() -> str:
        return (
            '<!doctype html><title>faultcast</title><h1>faultcast</h1><a href="metrics">Metrics</a>'
        )

    return app
