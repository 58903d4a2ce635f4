"""`zakros user`: the accounts of librarians and readers."""

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from zakros.cli.terminal import warn
from zakros.model.errors import ZakrosError

_password_stdin = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input, without asking."
)


@click.group("user")
def command() -> None:
    """Manage the accounts of librarians and readers."""


@command.command()
@click.argument("name")
@click.option("--collection", "collections", multiple=True, metavar="NAME", help="Give rights here only; repeatable.")
@click.option("--reader", is_flag=True, help="A reader of collections that need a login, not a librarian.")
@click.option("--email", default="", metavar="ADDRESS", help="Where a librarian is told of new submissions.")
@_password_stdin
@click.pass_obj
def add(root: Path, name: str, collections: tuple[str, ...], reader: bool, email: str, password_stdin: bool) -> None:
    """Add a librarian or a reader. An account of the same name is replaced."""
    from zakros.accounts.users import add_user, find_account
    from zakros.app.workspace import Workspace

    workspace = Workspace(root)
    config, store = workspace.config, workspace.store
    names = [config.collection(collection).name for collection in collections]
    rights = _rights(not reader, names)
    if (old := find_account(store, name)) and not old.has_rights(not reader, names):
        warn(
            f"{name} is a {_rights(old.librarian, old.collections)}, and becomes a {rights}; "
            f"`zakros user password {name}` changes only the password"
        )
        if sys.stdin.isatty():
            click.confirm("Give these wider rights?", abort=True, err=True)
    new = add_user(store, name, _password(password_stdin), names, reader, email)
    click.echo(f"{'Added' if new else 'Replaced'} {name}: {rights}.")
    if reader and (public := [known for known in names if not config.collections[known].settings.login]):
        click.echo(f"zakros: anybody can read {public[0]}; put login = true in collections/{public[0]}.toml", err=True)


@command.command()
@click.argument("name")
@_password_stdin
@click.pass_obj
def password(root: Path, name: str, password_stdin: bool) -> None:
    """Change an account's password, and nothing else."""
    from zakros.accounts.users import change_password, find_account
    from zakros.app.workspace import Workspace

    store = Workspace(root).store
    if not find_account(store, name):  # before anything is typed
        raise ZakrosError(f"no user named {name}; `zakros user list` shows the accounts")
    change_password(store, name, _password(password_stdin))
    click.echo(f"Changed the password of {name}.")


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


def _rights(librarian: bool, collections: Iterable[str]) -> str:
    return f"{'librarian' if librarian else 'reader'} of {', '.join(sorted(collections)) or 'all collections'}"


def _password(from_stdin: bool) -> str:
    if not from_stdin:
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    try:
        return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise ZakrosError("the password on standard input is not UTF-8") from None
