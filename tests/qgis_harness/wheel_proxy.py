"""A proxy that asks for a password. Behind it is only a folder of wheels: it forwards nothing."""

from __future__ import annotations

import os
import re
import ssl
import subprocess
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

USER, PASSWORD = "water\\ana", "p@ss w/ord:#1%"
_LOGIN = "Basic " + b64encode(f"{USER}:{PASSWORD}".encode()).decode()


class WheelProxy(ThreadingHTTPServer):
    def __init__(self, wheels: Path, folder: Path) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.wheels, self.served, self.known_to_qgis = wheels, [], False
        # Its own address. A client that ignored the proxy would fail to speak TLS to it.
        self.url = f"https://127.0.0.1:{self.server_port}"
        self.certificate, key = folder / "proxy.pem", folder / "proxy.key"
        subject = ["-subj", "/CN=wheels", "-addext", "subjectAltName=IP:127.0.0.1"]
        files = ["-keyout", key, "-out", self.certificate]
        new = ["openssl", "req", "-x509", "-nodes", "-newkey", "rsa:2048", "-days", "2"]
        (settings := folder / "openssl.cnf").write_text("[req]\ndistinguished_name=name\n[name]")
        command = [*new, "-config", settings, *subject, *files]
        subprocess.run(command, check=True, capture_output=True)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(self.certificate, key)

    def set_in_qgis(self, password: str = PASSWORD) -> None:
        """As Settings > Options > Network does."""
        self.known_to_qgis = True
        address = {"proxyHost": "127.0.0.1", "proxyPort": str(self.server_port)}
        _set_proxy(proxyEnabled=True, proxyUser=USER, proxyPassword=password, **address)

    def handle_error(self, *_) -> None:
        """A client that hangs up is no fault."""


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    tunnelled = False

    def do_CONNECT(self):
        if self._admitted():
            self.send_response(200)
            self.end_headers()
            self.request = self.server.tls.wrap_socket(self.request, server_side=True)
            self.setup()
            self.tunnelled, self.close_connection = True, False

    def do_GET(self):
        if not self._admitted():
            return
        name = unquote(urlsplit(self.path).path).strip("/").split("/")[-1]
        files = {file.name: file for file in self.server.wheels.iterdir()}
        if name in files:
            self.server.served.append(name)
            self._reply(200, files[name].read_bytes(), "application/octet-stream")
            return
        links = [f'<a href="/{file}">{file}</a>' for file in files if _project(file) == name]
        self._reply(200 if links else 404, f"<!DOCTYPE html>{''.join(links)}".encode())

    def _admitted(self):
        if self.tunnelled or self.headers["Proxy-Authorization"] == _LOGIN:
            return True
        self._reply(407, b"")
        return False

    def _reply(self, status, body, kind="text/html"):
        self.send_response(status)
        self.send_header("Proxy-Authenticate", 'Basic realm="office"')
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def _project(wheel: str) -> str:
    return re.sub(r"[_.]+", "-", wheel.split("-")[0]).lower()


def _set_proxy(**values) -> None:
    from qgis.core import QgsNetworkAccessManager, QgsSettings

    for key, value in {"proxyType": "HttpProxy", **values}.items():
        QgsSettings().setValue(f"proxy/{key}", value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()


@contextmanager
def wheel_proxy(wheels: Path, folder: Path, monkeypatch) -> Iterator[WheelProxy]:
    """While it runs, it is the only index that pip knows."""
    with WheelProxy(wheels, folder) as proxy:
        forget_pip_settings(monkeypatch)
        monkeypatch.setenv("PIP_INDEX_URL", f"{proxy.url}/simple")
        for name in ("PIP_CERT", "REQUESTS_CA_BUNDLE"):
            monkeypatch.setenv(name, str(proxy.certificate))
        Thread(target=proxy.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
            if proxy.known_to_qgis:
                _set_proxy(proxyEnabled=False, proxyPassword="")


def folder_with_a_wheel(folder: Path) -> Path:
    """Of a package called gauge."""
    folder.mkdir()
    with ZipFile(folder / "gauge-1.0-py3-none-any.whl", "w") as wheel:
        for name in ("__init__.py", "fast.c", "tests/test_gauge.py"):
            wheel.writestr(f"gauge/{name}", "")
        about = "Metadata-Version: 2.1\nName: gauge\nVersion: 1.0\n"
        wheel.writestr("gauge-1.0.dist-info/METADATA", about)
        wheel.writestr("gauge-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("gauge-1.0.dist-info/RECORD", "")
    return folder


def forget_pip_settings(monkeypatch) -> None:
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
    monkeypatch.setenv("PIP_RETRIES", "1")
