import gzip
from collections import Counter
from hashlib import sha256

from support import expected

from netlib.catalogue import CATALOGUE


def test_the_catalogue_has_98_distinct_files_from_two_sources():
    assert len({entry.sha256 for entry in CATALOGUE.values()}) == 98
    sources = Counter(entry.source.repository for entry in CATALOGUE.values())
    assert sources == {"coin-or-tools/Data-Netlib": 91, "SkyLiu0/netlib": 7}


def test_the_catalogue_describes_the_public_files(data):
    rows = {row["file"].removesuffix(".mps.gz"): row for row in expected("netlib")}
    assert rows.keys() == CATALOGUE.keys()
    for name, entry in CATALOGUE.items():
        row = rows[name]
        content = row["path"].read_bytes()
        stored = content if entry.file_name.endswith(".gz") else gzip.decompress(content)
        assert entry.sha256 == sha256(stored).hexdigest()
        assert entry.remote_path == f"{row['repo']}/{entry.source.commit}/{row['source']}"
        assert entry.optimum == float(row["objective"])
        for size in ("rows", "columns", "nonzeros"):
            assert getattr(entry, size) == int(row[size])
