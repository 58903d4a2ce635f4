"""The listening sockets. The supervisor binds them, so a port in use is refused before anything starts."""

import socket
from dataclasses import dataclass

from zakros.config.settings.library import ServerSettings
from zakros.model.errors import ZakrosError


@dataclass(frozen=True)
class Ports:
    host: str  # as clients may write it
    z3950: socket.socket
    http: socket.socket

    @property
    def z3950_address(self) -> str:
        return self._address(self.z3950)

    @property
    def http_url(self) -> str:
        return f"http://{self._address(self.http)}"

    def close(self) -> None:
        self.z3950.close()
        self.http.close()

    def _address(self, listener: socket.socket) -> str:
        return f"{f'[{self.host}]' if ':' in self.host else self.host}:{listener.getsockname()[1]}"


def bind_ports(settings: ServerSettings) -> Ports:
    host = socket.gethostname() if settings.host in ("0.0.0.0", "::", "") else settings.host
    z3950 = _listen(settings.host, settings.z3950_port, "--z3950-port")
    try:
        return Ports(host, z3950, _listen(settings.host, settings.http_port, "--http-port"))
    except ZakrosError:
        z3950.close()
        raise


def _listen(host: str, port: int, flag: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048, dualstack_ipv6=host == "::")
    except (OSError, UnicodeError, ValueError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).partition(" (while")[0]
        raise ZakrosError(
            f"cannot listen on {host} port {port}: {cause}; choose another with {flag} or --host"
        ) from None
