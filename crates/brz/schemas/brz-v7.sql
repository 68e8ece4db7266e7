-- Nextspace BRZ, version 7: the database `model.db`. Spelling and letter case are the format's own.
-- References between tables are conventions only. docs/formats/brz.md explains the columns.

PRAGMA application_id = 1112687682;
PRAGMA user_version = 7;

CREATE TABLE Attribute (
  id INTEGER PRIMARY KEY,
  category TEXT,
  name TEXT,
  dataType INT,
  pattern TEXT,
  displayName TEXT,
  description TEXT
);

CREATE TABLE Entity (
  internalID INTEGER PRIMARY KEY,
  name TEXT,
  prototype BOOLEAN,
  ID TEXT,
  typeid INTEGER,
  geohash TEXT,
  longitude DOUBLE PRECISION,
  latitude DOUBLE PRECISION,
  altitude DOUBLE PRECISION
);

CREATE TABLE EntityAttribute (
  entityID BIGINT,
  AttributeID BIGINT,
  StringValue TEXT,
  LongTextValue TEXT,
  NumericValue DOUBLE PRECISION
);

CREATE TABLE Geometry (
  id INTEGER PRIMARY KEY,
  type TEXT,
  persistentID TEXT,
  filepath TEXT,
  nverts INT,
  nfaces INT,
  nlines INT,
  minx DOUBLE PRECISION,
  miny DOUBLE PRECISION,
  minz DOUBLE PRECISION,
  maxx DOUBLE PRECISION,
  maxy DOUBLE PRECISION,
  maxz DOUBLE PRECISION,
  size DOUBLE PRECISION,
  hash INTEGER,
  hashVersion SMALLINT,
  data VARBINARY
);

CREATE TABLE ParentRelationship (
  parentID BIGINT,
  childID BIGINT,
  childNumber INT,
  px DOUBLE PRECISION,
  py DOUBLE PRECISION,
  pz DOUBLE PRECISION,
  qx DOUBLE PRECISION,
  qy DOUBLE PRECISION,
  qz DOUBLE PRECISION,
  qw DOUBLE PRECISION,
  sx DOUBLE PRECISION,
  sy DOUBLE PRECISION,
  sz DOUBLE PRECISION
);

CREATE TABLE PrototypeRelationship (
  instanceID BIGINT,
  prototypeID BIGINT
);

CREATE TABLE GeometryMaterial (
  id INTEGER PRIMARY KEY,
  geometryID BIGINT,
  path TEXT,
  materialReference TEXT
);

CREATE TABLE GeometryRemoteURL (
  geometryID BIGINT PRIMARY KEY,
  url TEXT
);

CREATE TABLE EntityRemoteURL (
  entityID BIGINT PRIMARY KEY,
  url TEXT
);

CREATE TABLE AccountSettings (
  accountID TEXT,
  accountName TEXT,
  environment TEXT
);

CREATE TABLE Parameter (
  name TEXT PRIMARY KEY,
  value TEXT
);

CREATE TABLE Component (
  id INTEGER PRIMARY KEY,
  name TEXT,
  rootEntityID BIGINT
);

CREATE TABLE EntityLOD (
  id INTEGER PRIMARY KEY,
  entityID BIGINT,
  geometryID BIGINT,
  level INT,
  LODCategory TEXT,
  LODGroup TEXT
);

CREATE TABLE EntityType (
  internalid INTEGER PRIMARY KEY,
  id TEXT,
  name TEXT,
  description TEXT,
  isStrictSchema INTEGER
);

CREATE TABLE SchemaAttribute (
  id INTEGER PRIMARY KEY,
  typeID INTEGER,
  attributeID INTEGER,
  attributeNumber INTEGER
);

CREATE UNIQUE INDEX IDX_Geometry_FilePath ON Geometry (filepath);
CREATE UNIQUE INDEX UIDX_Geometry_Material ON GeometryMaterial (geometryID, path);
CREATE INDEX IDX_Geometry_Hash ON Geometry (hash);
CREATE UNIQUE INDEX IDX_Entity_ID ON Entity (ID);
