"""Real servers with certificates of a made-up authority: Redis, a mail server, and nginx in front of the portal."""

import re
import shutil
import ssl
from contextlib import closing
from http.client import HTTPSConnection

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Message
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from benchmarks.servers import LOTWISE, ROOT, free_port, wait_for
from planner.accounts import mail
from planner.jobs import broker
from tests.real import absent, new_account


@pytest.fixture
def keys(tmp_path):
    """The authority's certificate, and a server's key and certificate for 127.0.0.1."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    return str(tmp_path / "authority.pem"), str(tmp_path / "server.pem")


def needs(program):
    return shutil.which(program) or shutil.which(program, path="/usr/sbin") or absent(f"{program} is not installed")


def test_redis_is_trusted_only_by_its_authority_and_under_its_name(install, keys):
    authority, server = keys
    port = str(free_port())
    host = install()
    tls = ["--tls-port", port, "--tls-cert-file", server, "--tls-key-file", server, "--tls-auth-clients", "no"]
    host.start([needs("redis-server"), "--bind", "127.0.0.1", "--port", "0", "--save", "", *tls])
    wait_for(lambda: "Ready to accept" in host.log, "Redis")
    trusting = install(REDIS_URL=f"rediss://127.0.0.1:{port}/0", LOTWISE_REDIS_CA_FILE=authority)
    assert wait_for(lambda: trusting.call(broker.answers), "a verified answer")
    stranger = install(REDIS_URL=f"rediss://127.0.0.1:{port}/0")
    misnamed = install(REDIS_URL=f"rediss://localhost:{port}/0", LOTWISE_REDIS_CA_FILE=authority)
    for portal in (stranger, misnamed):
        assert not portal.call(broker.answers)
        wait_for(lambda portal=portal: "CERTIFICATE_VERIFY_FAILED" in portal.log, "the reason")


class Mailbox(Message, list):
    def handle_message(self, message):
        self.append(message)


def test_mail_reaches_a_server_over_tls(install, keys):
    authority, server = keys
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(server)
    mailbox = Mailbox()
    controller = Controller(mailbox, "127.0.0.1", free_port(), tls_context=context, require_starttls=True)
    controller.start()
    try:
        settings = {"LOTWISE_MAIL_URL": f"smtp+tls://127.0.0.1:{controller.port}", "LOTWISE_MAIL_FROM": "a@example.com"}
        letter = ("b@example.com", "Invitation", "Árvíztűrő")
        assert not install(**settings).call(mail.send, *letter)
        assert install(SSL_CERT_FILE=authority, **settings).call(mail.send, *letter)
    finally:
        controller.stop()
    [message] = mailbox
    assert (message["From"], message["To"], message["Subject"]) == ("a@example.com", *letter[:2])
    assert message.get_payload(decode=True).decode().strip() == letter[2]


NGINX = """daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr notice; events {{}}
http {{
    access_log off; {temporary}
    server {{ listen 127.0.0.1:{port} ssl; ssl_certificate {server}; ssl_certificate_key {server}; {location} }}
}}"""


def test_the_manuals_nginx_block_passes_the_largest_upload(migrated, install, keys, tmp_path):
    authority, server = keys
    port = free_port()
    inner_port = free_port()
    site = f"https://127.0.0.1:{port}"
    portal = migrated(install(LOTWISE_URL=site, LOTWISE_WEB_PROCESSES="1"))
    portal.start([*LOTWISE, "serve", "--port", str(inner_port), "--workers", "0"])
    location = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = " ".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
    values = {"folder": tmp_path, "temporary": temporary, "port": port, "server": server}
    (tmp_path / "nginx.conf").write_text(NGINX.format(location=location.replace("8000", str(inner_port)), **values))
    portal.start([needs("nginx"), "-e", "stderr", "-c", str(tmp_path / "nginx.conf")])
    context = ssl.create_default_context(cafile=authority)

    def ask(method, path, body=None, **headers):
        with closing(HTTPSConnection("127.0.0.1", port, context=context, timeout=120)) as connection:
            connection.request(method, path, body, headers)
            answer = connection.getresponse()
            return answer, answer.read().decode()

    wait_for(
        lambda: "Lotwise is at" in portal.log and ask("GET", "/healthz?only=database")[0].status == 200, "nginx", 120
    )
    token = "t" * 32
    headers = {"Cookie": f"sessionid={new_account(portal).session}; csrftoken={token}", "Origin": site}
    answer, _ = ask("GET", "/sheets/forecast/upload/", **headers)
    assert answer.status == 200
    assert answer.headers["Strict-Transport-Security"] == "max-age=31536000"

    sheet = b"sku,2027-W01,2027-W02\nBOX-1,5,7\n"
    fields = {"csrfmiddlewaretoken": token, "file": SimpleUploadedFile("large.csv", sheet)}
    room = 50 * 2**20 - len(encode_multipart(BOUNDARY, fields))
    fields["file"] = SimpleUploadedFile("large.csv", sheet + b" " * room)
    headers["Content-Type"] = MULTIPART_CONTENT
    answer, _ = ask("POST", "/sheets/forecast/upload/", encode_multipart(BOUNDARY, fields), **headers)
    assert answer.status == 302
    assert ask("POST", "/sheets/forecast/upload/", b"", **headers | {"Content-Length": 50 * 2**20 + 1})[0].status == 413
