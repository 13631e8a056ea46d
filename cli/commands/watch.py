"""``terracell watch``."""

from __future__ import annotations

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from ..shared import PATH, print_warnings, set_option


@click.command("watch")
@click.argument("study", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="For Export; by default, out beside it.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default, any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@set_option
def command(
    study: Path, out: Path | None, port: int, no_browser: bool, settings: dict[str, str]
) -> None:
    """Run a study live in the browser, following each save."""
    from ...study.live.server import WatchServer
    from ...study.live.watch import Watch

    watch = Watch(study, settings, out)
    print_warnings(watch.study.workbook.warnings)
    with WatchServer(watch, port) as server, suppress(KeyboardInterrupt):
        click.echo(f"Watching {watch.study.path} at {server.url}")
        click.echo("Save the workbook to see each change. Press Ctrl+C to stop.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        watch.follow(threading.Event())
