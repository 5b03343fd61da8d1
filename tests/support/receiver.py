"""A webhook's receiver on loopback, which checks signatures with the specification's library."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

from tests.support.api import body, eventually


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        content = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append((self.path, dict(self.headers), content))
        self.server.may_answer.wait()
        self.send_response(self.server.status)
        self.send_header("Location", f"{self.server.url}/moved")
        self.end_headers()

    def log_message(self, *line):
        pass


class Receiver(ThreadingHTTPServer):
    """Answers `status`, once `may_answer` is set. Use it in a `with`."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.status, self.may_answer = [], 204, threading.Event()
        self.may_answer.set()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *exception):
        self.may_answer.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A sender that was killed hears no answer."""

    def subscribe(self, api, **fields):
        self.webhook = body(api.post("/v1/webhooks", json={"url": self.url, **fields}), 201)
        self.path = f"/v1/webhooks/{self.webhook['id']}"
        return self

    def events(self, at_least=0):
        eventually(lambda: len(self.requests) >= at_least)
        library = Webhook(self.webhook["secret"])
        return [library.verify(content, headers) for _, headers, content in list(self.requests)]

    def log(self, api, status, at_least=1):
        """The deliveries with this status, once there are enough."""

        def found():
            page = body(
                api.get(f"{self.path}/deliveries", params={"status": status, "limit": 1000})
            )
            return len(page["data"]) >= at_least and page["data"]

        return eventually(found, every=0.2)
