//! Work on several inputs: merging and comparing.

use scene_core::{CompareOptions, Context, Difference, Fields, Matching, Report, Scene};

use crate::{Converter, Error, Input, Output, Profile, ReadOptions, Result, Summary};

impl Converter {
    /// Joins models of any formats into one file, each under a root named after its file, lined up
    /// by their georeferences as [`Scene::merge`] does. The selection and the operations apply to
    /// the whole.
    ///
    /// # Errors
    /// As for [`Converter::read`] and [`Converter::write`]. The error names the input that failed.
    pub fn merge<'a>(
        &self,
        inputs: impl IntoIterator<Item = impl Into<Input<'a>>>,
        output: impl Into<Output<'a>>,
    ) -> Result<Summary> {
        let inputs: Vec<Input<'_>> = inputs.into_iter().map(Into::into).collect();
        let target = self.target(output.into(), &inputs)?;
        let each = ReadOptions {
            selection: Default::default(),
            lods: 0,
            ..self.options_for(&target.format.profile())
        };
        let (mut scene, mut context) = (Scene::new(), self.context());
        let mut profiles = Vec::new();
        for (number, input) in (1..).zip(inputs) {
            let (mut model, profile) = self.read_one_of_many(input, number, &each, &mut context)?;
            let stem = input.name().and_then(|name| name.file_stem());
            let name = stem
                .map_or_else(|| format!("model {number}"), |stem| stem.to_string_lossy().into());
            crate::placing::line_up(&scene, &mut model, &name, &mut context.report);
            scene.merge(model, &name, &mut context.report);
            profiles.push(profile);
        }
        self.warn_of_read_options(&profiles, &mut context.report);
        self.operate(&mut scene, &self.read_options, &mut context)?;
        self.anchor(&mut scene, &target.format.profile(), &mut context.report);
        self.finish(&scene, target, context)
    }

    /// What differs between two models of any formats, as [`scene_core::compare`] finds it, with
    /// the report of reading both.
    ///
    /// # Errors
    /// If the tolerance is not a length, neither model has the property to match by, or as for
    /// [`Converter::read`].
    pub fn diff<'a>(
        &self,
        before: impl Into<Input<'a>>,
        after: impl Into<Input<'a>>,
        options: &CompareOptions,
    ) -> Result<(Vec<Difference>, Report)> {
        check_tolerance(options)?;
        let definitions = self.read_options.definitions && options.exact;
        let each = ReadOptions { definitions, ..self.read_options.clone() };
        let mut context = self.context();
        let mut read = |input: Input<'_>, number: usize| -> Result<(Scene, Profile)> {
            let (mut scene, profile) = self.read_one_of_many(input, number, &each, &mut context)?;
            let operated = self.operate(&mut scene, &each.left_by(&profile), &mut context);
            operated.map_err(|cause| blame(input, number, cause))?;
            crate::check_drawable(&scene, &self.limits).map(|()| (scene, profile))
        };
        let ((before, old), (after, new)) = (read(before.into(), 1)?, read(after.into(), 2)?);
        self.warn_of_read_options(&[old, new], &mut context.report);
        Ok((compare(&before, &after, options, &context)?, context.report))
    }

    /// Reads an input without operations, and adds its report to that of `whole`.
    fn read_one_of_many(
        &self,
        input: Input<'_>,
        number: usize,
        options: &ReadOptions,
        whole: &mut Context,
    ) -> Result<(Scene, Profile)> {
        let read = self.load(input).and_then(|(loaded, mut context)| {
            let scene = loaded.read(loaded.open(&context)?.as_deref(), options, &mut context)?;
            whole.report.append(context.report);
            Ok((scene, loaded.format.profile()))
        });
        read.map_err(|cause| blame(input, number, cause))
    }
}

pub(crate) fn check_tolerance(&CompareOptions { tolerance, .. }: &CompareOptions) -> Result<()> {
    if tolerance.is_finite() && tolerance >= 0.0 {
        return Ok(());
    }
    Err(Error::InvalidOption(format!("the tolerance is {tolerance} m; give a length")))
}

/// Fails if neither scene has the property to match by.
pub(crate) fn compare(
    before: &Scene,
    after: &Scene,
    options: &CompareOptions,
    context: &Context,
) -> Result<Vec<Difference>> {
    if let Matching::Property(name) = &options.matching {
        Fields::new(before).find(name).or_else(|_| Fields::new(after).find(name))?;
    }
    Ok(scene_core::compare_with(before, after, options, context)?)
}

fn blame(input: Input<'_>, number: usize, cause: Error) -> Error {
    if matches!(cause, Error::Read { .. }) {
        return cause;
    }
    let name =
        input.name().map_or_else(|| format!("input {number}"), |path| path.display().to_string());
    Error::Input { name, cause: Box::new(cause) }
}
