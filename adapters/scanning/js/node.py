"""The command that runs child.mjs under Node's permission model."""

from pathlib import Path

from rotcheck.adapters.native.building import run, tool
from rotcheck.adapters.native.npm import INSTALL_NODE
from rotcheck.contract.errors import UnavailableError

_OLDEST = (20, 6)


def node() -> str:
    return tool("node", INSTALL_NODE)


def permission_flag(version: str) -> str:
    """The flag that turns on the permission model of a Node.js such as "v20.20.2"."""
    release = tuple(map(int, version.lstrip("v").split(".")[:2]))
    if release < _OLDEST:
        raise UnavailableError(f"a scan needs Node.js 20.6 or later, and this is {version}")
    stable = release >= (23, 5) or (22, 13) <= release < (23, 0)
    return "--permission" if stable else "--experimental-permission"


def child_command() -> list[str]:
    flag = permission_flag(run([node(), "--version"]).stdout.decode().strip())
    options = [flag, "--allow-fs-read=*", "--experimental-import-meta-resolve", "--no-warnings"]
    return [node(), *options, str(Path(__file__).with_name("child.mjs"))]
