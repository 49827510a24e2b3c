"""The `fairhaven` command. A module here that holds a click command of its own name is a subcommand.

Modules import the hub inside their functions, which keeps `--help` quick.
"""

import gc
import pkgutil
import sys
from importlib import import_module
from types import ModuleType
from typing import Any, cast

import click

from app.errors import DomainError
from connectors import __version__
from connectors.errors import ConnectorError


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__))
        return sorted(name for name in names if self.get_command(ctx, name))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name == "held":  # its name in release 0.1.0
            return cast(click.Command, import_module(f"{__name__}.jobs").paused)
        name = cmd_name.replace("-", "_")
        if name not in (module.name for module in pkgutil.iter_modules(__path__)):
            return None
        command = getattr(import_module(f"{__name__}.{name}"), name, None)
        return command if isinstance(command, click.Command) else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (DomainError, ConnectorError, OSError) as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="fairhaven")
def main() -> None:
    """Keep, publish and preserve research data."""
    # At the default of 700 allocations, the cycle collector takes a fifth of the time of imports and of bulk work.
    gc.set_threshold(50_000, 20, 20)
    # Wherever rich is installed, httpx imports it for a command line of its own, unless that module is marked absent.
    sys.modules.setdefault("httpx._main", cast(ModuleType, None))
