"""Running the browser under waitress."""

import ipaddress
import logging
from collections.abc import Callable
from contextlib import suppress

from waitress.server import create_server

from graphbuilder import ConfigurationError, Graph, Message
from graphbuilder.web.app import create_app


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def serve(
    graph: Graph,
    host: str,
    port: int,
    base_uri: str | None,
    language: str | None,
    ready: Callable[[str], None],
) -> None:
    """Serve until interrupted."""
    name = f"[{host}]" if ":" in host else host
    # On the loopback, a request under another name can only be a web page reaching in.
    hosts = {name, "localhost", "127.0.0.1", "[::1]"} if is_loopback(host) else None
    app = create_app(graph, base_uri=base_uri, language=language, hosts=hosts)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = create_server(app, host="127.0.0.1" if host == "localhost" else host, port=port)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ConfigurationError(
            Message("web.cannot-listen", host=name, port=port, cause=str(cause))
        ) from error
    try:
        ready(f"http://{name}:{getattr(server, 'effective_port', port)}/")
        server.run()
    finally:
        server.close()
