//! Warning of options that can have no effect.

use scene_core::{Report, Tolerance};

use crate::{Converter, Profile, Setting, UpAxis, codes};

impl Converter {
    /// Warns of each option that is set, and that none of the inputs' formats acts on.
    pub(crate) fn warn_of_read_options(&self, inputs: &[Profile], report: &mut Report) {
        let options = &self.read_options;
        let settings = [
            (
                Setting::Tolerance,
                options.tolerance != Tolerance::default(),
                "the quality",
                "has no curved shapes",
            ),
            (
                Setting::Air,
                options.air && options.geometry,
                "the choice of air",
                "has no air regions",
            ),
            (
                Setting::Undrawn,
                options.undrawn && options.geometry,
                "the choice of undrawn regions",
                "has none",
            ),
            (
                Setting::Densities,
                options.density_table.is_some(),
                "the table of densities",
                "takes none",
            ),
            (Setting::Unit, options.unit != 1.0, "the unit", "defines its own"),
            (Setting::UpAxis, options.up_axis != UpAxis::Y, "the up axis", "defines its own"),
            (Setting::Files, self.files_in.is_some(), "the folder for named files", "names none"),
        ];
        for (setting, is_set, what, why) in settings {
            if is_set && !inputs.iter().any(|input| input.heeds.contains(&setting)) {
                for Profile { name, .. } in inputs {
                    warn(report, &format!("{what} was ignored, as {name} {why}"));
                }
            }
        }
    }

    /// The same for the output's format. `can_repair` says whether this conversion is one that mends.
    pub(crate) fn warn_of_write_options(
        &self,
        output: &Profile,
        can_repair: bool,
        report: &mut Report,
    ) {
        let options = &self.write_options;
        let settings = [
            (Setting::GpuInstancing, options.gpu_instancing, "GPU instancing"),
            (Setting::Web, options.web, "writing for the web"),
            (Setting::Compression, options.compress, "compression"),
            (Setting::OutputUpAxis, options.up_axis != UpAxis::Y, "the output's up axis"),
            (Setting::KeepOrigin, options.keep_origin, "keeping the origin"),
            (Setting::Split, options.split, "splitting"),
            #[cfg(feature = "mesh")]
            (Setting::OutputUnit, options.mesh.unit.is_some(), "the output's unit"),
            #[cfg(feature = "mesh")]
            (Setting::Text, options.mesh.text, "writing as text"),
        ];
        for (setting, is_set, what) in settings {
            if is_set && !output.heeds.contains(&setting) {
                warn(report, &format!("{what} applies only to {}", self.formats_heeding(setting)));
            }
        }
        #[cfg(feature = "web")]
        if options.properties != Default::default()
            && output.format != crate::Format::Tiles
            && !(options.web && output.format.is_gltf())
        {
            warn(
                report,
                "the place for properties applies only to 3D Tiles, and to glTF for the web",
            );
        }
        if self.repair && !can_repair {
            let formats = self.formats_heeding(Setting::Repair);
            warn(
                report,
                &format!("repair applies only to {formats} that stays so, with no other option"),
            );
        }
    }

    fn formats_heeding(&self, setting: Setting) -> String {
        // GLB is glTF too.
        let counts = |profile: &Profile| {
            profile.heeds.contains(&setting) && profile.format != crate::Format::Glb
        };
        let names = self.formats.list(|profile| counts(&profile).then_some(profile.name));
        if names.is_empty() { "formats that this build lacks".into() } else { names }
    }
}

fn warn(report: &mut Report, message: &str) {
    report.record_as(codes::OPTION_IGNORED, message, "", 1);
}
