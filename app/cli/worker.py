import signal
from pathlib import Path

import click

from app.cli.local import existing_hub, site_options


@click.command()
@site_options
def worker(data: Path | None, config: Path | None) -> None:
    """Run background jobs, without serving."""
    from app.settings import load_settings
    from app.store import site_settings
    from app.store.worker import Worker
    from app.web.application import create_app
    from app.web.edge import logs

    settings = load_settings(config, data=data)
    logs.configure(settings)
    with existing_hub(data, config) as hub:
        if not hub.settings.job_threads:
            raise click.ClickException("JOB_THREADS is 0, so this worker would do nothing.")
        create_app(hub)  # jobs reach the hub's own URLs through it
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: hub.stopping.set())
        site_settings.follow(hub)
        jobs = Worker(hub)
        jobs.start()
        logs.say(settings, "The worker is running.")
        hub.stopping.wait()
        jobs.stop()
