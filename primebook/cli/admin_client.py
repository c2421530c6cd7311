"""Calls to the admin API, at whichever process leads."""

import http.client
import json
import ssl
import time
from contextlib import closing
from typing import Any
from urllib.parse import urlsplit

import uvloop

from primebook.cli import finding
from primebook.config.loader import Config
from primebook.config.text import InputError
from primebook.process.errors import VenueError

TIMEOUT_SECONDS = 600
PROBE_SECONDS = 1
TAKEOVER_SECONDS = 10


class NotFound(VenueError):
    """This partition does not have what was named."""


class AdminClient:
    """For one partition, or a whole venue. With a `url`, it goes there and nowhere else."""

    def __init__(self, config: Config, url: str | None, token: str | None) -> None:
        file = config.file
        self.config = config
        self.token = token or file.admin.token
        self._scheme = "https" if file.tls.certificate and url is None else "http"
        self.url = self._url_of(url or finding.own_address(config, "admin"))
        self._follows = url is None and bool(file.journal.nats)
        self._tls = None
        if self._scheme == "https":  # trust exactly the venue's own certificate, whatever name it bears
            try:
                self._tls = ssl.create_default_context(cafile=config.directory / file.tls.certificate)
            except OSError as error:
                raise InputError(f"{config.source}: tls.certificate must be readable PEM: {error}") from None
            self._tls.check_hostname = False
            self._tls.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN

    def find_leader(self) -> None:
        """It waits out a takeover. If nobody leads by then, the next call will say why."""
        if not self._follows or self._leads(self.url):
            return
        give_up = time.monotonic() + TAKEOVER_SECONDS
        urls = [self._url_of(each) for each in uvloop.run(finding.addresses(self.config, "admin"))[0]]
        while len(urls) > 1 and time.monotonic() < give_up:
            if leader := next(filter(self._leads, urls), None):
                self.url = leader
                return
            time.sleep(0.1)

    def call(self, method: str, path: str, body: object = None) -> Any:
        try:
            status, answer = self._request(self.url, method, path, body, TIMEOUT_SECONDS)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise VenueError(f"no admin API answers at {self.url}: {error}") from None
        if status == 401:
            advice = "name the venue file with --config, or give the admin.token that the venue last read as --token"
            raise VenueError(f"the token was refused: {advice}")
        if status != 200:
            text = answer.get("error") or f"not ready: it is {answer.get('role')}"
            raise NotFound(text) if status == 404 else VenueError(text)
        return answer

    def _url_of(self, address: str) -> str:
        return address if "://" in address else f"{self._scheme}://{address}"

    def _leads(self, url: str) -> bool:
        try:
            return self._request(url, "GET", "/readyz", None, PROBE_SECONDS)[0] == 200
        except (OSError, ValueError, http.client.HTTPException):
            return False

    def _request(self, url: str, method: str, path: str, body: object, seconds: int) -> tuple[int, Any]:
        place, headers = urlsplit(url), {} if path == "/readyz" else {"Authorization": f"Bearer {self.token}"}
        if place.scheme == "https":
            connection: http.client.HTTPConnection = http.client.HTTPSConnection(
                place.netloc, timeout=seconds, context=self._tls
            )
        else:
            connection = http.client.HTTPConnection(place.netloc, timeout=seconds)
        with closing(connection):
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            with connection.getresponse() as response:
                return response.status, json.load(response)
