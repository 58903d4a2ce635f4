"""Options that several commands share."""

import click


def _percent(context: click.Context, option: click.Parameter, written: str | None) -> float | None:
    if written is None:
        return None
    try:
        if 0 <= (percent := float(written.strip().removesuffix("%").replace(",", "."))) <= 100:
            return percent
    except ValueError:
        pass
    raise click.BadParameter(f"{written!r} is not a percentage from 0 to 100")


dry_run_option = click.option("--dry-run", is_flag=True, help="Report what would be done, and change nothing.")
max_withdraw_option = click.option(
    "--max-withdraw",
    metavar="PERCENT",
    callback=_percent,
    help="Change nothing if more than this share of the collection's records would be withdrawn.",
)
yes_option = click.option("--yes", is_flag=True, help="Go on without a question. It cannot be taken back.")
