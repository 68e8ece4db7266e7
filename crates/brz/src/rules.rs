//! Every rule of the format, with what to say when it is broken.

use crate::{Severity, Violation, WarningKind};

macro_rules! rules {
    ($($rule:ident $name:literal $severity:ident $(($kind:ident $(, $drops:ident)?))? $message:literal $remedy:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Rule {
            $($rule),*
        }

        impl Rule {
            pub(crate) fn severity(self) -> Severity {
                match self { $(Self::$rule => Severity::$severity),* }
            }

            /// The kind of warning that opening gives, if it gives one.
            pub(crate) fn warning_kind(self) -> Option<WarningKind> {
                match self { $(Self::$rule => None$(.or(Some(WarningKind::$kind)))?),* }
            }

            pub(crate) fn message(self) -> &'static str {
                match self { $(Self::$rule => $message),* }
            }

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }

            /// Whether reading gets past a breach by leaving something out.
            pub(crate) fn is_read_by_dropping(self) -> bool {
                match self { $(Self::$rule => false $($(|| stringify!($drops) == "drops")?)?),* }
            }

            pub(crate) fn violation(self, place: String) -> Violation {
                let remedy = match self { $(Self::$rule => $remedy),* };
                let (rule, message, remedy) = (self.name(), self.message().into(), remedy.into());
                Violation { severity: self.severity(), rule, place, message, remedy }
            }
        }
    };
}

const REPAIR: &str = "repair the archive";

rules! {
    SingleEntry "single-entry" Error (Container)
        "the ZIP file must hold only model.db, at its top level" "zip model.db alone, or save the archive again";
    FurtherFile "single-entry" Error (Container, drops)
        "the ZIP file must hold only model.db, and its other files are left out" "zip model.db alone, or save the archive again";
    Journal "rollback-journal" Warning
        "the database was left in WAL mode" "save the archive again";
    ApplicationId "application-id" Error (Container)
        "the database has no application id" REPAIR;
    Version "version" Error (Container)
        "only version 7 is documented, so columns are read by their names" REPAIR;
    Integrity "integrity" Error
        "SQLite finds the database corrupt" REPAIR;
    Table "tables" Error (Schema)
        "a table or column is missing, or is computed instead of stored" REPAIR;
    Index "indexes" Error
        "an index is missing or is not the format's" REPAIR;
    Extra "schema-extras" Warning (Schema, drops)
        "a table, column, view or trigger that is not the format's is ignored" "none is needed; repair leaves it out";
    CellType "cell-type" Error (BadRow, drops)
        "a cell has the wrong type or is NULL where it may not be" REPAIR;
    UniqueId "unique-ids" Error (BadRow, drops)
        "several rows have one id, and the first counts" REPAIR;
    Reference "references" Error (BadRow, drops)
        "a row names an id that is not there" REPAIR;
    Component "component" Error (Hierarchy)
        "there is no component, so the importer would find nothing" REPAIR;
    ComponentRoot "component" Error (Hierarchy)
        "a component's root has a parent or is another's root too, and is read once" REPAIR;
    OneParent "one-parent" Error (Hierarchy)
        "an entity has several parents, and the first counts" REPAIR;
    Cycle "no-cycle" Error (Hierarchy)
        "entities are their own ancestors, and the cycle was cut" REPAIR;
    Reachable "reachable" Error (Hierarchy)
        "no component leads to an entity, which is read as a further root" REPAIR;
    ChildNumber "child-numbers" Warning
        "siblings have the same number" REPAIR;
    Transform "transform" Error (Transform)
        "a transform has a missing part or a quaternion that is not of unit length" REPAIR;
    Prototype "no-prototypes" Warning
        "prototypes are deprecated" "repair the archive, which shares the geometry instead";
    Position "position" Error
        "longitude or latitude is missing or out of range" REPAIR;
    SourceId "unique-source-ids" Error
        "several entities have one source ID" REPAIR;
    Reserved "reserved-category" Error
        "the category Bruce belongs to the platform" "choose another category; repair renames it _Bruce";
    ReservedInExport "reserved-category" Warning
        "an export holds an attribute of the platform's own category Bruce" "none is needed for an export";
    DataType "data-type" Error
        "the data type is not one of 0 to 4" REPAIR;
    ValueColumn "value-column" Error
        "a value is not in the column that its type calls for" REPAIR;
    LongText "long-text" Warning
        "text of over 240 characters belongs in LongTextValue" REPAIR;
    Moment "iso-8601" Warning
        "a date or timestamp is not in ISO 8601 form, or is not in the calendar" "write it as 2026-07-27 or 2026-07-27T03:08:08Z";
    StrictSchema "strict-schema" Error
        "an entity has an attribute that its strict type does not list" "list it, as repair does, or remove the value";
    OneLevel "one-geometry-a-level" Error
        "an entity has several geometries for one category, level and group, and the server keeps one" REPAIR;
    Filepath "filepath-null" Error (Geometry)
        "filepath is set, so Nextspace would drop this shape without an error" REPAIR;
    NoData "geometry-data" Error
        "a geometry has neither data nor a URL" "export it again; repair leaves it out";
    UrlAndData "remote-url" Error
        "a geometry has both data and a URL" REPAIR;
    Zlib "zlib" Error
        "the data is not a zlib stream" "repair the archive, which compresses a plain GLB and leaves out anything else";
    Glb "glb" Error
        "the data is not a GLB that can be checked" "export it again as plain, self-contained glTF; repair leaves it out";
    GlbMaterial "glb-material" Error
        "every primitive needs a material, and one of them pbrMetallicRoughness" REPAIR;
    GlbNormals "glb-normals" Error
        "every primitive needs normals" REPAIR;
    GlbTriangles "glb-triangles" Error
        "every primitive must be indexed triangles" REPAIR;
    Hash "hash" Error
        "hash is not the CRC-32 of the GLB, or hashVersion is not 1" REPAIR;
    ClientHash "hash" Warning
        "hash is the CRC-32 of the compressed data, as Nextspace's client has it" REPAIR;
    SharedHash "distinct-hashes" Error
        "different geometries have one hash, so the server would merge them" REPAIR;
    RepeatedGeometry "distinct-hashes" Warning
        "the same geometry is stored twice" REPAIR;
    Measures "geometry-measures" Warning
        "size, counts or bounds are not those of the GLB" REPAIR;
    Limit "limits" Error
        "checking stopped at a limit" "raise the limit";
}
