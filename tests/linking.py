"""What the tests of links share."""

import graphbuilder

LEADER = "LDR 00000nz##a2200000n##4500\n"


def marc21(*records):
    return "\n\n".join(LEADER + record for record in records)


def messages(graph, **options):
    return [(f.rule, f.message, f.suggestion) for f in graphbuilder.check(graph, **options)]


def targets(graph, identifier):
    return [link.target for link in graph[identifier].links]
