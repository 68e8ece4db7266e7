//! Adds OFF, with triangles only. `cargo run --example off_format -- model.frag model.off`

use sceneport::scene_core::{Context, Geometry, Mesh, Node, Scene, Topology};
use sceneport::*;

pub(crate) struct Off;

impl FileFormat for Off {
    fn profile(&self) -> Profile {
        Profile::new("OFF", &["off"])
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        source.bytes().starts_with(b"OFF")
    }

    fn read(&self, source: &Source<'_>, _: &ReadOptions, _: &mut Context) -> Result<Scene> {
        let words = str::from_utf8(source.bytes()).map_err(Error::other)?.split_whitespace();
        let numbers: Result<Vec<f64>, _> = words.skip(1).map(str::parse).collect();
        let (numbers, damaged) = (numbers.map_err(Error::other)?, "not an OFF file of triangles");
        let [count, faces, _, rest @ ..] = &numbers[..] else { return Err(Error::other(damaged)) };
        let (points, rest) = rest.split_at(((3.0 * count) as usize).min(rest.len()));
        let rows = rest.chunks(4).map(|row| row.strip_prefix(&[3.0]).ok_or(Error::other(damaged)));
        let indices = rows.collect::<Result<Vec<_>>>()?.concat().into_iter().map(|at| at as u32);
        let (shape, at) =
            Geometry::from_far_points(Topology::Triangles, points.as_chunks().0, indices.collect());
        let is_whole = shape.element_count() as f64 == *faces;
        let mut scene = Scene::new();
        let mesh = Mesh::new(scene.add_geometry(shape));
        scene.add_node(None, Node::default().with_transform(at).with_mesh(mesh));
        is_whole.then_some(scene).ok_or(Error::other(damaged))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink,
        _: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        scene.report_unheld(self.profile().holds, &mut context.report);
        let all = Vec::from_iter(scene.triangles());
        sink.write_main(|out| {
            writeln!(out, "OFF\n{} {} 0", 3 * all.len(), all.len())?;
            all.iter().flatten().try_for_each(|[x, y, z]| writeln!(out, "{x} {y} {z}"))?;
            let mut firsts = (0..3 * all.len()).step_by(3);
            Ok(firsts.try_for_each(|at| writeln!(out, "3 {at} {} {}", at + 1, at + 2))?)
        })
    }
}

fn main() -> Result<()> {
    let [input, output] = [1, 2].map(|at| std::env::args().nth(at).unwrap_or_default());
    print!("{}", Converter::new().with_format(Off).convert(&input, &output)?.report);
    Ok(())
}
