"""The way out of the office that QGIS has been told of."""

from __future__ import annotations

from qgis.core import QgsBlockingNetworkRequest, QgsFeedback, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import (
    QNetworkProxy,
    QNetworkProxyFactory,
    QNetworkProxyQuery,
    QNetworkRequest,
)

from .proxy import Proxy

_PACKAGE_INDEX = "https://pypi.org/simple/"
_SCHEMES = {
    QNetworkProxy.ProxyType.HttpProxy: "http",
    QNetworkProxy.ProxyType.HttpCachingProxy: "http",
    QNetworkProxy.ProxyType.Socks5Proxy: "socks5h",
}


def qgis_proxy(sample_url: str = _PACKAGE_INDEX) -> Proxy:
    """Call it on the main thread. A system's proxy script is asked about `sample_url`."""
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()  # with the password, even if an authentication entry holds it
    if manager.useSystemProxy():
        proxy = QNetworkProxyFactory.systemProxyForQuery(QNetworkProxyQuery(QUrl(sample_url)))[0]
    if proxy.type() not in _SCHEMES or not proxy.hostName():
        return Proxy()
    address = f"{proxy.hostName().split('://')[-1].strip('/')}:{proxy.port() or 80}"
    direct = (QUrl.fromUserInput(url).host() for url in manager.noProxyList() if url.strip())
    return Proxy.at(_SCHEMES[proxy.type()], address, proxy.user(), proxy.password(), direct)


def download(url: str, feedback: QgsFeedback) -> bytes:
    request = QgsBlockingNetworkRequest()
    failed = request.get(QNetworkRequest(QUrl(url)), True, feedback)
    if failed != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise ConnectionError(request.errorMessage())
    return bytes(request.reply().content())
