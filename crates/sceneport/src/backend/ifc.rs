//! IFC, as text or in a ZIP file.

use scene_core::{Content, Context, Scene};
use scene_ifc::Model;

use super::{report_faults, written};
use crate::{
    Error, FileFormat, FinishScene, Format, Info, OpenFile, Profile, ReadOptions, Result, Revision,
    Setting, Severity, Sink, Source, Transfer, Treatment, Violation, WriteOptions,
};

impl From<scene_ifc::Error> for Error {
    fn from(error: scene_ifc::Error) -> Self {
        match error {
            scene_ifc::Error::Scene(error) => error.into(),
            other => Self::other(other),
        }
    }
}

impl From<scene_ifc::Violation> for Violation {
    fn from(scene_ifc::Violation { rule, place, message, .. }: scene_ifc::Violation) -> Self {
        let remedy = rule.remedy().into();
        Self { severity: Severity::Error, rule: rule.name(), place, message, remedy }
    }
}

/// [`Format::Ifc`] or [`Format::IfcZip`]. They differ only in what they write.
pub(super) struct Ifc(pub(super) Format);

fn write_options(zip: bool) -> scene_ifc::WriteOptions {
    let mut options = scene_ifc::WriteOptions::default();
    options.zip = zip;
    options
}

impl FileFormat for Ifc {
    fn profile(&self) -> Profile {
        Profile {
            holds: &[
                Content::Hierarchy,
                Content::Names,
                Content::Guids,
                Content::Categories,
                Content::Properties,
                Content::Relations,
                Content::Definitions,
                Content::Instancing,
                Content::Lines,
                Content::Normals,
                Content::Materials,
                Content::Georeference,
            ],
            heeds: &[Setting::Tolerance],
            meshes_slowly: true,
            codes: scene_ifc::codes::ALL,
            ..self.0.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        self.0 == Format::Ifc && scene_ifc::is_ifc(source.bytes())
    }

    fn open<'a>(
        &self,
        source: &'a Source<'_>,
        context: &Context,
    ) -> Result<Option<Box<dyn OpenFile + 'a>>> {
        Ok(Some(Box::new(Model::from_bytes_in(source.bytes(), context)?)))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        _: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let options = write_options(self.0 == Format::IfcZip);
        sink.write_main(|out| Ok(scene_ifc::write(scene, out, &options, context)?))
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        let model = Model::from_bytes_in(source.bytes(), context)?;
        Ok(model.validate().into_iter().map(Into::into).collect())
    }
}

impl OpenFile for Model<'_> {
    fn to_scene(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        self.start_scene(source, options, context)?(context)
    }

    fn start_scene(
        &self,
        _: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<FinishScene> {
        let mut ifc_options = scene_ifc::ReadOptions::default();
        ifc_options.geometry = options.geometry;
        ifc_options.tolerance = options.tolerance;
        ifc_options.definitions = options.definitions;
        let draft = scene_ifc::to_draft(self, &ifc_options, context)?;
        Ok(Box::new(|context| Ok(draft.finish(context)?)))
    }

    fn transfer(
        &self,
        request: &Transfer<'_>,
        sink: &mut Sink<'_>,
        context: &mut Context,
    ) -> Result<Option<Treatment>> {
        if !matches!(request.target.format, Format::Ifc | Format::IfcZip) || !request.is_plain() {
            return Ok(None);
        }
        report_faults(self.validate(), context);
        let zip = request.target.format == Format::IfcZip;
        if zip == self.is_zipped() {
            sink.write_main(|out| {
                Ok(out.write_all(request.source.bytes()).map_err(scene_ifc::Error::Io)?)
            })?;
        } else {
            sink.write_main(|out| Ok(self.write_to(out, &write_options(zip), context)?))?;
        }
        Ok(Some(Treatment::Copied))
    }

    fn can_revise(&self) -> bool {
        true
    }

    fn revise(
        self: Box<Self>,
        change: Revision<'_>,
        _: &Source<'_>,
        _: &ReadOptions,
        context: &mut Context,
    ) -> Result<Vec<u8>> {
        let options = write_options(self.is_zipped());
        Ok(written(|out| match change {
            Revision::Set(edits) => scene_ifc::set(&self, edits, out, &options, context),
            Revision::Extract(picks) => scene_ifc::extract(&self, picks, out, &options, context),
        })?)
    }

    fn may_have_place(&self) -> bool {
        true
    }

    fn describe(&self, info: &mut Info) {
        info.version = self.schema().to_string();
        if let Some(unit) = self.length_unit() {
            let symbols = [
                ("METRE", "m"),
                ("CENTIMETRE", "cm"),
                ("MILLIMETRE", "mm"),
                ("FOOT", "ft"),
                ("INCH", "in"),
            ];
            let symbol = symbols.iter().find(|(name, _)| name.eq_ignore_ascii_case(&unit));
            info.units = symbol.map_or(unit, |&(_, symbol)| symbol.into());
        }
        info.count([("entities", self.entity_count())]);
    }
}
