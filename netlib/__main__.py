"""`python -m netlib greenbea pilot` fetches those models and prints their paths."""

from difflib import get_close_matches
from pathlib import Path

import click

from netlib.catalogue import CATALOGUE, Entry
from netlib.download import GITHUB, DownloadError, fetch


@click.command(no_args_is_help=True)
@click.argument("names", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Take all 98 models.")
@click.option("--list", "listing", is_flag=True, help="Show sizes and optima; fetch nothing.")
@click.option(
    "--cache",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep the files here, not in the user's cache directory.",
)
@click.option(
    "--mirror",
    default=GITHUB,
    show_default=True,
    metavar="URL",
    help="A server that has the files under OWNER/REPOSITORY/COMMIT/PATH.",
)
def main(
    names: tuple[str, ...], everything: bool, listing: bool, cache: Path | None, mirror: str
) -> None:
    """Download the Netlib models NAMES, verify their checksums and print their paths."""
    if not (names or everything or listing):
        raise click.UsageError("name some models, or give --all or --list")
    entries = [_look_up(name) for name in names]
    if everything or not names:
        entries = list(CATALOGUE.values())
    if listing:
        _show(entries)
        return
    try:
        for entry in entries:
            click.echo(fetch(entry, cache, mirror))
    except DownloadError as error:
        raise click.ClickException(str(error)) from None


def _look_up(name: str) -> Entry:
    if name.lower() in CATALOGUE:
        return CATALOGUE[name.lower()]
    near = get_close_matches(name.lower(), CATALOGUE, n=1)
    hint = f"did you mean {near[0]!r}?" if near else "--list shows them all"
    raise click.UsageError(f"no Netlib model is called {name!r}; {hint}")


def _show(entries: list[Entry]) -> None:
    click.echo(f"{'name':<9} {'rows':>6} {'columns':>8} {'nonzeros':>9} {'optimum':>20}  from")
    for entry in entries:
        click.echo(
            f"{entry.name:<9} {entry.rows:>6} {entry.columns:>8} {entry.nonzeros:>9} "
            f"{entry.optimum!r:>20}  {entry.credit}"
        )


if __name__ == "__main__":
    main(prog_name="python -m netlib")
