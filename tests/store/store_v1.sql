-- A store of format 1. Every later fracrel must open it, so it never changes.
PRAGMA application_id = 1718773100;
PRAGMA user_version = 1;
CREATE TABLE solvers (id INTEGER PRIMARY KEY, fingerprint TEXT NOT NULL UNIQUE, units TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    solver INTEGER NOT NULL REFERENCES solvers,
    point TEXT NOT NULL,
    g REAL,
    crash TEXT,
    outputs TEXT NOT NULL,
    warnings TEXT NOT NULL,
    seconds REAL,
    retry INTEGER NOT NULL DEFAULT 0,
    UNIQUE (solver, point));
CREATE TABLE studies (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    solver INTEGER NOT NULL REFERENCES solvers,
    label TEXT NOT NULL,
    description TEXT NOT NULL,
    batches TEXT NOT NULL,
    earlier TEXT,
    state TEXT NOT NULL,
    message TEXT NOT NULL DEFAULT '',
    progress TEXT,
    result TEXT,
    updated REAL NOT NULL);
CREATE TABLE uses (
    study INTEGER NOT NULL REFERENCES studies,
    position INTEGER NOT NULL,
    run INTEGER NOT NULL REFERENCES runs,
    PRIMARY KEY (study, position)) WITHOUT ROWID;
CREATE TABLE asked (
    id INTEGER PRIMARY KEY,
    solver INTEGER NOT NULL REFERENCES solvers,
    point TEXT NOT NULL,
    UNIQUE (solver, point));
INSERT INTO solvers VALUES (1, '2c5d38e0958bedc1763f4ad49342fe5fb19910d78378893e91422edb250dbc9e', '{"r": "", "s": ""}');
INSERT INTO runs VALUES
    (1, 1, '{"r":3.0,"s":1.0}', 2.0, NULL, '{"K": 12.5, "path": [0.25, 0.5]}', '[]', 61.5, 0),
    (2, 1, '{"r":2.5,"s":4.0}', -9e999, NULL, '{}', '["a/t is past 0.8"]', 60.0, 0),
    (3, 1, '{"r":5.0,"s":1e-05}', 9e999, NULL, '{}', '[]', NULL, 0),
    (4, 1, '{"r":0.5,"s":2.0}', NULL, 'time-out', '{}', '[]', 600.0, 0);
INSERT INTO studies VALUES (
    1, 'key', 1, 'bracket',
    '{"inputs": {"variables": {"r": {"dist": "normal", "mean": 3.0, "std": 1.0}, "s": {"dist": "normal", "mean": 1.0, "std": 1.0}}, "order": ["r", "s"], "correlation": []}, "method": "active", "options": {}, "seed": 0, "tolerance": 0.1, "max_calls": 4, "on_crash": "fail", "fingerprint": "2c5d38e0958bedc1763f4ad49342fe5fb19910d78378893e91422edb250dbc9e", "variant": null, "versions": {"fracrel": "0.1.0"}}',
    '[[0, 1]]', '[]', 'finished', '', NULL,
    '{"pf": 0.25, "interval": [0.01, 0.8], "calls": 4, "crashes": 1, "converged": false, "method": "active", "seed": 0, "new_calls": 4}',
    1800000000.0);
INSERT INTO uses VALUES (1, 0, 1), (1, 1, 2), (1, 2, 3), (1, 3, 4);
