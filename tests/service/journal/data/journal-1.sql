-- A journal of format 1, as the release that wrote that format left it. It must open for ever.
BEGIN TRANSACTION;
CREATE TABLE closed_orders (id TEXT PRIMARY KEY, ticket TEXT NOT NULL);
INSERT INTO "closed_orders" VALUES('done','{"order": {"order": "done", "product": "plank", "quantity": 1, "release": null, "due": "2027-03-08T08:05:00+00:00", "weight": null, "priority": null, "skip": ""}, "arrival": 1804492800, "steps": [{"process": "cut", "visit": 1, "running": [], "made": 1, "lots": 1, "ended": 1804493520, "pin": null, "failed": 0, "pinned": 0}], "closed": 1804493520, "cancelled": false, "changed": {}}');
CREATE TABLE events (
    number INTEGER PRIMARY KEY, source TEXT NOT NULL, id TEXT NOT NULL, type TEXT NOT NULL,
    time TEXT, at INTEGER NOT NULL, data TEXT NOT NULL, UNIQUE (source, id)
);
INSERT INTO "events" VALUES(1,'test','old0','order.arrived','2027-03-08T08:00:00+00:00',1804492800,'{"order": "done", "product": "plank", "due": 5}');
INSERT INTO "events" VALUES(2,'test','old1','order.arrived','2027-03-08T08:00:00+00:00',1804492800,'{"order": "007", "product": "tile", "due": 300, "priority": "high"}');
INSERT INTO "events" VALUES(3,'test','old2','order.arrived','2027-03-08T08:01:00+00:00',1804492860,'{"order": "lots", "product": "red", "quantity": 10}');
INSERT INTO "events" VALUES(4,'test','old3','operation.started','2027-03-08T08:01:00+00:00',1804492860,'{"order": "done", "process": "cut", "machine": "saw-1"}');
INSERT INTO "events" VALUES(5,'test','old4','operation.completed','2027-03-08T08:12:00+00:00',1804493520,'{"order": "done", "process": "cut", "machine": "saw-1"}');
INSERT INTO "events" VALUES(6,'test','old5','operation.started','2027-03-08T08:13:00+00:00',1804493580,'{"order": "lots", "process": "paint", "machine": "booth", "quantity": 4}');
INSERT INTO "events" VALUES(7,'test','old6','operation.pinned','2027-03-08T08:14:00+00:00',1804493640,'{"order": "007", "process": "cut", "machine": "saw-2", "start": 30}');
INSERT INTO "events" VALUES(8,'test','old7','machine.down','2027-03-08T08:14:00+00:00',1804493640,'{"machine": "oven", "until": 90}');
INSERT INTO "events" VALUES(9,'test','old8','order.changed','2027-03-08T08:15:00+00:00',1804493700,'{"order": "007", "quantity": 2}');
INSERT INTO "events" VALUES(10,'test','old9','order.arrived','2027-03-08T08:16:00+00:00',1804493760,'{"order": "gone", "product": "twice"}');
INSERT INTO "events" VALUES(11,'test','old10','order.cancelled','2027-03-08T08:16:00+00:00',1804493760,'{"order": "gone"}');
INSERT INTO "events" VALUES(12,'test','old11','order.arrived','2027-03-08T08:16:00+00:00',1804493760,'{"order": "last", "product": "white", "quantity": 3}');
CREATE TABLE marks (name TEXT PRIMARY KEY, value NOT NULL);
INSERT INTO "marks" VALUES('revision',1000);
INSERT INTO "marks" VALUES('snapshot','{"now": 1804493700, "since": 1804492800, "event_count": 9, "last_event": "old8", "orders": [{"order": {"order": "007", "product": "tile", "quantity": 2.0, "release": null, "due": "2027-03-08T13:00:00+00:00", "weight": null, "priority": "high", "skip": ""}, "arrival": 1804492800, "steps": [{"process": "cut", "visit": 1, "running": [], "made": 0, "lots": 0, "ended": null, "pin": ["saw-2", 1804495440], "failed": 0, "pinned": 1804493640}], "closed": null, "cancelled": false, "changed": {"quantity": 1804493700}}, {"order": {"order": "lots", "product": "red", "quantity": 10.0, "release": null, "due": null, "weight": null, "priority": null, "skip": ""}, "arrival": 1804492860, "steps": [{"process": "paint", "visit": 1, "running": [{"number": 1, "machine": "booth", "quantity": 4.0, "start": 1804493580, "timed": 1804493580, "left": 240}], "made": 0, "lots": 1, "ended": null, "pin": null, "failed": 0, "pinned": 0}], "closed": null, "cancelled": false, "changed": {}}], "stations": {"saw-1": {"family": null, "busy_until": null, "down_since": null, "back_at": null, "changed": 1804492860, "standard": null}, "booth": {"family": "red", "busy_until": null, "down_since": null, "back_at": null, "changed": 1804493580, "standard": 240}, "oven": {"family": null, "busy_until": null, "down_since": 1804493640, "back_at": 1804499040, "changed": 1804493640, "standard": null}}, "totals": {"operations_done": 1, "orders_done": 1, "orders_late": 1, "weighted_tardiness": 420.0, "tardiness": 420, "earliness": 0, "flow_time": 720, "breakdowns": 1}, "timings": [["cut", "saw-1", 1, 600, 660, 1.1, 1.2100000000000002]], "history": [{"kind": "completed", "machine": "saw-1", "start": 1804492860, "end": 1804493520, "order": "done", "process": "cut", "visit": 1, "lot": 1, "family": null, "late": true}]}');
CREATE TABLE shops (after_event INTEGER PRIMARY KEY, shop TEXT NOT NULL);
INSERT INTO "shops" VALUES(0,'{"name":"workshop","setups":{"colours":{"default":15.0,"time":{"red":{"white":30.0}},"cost":{"red":{"white":2.5}}}},"machines":{"saw-1":{},"saw-2":{},"oven":{"capacity":2},"booth":{"setups":"colours","initial_family":"red"}},"processes":{"cut":{"machines":{"saw-1":{"duration":10.0},"saw-2":{"duration":20.0}}},"bake":{"after":["cut"],"machines":{"oven":{"duration":60.0}}},"paint":{"after":["bake"],"machines":{"booth":{"rate":1.0}}}},"products":{"plank":{"processes":["cut"]},"tile":{"processes":["cut","bake"]},"red":{"family":"red","processes":["paint"],"split":{"max_lots":3,"min_lot":2.0}},"white":{"family":"white","processes":["paint"]},"twice":{"route":[{"process":"cut"},{"process":"bake"},{"process":"cut"}]}}}');
COMMIT;
PRAGMA application_id = 1634628710;
PRAGMA user_version = 1;
