from pathlib import Path

import click


@click.command("status")
@click.pass_obj
def command(root: Path) -> None:
    """Show the collections, their records, and the state of their indexes and full text."""
    from zakros.app.connecting import shown, states
    from zakros.app.fulltext.report import text_reports
    from zakros.app.maintenance.settings_check import settings_warnings
    from zakros.app.wording import printable
    from zakros.app.workspace import Workspace
    from zakros.cli.terminal import warn
    from zakros.indexer.building.builder import IndexBuilder
    from zakros.indexer.engine import is_service, service
    from zakros.store.database import FORMAT_VERSION
    from zakros.thesaurus.references import holds_authorities

    workspace = Workspace.for_reading(root)
    config, store = workspace.config, workspace.store
    click.echo(f"{root.absolute()}: languages {','.join(config.languages)}; store format {FORMAT_VERSION}")
    if not config.collections:
        click.echo("No collections yet: zakros load NAME FILE")
    local = {collection.name for collection in workspace.local_collections()}
    remote, texts = states(workspace), text_reports(config, store)
    for name, collection in config.collections.items():
        facts = []
        if name in local:
            builder = IndexBuilder(store, lambda: collection)  # noqa: B023
            if advice := builder.advice():
                warn(f"zakros: {advice}")
            index = "up to date" if builder.is_current() else "behind; serve or reindex brings it up to date"
            facts += [
                f"{store.count(name)} {'authority ' * bool(holds_authorities(store, name))}records",
                f"{builder.engine_in_use()} index {index}",
            ]
            if is_service(collection.settings.engine):
                facts.append(printable(service().health(workspace.root, collection)))
        if source := collection.settings.source:
            facts.append(f"{source.kind} source {shown(source)}")
        if name in remote:
            facts.append(printable(remote[name]))
        if collection.settings.login:
            facts.append("needs a login")
        click.echo(f"{name}: {'; '.join(facts)}")
        for line in texts.get(name, ()):
            click.echo(f"  {printable(line)}")
    for line in settings_warnings(config, store):
        warn(f"zakros: {line}")
