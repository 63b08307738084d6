"""Real servers on loopback, and an archive to deliver."""

import contextlib
import email
import email.policy
import shutil
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.audit.helpers import audit, html_for_pdf, rows, write_audit, write_data
from tests.delivery.helpers import PASSWORD, SUPPLIERS


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("archive")), html_for_pdf():
        write_audit(SUPPLIERS)
        write_data(rows("Acme"), rows("Borealis", sigma=0.2), rows("Cinder", sigma=0.125))
        assert audit().exit_code == 0
    return folder


@pytest.fixture(autouse=True)
def _audited(archive, tmp_path):
    shutil.copytree(archive, tmp_path, dirs_exist_ok=True)
    with html_for_pdf():
        yield


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()


def _tls(authority, name="127.0.0.1"):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(context)
    return context


class Mailbox:
    """`replies` holds, by address, what to answer each time before accepting it."""

    def __init__(self):
        self.received, self.asked, self.replies, self.logins = [], [], {}, []
        self.on_data = lambda server: None

    @property
    def recipients(self):
        return [address for address, _ in self.received]

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked.append(address)
        if self.replies.get(address):
            return self.replies[address].pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if reply := self.on_data(server):
            return reply
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.received += [(address, message) for address in envelope.rcpt_tos]
        return "250 OK"

    def authenticate(self, server, session, envelope, mechanism, login):
        self.logins.append(session.peer)
        if (login.login, login.password) == (b"sqe", PASSWORD.encode()):
            return AuthResult(success=True)
        return AuthResult(
            success=False, handled=False, message=f"535 Not {login.password.decode()}"
        )


@pytest.fixture
def smtp(authority):
    """Starts a server, and gives its mailbox, with the `settings` that reach it."""
    started = []

    def start(security="none", certified="127.0.0.1", **options):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        box = Mailbox()
        box.settings = {"host": "127.0.0.1", "port": port, "security": security}
        if security != "none":
            key = "tls_context" if security == "starttls" else "ssl_context"
            options |= {key: _tls(authority, certified), "authenticator": box.authenticate}
            options |= {"auth_require_tls": security == "starttls"}
            authority.cert_pem.write_to_path("ca.pem")
            box.settings |= {
                "ca_file": "ca.pem",
                "username": "sqe",
                "password_env": "SMTP_PASSWORD",
            }
        started.append(Controller(box, "127.0.0.1", port, server_hostname="mail.test", **options))
        started[-1].start()
        return box

    yield start
    for controller in started:
        controller.stop()


@pytest.fixture
def http(monkeypatch, authority):
    """Starts a server at the URL in HOOK, which gives these statuses and then 200."""
    started = []

    def start(*statuses, secure=False):
        pending, requests = list(statuses), []

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                requests.append(
                    (self.headers, self.rfile.read(int(self.headers["content-length"])))
                )
                self.send_response(pending.pop(0) if pending else 200)
                self.send_header("retry-after", "7")
                self.send_header("location", "/elsewhere")
                self.end_headers()

            def log_message(self, *_):
                pass

        started.append(server := HTTPServer(("127.0.0.1", 0), Handler))
        if secure:
            server.socket = _tls(authority).wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("HOOK", f"http{'s' * secure}://127.0.0.1:{server.server_port}/t0ken")
        return requests

    yield start
    for server in started:
        server.shutdown()
        server.server_close()


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr("procap_pipeline.delivery.send.sleep", waited.append)
    return waited
