"""`zakros user`: the accounts of librarians and readers."""

import sys
from pathlib import Path

import click

from zakros.model.errors import ZakrosError


@click.group("user")
def command() -> None:
    """Manage the accounts of librarians and readers."""


@command.command()
@click.argument("name")
@click.option("--collection", "collections", multiple=True, metavar="NAME", help="Give rights here only; repeatable.")
@click.option("--reader", is_flag=True, help="A reader of collections that need a login, not a librarian.")
@click.option("--email", default="", metavar="ADDRESS", help="Where a librarian is told of new submissions.")
@click.option("--password-stdin", is_flag=True, help="Read the password from standard input, without asking.")
@click.pass_obj
def add(root: Path, name: str, collections: tuple[str, ...], reader: bool, email: str, password_stdin: bool) -> None:
    """Add a librarian or a reader. An account of the same name is replaced."""
    from zakros.accounts.users import add_user
    from zakros.config.configuration import load_config
    from zakros.store.store import Store

    config = load_config(root)
    names = [config.collection(collection).name for collection in collections]
    password = (
        _piped_password()
        if password_stdin
        else click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    )
    new = add_user(Store(root), name, password, names, reader, email)
    role = "reader" if reader else "librarian"
    click.echo(f"{'Added' if new else 'Replaced'} {name}: {role} of {', '.join(names) or 'all collections'}.")
    if reader and (public := [known for known in names if not config.collections[known].settings.login]):
        click.echo(f"zakros: anybody can read {public[0]}; put login = true in collections/{public[0]}.toml", err=True)


@command.command("list")
@click.pass_obj
def list_accounts(root: Path) -> None:
    """List the accounts."""
    from zakros.accounts.users import all_accounts
    from zakros.app.workspace import Workspace

    for account in all_accounts(Workspace(root).store):
        rights = ", ".join(sorted(account.collections)) or "all collections"
        click.echo("\t".join((account.name, "librarian" if account.librarian else "reader", rights, account.email)))


@command.command()
@click.argument("name")
@click.pass_obj
def remove(root: Path, name: str) -> None:
    """Remove an account, and end its sessions."""
    from zakros.accounts.users import remove_user
    from zakros.app.workspace import Workspace

    remove_user(Workspace(root).store, name)
    click.echo(f"Removed {name}.")


def _piped_password() -> str:
    try:
        return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise ZakrosError("the password on standard input is not UTF-8") from None
