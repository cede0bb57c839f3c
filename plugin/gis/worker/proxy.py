"""A proxy, as pip and uv take it."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import quote


@dataclass(frozen=True)
class Proxy:
    """It travels in the environment, which other users cannot read as they can a command line."""

    variables: dict[str, str] = field(default_factory=dict, repr=False)
    secrets: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def at(
        cls, scheme: str, address: str, user: str, password: str, direct: Iterable[str] = ()
    ) -> Proxy:
        """`address` is host:port. The hosts in `direct` are reached without it."""
        login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
        variables = dict.fromkeys(("http_proxy", "https_proxy"), f"{scheme}://{login}{address}")
        variables["no_proxy"] = ",".join(direct)
        variables |= {name.upper(): value for name, value in variables.items()}
        header = b64encode(f"{user}:{password}".encode()).decode()
        return cls(variables, (header, quote(password, safe=""), password) if password else ())

    def hide_in(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, "****")
        return text
