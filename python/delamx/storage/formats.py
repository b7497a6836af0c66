"""The tables of `run.sqlite`, and the way to them from each older format.

A format is a promise: docs/runs.md describes it, and tests/runs/stored holds samples. A change
needs a new FORMAT, an upgrade, and a reader for the old one.
"""

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"dlmx")

_EVALUATIONS = """CREATE TABLE evaluations (
    stage TEXT NOT NULL,          -- the part of the run, such as search, sweep, check or plain
    batch INTEGER NOT NULL,
    position INTEGER NOT NULL,
    design TEXT NOT NULL,         -- JSON list, in the order of the fact "names"
    value REAL,                   -- NULL if the evaluation failed
    failure TEXT,
    seconds REAL NOT NULL,
    quantities TEXT NOT NULL,     -- JSON object: every result of the sample, by name
    displacement BLOB,            -- little-endian doubles
    load BLOB,
    warnings TEXT,                -- JSON list of [kind, text]; NULL if stored by format 1
    checksum INTEGER NOT NULL,
    PRIMARY KEY (stage, batch, position)
)"""

SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE facts (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL,          -- JSON
    checksum INTEGER NOT NULL
);
{_EVALUATIONS};
CREATE TABLE checkpoints (
    batch INTEGER PRIMARY KEY,    -- the optimiser has been told the search up to this batch
    evaluations INTEGER NOT NULL,
    seconds REAL NOT NULL,
    iterate TEXT NOT NULL,        -- JSON object, or null if the batch ended no iteration
    state TEXT NOT NULL,          -- JSON object
    checksum INTEGER NOT NULL
);
"""

# The statements that turn a format into the next. NULL adds nothing to a row's checksum.
UPGRADES = {
    1: (
        "ALTER TABLE evaluations RENAME TO old_evaluations",
        _EVALUATIONS,
        "INSERT INTO evaluations SELECT stage, batch, position, design, value, failure, seconds,"
        " quantities, displacement, load, NULL, checksum FROM old_evaluations",
        "DROP TABLE old_evaluations",
    ),
}
