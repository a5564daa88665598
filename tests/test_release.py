"""What is promised from release to release, and the layers that keep the code in order."""

import ast
import dataclasses
import gzip
import inspect
import io
from pathlib import Path

import duckdb
import pymarc
from helpers import ROOT, SAMPLES, found, output, references, rows

import graphbuilder
from graphbuilder.cli.commands import graphbuilder as commands
from graphbuilder.graph import network, nodes, store
from graphbuilder.loader import marc21_control, unimarc_control
from graphbuilder.renderer.reports import Summary
from graphbuilder.resolver.rules import FAMILIES
from graphbuilder.vocabulary.profiles import Profile
from graphbuilder.vocabulary.relations import Relation, standard_relations

HERE = Path(__file__).parent
LAYERS = "errors vocabulary files formats marc loader graph resolver renderer pipeline mending api web cli __main__".split()


def surface(graph):
    for name in graphbuilder.__all__:
        value = getattr(graphbuilder, name)
        methods = (
            {f"{name}.{key}": member for key, member in vars(value).items() if key[0] != "_"}
            if name == "Graph"
            else {name: value}
        )
        for title, member in methods.items():
            parameters = (
                inspect.signature(member).parameters.values() if inspect.isfunction(member) else ()
            )
            yield (
                f"python {title}",
                [str(parameter.replace(annotation=parameter.empty)) for parameter in parameters],
            )
    controls = [
        v
        for module in (unimarc_control, marc21_control)
        for v in vars(module).values()
        if dataclasses.is_dataclass(v) and v.__module__ == module.__name__
    ]
    values = [
        graphbuilder.Finding,
        graphbuilder.Change,
        graphbuilder.Node,
        nodes.Heading,
        nodes.Link,
        nodes.Field,
        store.SourceFile,
        Summary,
    ]
    for value in (*values, *controls, Profile, Relation):
        if value is not unimarc_control.Defaults:
            yield f"fields {value.__name__}", [field.name for field in dataclasses.fields(value)]
    for name, command in sorted(commands.commands.items()):
        yield (
            f"command {name}",
            [
                "/".join(p.opts) + "".join(f":{c}" for c in getattr(p.type, "choices", ()))
                for p in command.params
            ],
        )
    for family, rules in FAMILIES.items():
        yield f"rules {family}", [rule.name for rule in rules]
    yield "relations", list(standard_relations())
    for name, query in (
        ("nodes", network.NODES),
        ("edges", network.EDGES),
        *((table, f"FROM {table}") for table in store.TABLES),
    ):
        yield f"columns {name}", graph._store.columns(query)


def test_the_public_surface_is_as_pinned(clean):
    """Adding to a line is allowed; taking from one breaks users' programs."""
    assert [" ".join([f"{title}:", *names]) for title, names in surface(clean)] == (
        HERE / "surface.txt"
    ).read_text().splitlines()


def test_a_graph_of_format_1_opens_whole(tmp_path):
    """It was saved from the three samples and a file with a superseded and an unreadable record."""
    path = tmp_path / "graph.duckdb"
    path.write_bytes(gzip.decompress((HERE / "format-1.duckdb.gz").read_bytes()))
    with duckdb.connect(path, read_only=True) as saved:
        sizes = {table: len(saved.table(table).fetchall()) for table in store.TABLES}
    graph = graphbuilder.load(path)
    assert all(sizes.values())
    assert {table: len(rows(graph, f"FROM {table}")) for table in store.TABLES} == sizes
    every = [graph[identifier] for identifier in graph]
    assert (
        len(every),
        sum(len(node.links) for node in every),
        sum(len(node.record.fields) for node in every),
    ) == (94, 116, 478)
    assert ("missing-reciprocal", "dunedin", "otago") in found(graph)
    assert ("Ceylon", "See also under later name:", "Sri Lanka") in references(graph)
    assert '"Толстой, Лев Николаевич (1828-1910)"@ru' in output(graphbuilder.export, graph)
    assert [source.skipped for source in graph.sources] == [0, 0, 0, 1]


def test_pymarc_records_go_in_and_come_out_with_their_type_of_entity(clean):
    written = b"".join(clean[name].record.as_marc() for name in ("curie-e", "radium"))
    records = list(pymarc.MARCReader(io.BytesIO(written), force_utf8=True))
    assert [record.leader[9] for record in records] == ["a", "b"]
    assert graphbuilder.load(records)["curie-e"].heading == "Curie, Ève (1904-2007)"


def test_temporary_files_go_with_the_graph(tmp_path):
    with graphbuilder.load(SAMPLES / "marc21.mrk", temp_dir=tmp_path):
        assert list(tmp_path.iterdir())
    assert not list(tmp_path.iterdir())


def test_imports_point_one_way():
    for path in (ROOT / "graphbuilder").rglob("*.py"):
        own = path.relative_to(ROOT / "graphbuilder").parts[0].removesuffix(".py")
        for statement in ast.walk(ast.parse(path.read_text("utf-8"))):
            if (
                isinstance(statement, ast.ImportFrom)
                and statement.module.startswith("graphbuilder")
                and own != "__init__"
            ):
                for layer in statement.module.split(".")[1:2] or [
                    name.name for name in statement.names
                ]:
                    assert LAYERS.index(layer) <= LAYERS.index(own), f"{path} imports {layer}"
