"""UNIMARC bibliographic records as rows."""

from graphbuilder.loader.catalogue import Resources
from graphbuilder.loader.draft import Draft, Pairs
from graphbuilder.loader.unimarc.authorities import UnimarcLoader


class UnimarcResources(Resources, UnimarcLoader):
    title_tag = "200"
    access_points = {
        tag: like
        for like, tags in {
            "200": "600 700 701 702 703", "210": "601 710 711 712 713", "215": "607",
            "216": "616 716", "220": "602 720 721 722 723", "223": "623", "230": "500 605",
            "231": "506 631", "232": "507 632", "235": "501", "240": "604", "241": "576 641",
            "242": "577 642", "243": "740 741 742", "250": "606", "260": "617 620", "280": "608",
        }.items()
        for tag in tags.split()
    }  # fmt: skip

    def segments(self, pairs: Pairs) -> list[Pairs]:
        """In `$3..$aCanals$3..$yFrance`, each $3 names the record for the part after it."""
        if sum(code == "3" for code, _ in pairs) < 2:
            return [pairs]
        # Some systems write the $3 after its part.
        leading = next(code for code, _ in pairs if code == "3" or code.isalpha()) == "3"
        segments: list[Pairs] = [[]]
        for code, value in pairs:
            if (code == "3" or not leading) and any(own == "3" for own, _ in segments[-1]):
                segments.append([])
            segments[-1].append((code, value))
        return segments

    def pair_fields(self, draft: Draft) -> None:
        """The bibliographic format's $6 is not the authority format's to judge."""
