//! Models a steam locomotive from primitives and booleans: `cargo run --example showcase -- loco.g`.

use std::f64::consts::{PI, TAU};

use brlcad_v5::solids::{Arb8, Ell, Epa, Part, Pipe, PipePoint, Rpc, Tgc, Tor};
use brlcad_v5::{Body, Builder, Expression, Matrix, Record, Result, Shader};

const GREEN: [u8; 3] = [24, 132, 96];
const RED: [u8; 3] = [206, 52, 44];
const BRASS: [u8; 3] = [240, 184, 60];
const COPPER: [u8; 3] = [214, 120, 66];
const IRON: [u8; 3] = [58, 62, 72];
const STEEL: [u8; 3] = [188, 196, 206];
const CREAM: [u8; 3] = [246, 236, 208];
const BLUE: [u8; 3] = [44, 104, 186];
const WOOD: [u8; 3] = [150, 104, 66];

const X: [f64; 3] = [1.0, 0.0, 0.0];
const Y: [f64; 3] = [0.0, 1.0, 0.0];
const Z: [f64; 3] = [0.0, 0.0, 1.0];
/// The height of the boiler's axis, and half the distance between the rails.
const BOILER: f64 = 2050.0;
const RAIL: f64 = 750.0;

#[derive(Default)]
struct Workshop {
    builder: Builder,
    solids: usize,
}

impl Workshop {
    fn solid(&mut self, body: impl Into<Body>) -> Result<Expression> {
        let body = body.into();
        self.solids += 1;
        let name = format!("{}{}.s", body.kind(), self.solids);
        self.builder.add(&name, body).map(|()| name.into())
    }

    fn cuboid(&mut self, min: [f64; 3], max: [f64; 3]) -> Result<Expression> {
        self.solid(Arb8::cuboid(min, max))
    }

    fn rod(
        &mut self,
        base: [f64; 3],
        axis: [f64; 3],
        length: f64,
        radius: f64,
    ) -> Result<Expression> {
        self.solid(Tgc::cylinder(base, axis.map(|part| part * length), radius))
    }

    fn region(&mut self, name: &str, color: [u8; 3], shape: Expression) -> Result<Expression> {
        self.builder
            .add_record(&Record::region(name, shape).with_color(color))
            .map(|()| name.into())
    }

    fn group(
        &mut self,
        name: &str,
        members: impl IntoIterator<Item = Expression>,
    ) -> Result<Expression> {
        self.builder.add_record(&Record::group(name, members)).map(|()| name.into())
    }

    fn boiler(&mut self) -> Result<Expression> {
        let barrel = self.rod([-1300.0, 0.0, BOILER], X, 3300.0, 680.0)?;
        let smokebox = self.rod([2000.0, 0.0, BOILER], X, 800.0, 720.0)?
            | self.solid(Epa::new([2800.0, 0.0, BOILER], [220.0, 0.0, 0.0], Y, [600.0; 2]))?
            | self.cuboid([2100.0, -420.0, 1300.0], [2700.0, 420.0, 1600.0])?;
        let funnel =
            (self.solid(Tgc::cone([2400.0, 0.0, 2700.0], [0.0, 0.0, 850.0], 190.0, 330.0))?
                | self.solid(Tor::new([2400.0, 0.0, 3550.0], Z, 320.0, 60.0))?)
                - self.solid(Tgc::cone([2400.0, 0.0, 2800.0], [0.0, 0.0, 900.0], 130.0, 290.0))?;
        let mut brass =
            self.solid(Part::new([900.0, 0.0, 2600.0], [0.0, 0.0, 330.0], 340.0, 300.0))?
                | self.solid(Part::new([-400.0, 0.0, 2650.0], [0.0, 0.0, 330.0], 190.0, 110.0))?
                | self.solid(Ell::sphere([3020.0, 0.0, BOILER], 90.0))?;
        for x in [-900.0, 200.0, 1500.0, 1980.0] {
            brass = brass | self.solid(Tor::new([x, 0.0, BOILER], X, 680.0, 35.0))?;
        }
        let parts = [
            self.region("barrel.r", GREEN, barrel.clone())?,
            self.region("smokebox.r", IRON, smokebox.clone())?,
            self.region("funnel.r", COPPER, funnel - smokebox.clone())?,
            self.region("fittings.r", BRASS, brass - barrel - smokebox)?,
        ];
        self.group("boiler", parts)
    }

    fn cab(&mut self) -> Result<Expression> {
        let mut walls = self.cuboid([-3000.0, -1050.0, 1350.0], [-1300.0, 1050.0, 3200.0])?
            - self.cuboid([-3100.0, -990.0, 1410.0], [-1360.0, 990.0, 3300.0])?
            - self.cuboid([-2650.0, -1100.0, 2350.0], [-1650.0, 1100.0, 2950.0])?;
        let mut panes = Expression::default();
        for y in [-680.0, 680.0] {
            let pane = self.rod([-1360.0, y, 2850.0], X, 60.0, 210.0)?;
            (walls, panes) = (walls - pane.clone(), panes | pane);
        }
        let roof = Rpc::new([-3200.0, 0.0, 3200.0], [2100.0, 0.0, 0.0], [0.0, 0.0, 330.0], 1180.0);
        let roof = self.solid(roof)?;
        let glass = Shader::new("glass").with("tr", 0.5);
        self.builder.add_record(
            &Record::region("panes.r", panes).with_color([170, 220, 250]).with_shader(&glass),
        )?;
        let parts = [
            self.region("walls.r", BLUE, walls)?,
            self.region("roof.r", CREAM, roof)?,
            "panes.r".into(),
        ];
        self.group("cab", parts)
    }

    fn wheel(&mut self) -> Result<()> {
        let tyre = (self.rod([0.0, -60.0, 0.0], Y, 120.0, 600.0)?
            | self.rod([0.0, -90.0, 0.0], Y, 30.0, 640.0)?)
            - self.rod([0.0, -100.0, 0.0], Y, 200.0, 540.0)?;
        let spoke = Tgc::cone([0.0; 3], [0.0, 0.0, 510.0], 45.0, 30.0);
        self.builder.add("spoke.s", spoke)?;
        let spokes = (0..12).map(|i| {
            Expression::placed("spoke.s", Matrix::from_rotation(Y, TAU * f64::from(i) / 12.0))
        });
        let centre = Expression::union_of(spokes)
            | (self.rod([0.0, -50.0, 0.0], Y, 100.0, 540.0)?
                - self.rod([0.0, -60.0, 0.0], Y, 120.0, 480.0)?)
            | self.rod([0.0, -70.0, 0.0], Y, 160.0, 140.0)?;
        let parts = [self.region("tyre.r", STEEL, tyre)?, self.region("spokes.r", RED, centre)?];
        self.group("wheel", parts).map(drop)
    }

    /// What is the same on the left and on the right.
    fn side(&mut self) -> Result<()> {
        self.wheel()?;
        let mut rods = self.cuboid([-2000.0, 860.0, 330.0], [800.0, 900.0, 430.0])?
            | self.solid(Part::new([800.0, 920.0, 380.0], [1150.0, 0.0, 440.0], 55.0, 45.0))?;
        let mut parts = Vec::new();
        for x in [-2000.0, -600.0, 800.0] {
            parts.push(Expression::placed("wheel", Matrix::from_translation([x, RAIL, 600.0])));
            rods = rods | self.rod([x, 780.0, 380.0], Y, 150.0, 85.0)?;
        }
        parts.push(Expression::placed(
            "wheel",
            Matrix::from_translation([2650.0, RAIL, 300.0]) * Matrix::from_scale(0.5),
        ));
        let cylinder = self.rod([1900.0, 880.0, 930.0], X, 800.0, 270.0)?;
        let corners = [
            [900.0, 200.0, 2850.0],
            [900.0, 790.0, 2650.0],
            [2300.0, 830.0, 2200.0],
            [2300.0, 880.0, 1150.0],
        ];
        let pipe =
            self.solid(Pipe::new(corners.map(|at| PipePoint::new(at, 0.0, 90.0, 220.0)).into()))?;
        let buffer = self.rod([3250.0, 700.0, 1130.0], X, 220.0, 70.0)?
            | self.rod([3470.0, 700.0, 1130.0], X, 50.0, 170.0)?;
        let rail = self.cuboid([-3800.0, RAIL - 40.0, -140.0], [4400.0, RAIL + 40.0, 0.0])?;
        for (name, color, shape) in [
            ("rods.r", BRASS, rods),
            ("cylinder.r", BLUE, cylinder),
            ("steam_pipe.r", COPPER, pipe),
            ("buffer.r", STEEL, buffer),
            ("rail.r", STEEL, rail),
        ] {
            parts.push(self.region(name, color, shape)?);
        }
        self.group("side", parts).map(drop)
    }

    fn locomotive(&mut self) -> Result<()> {
        self.side()?;
        let frame = self.cuboid([-3100.0, -1100.0, 1260.0], [3150.0, 1100.0, 1350.0])?
            | self.cuboid([3150.0, -1100.0, 930.0], [3250.0, 1100.0, 1350.0])?;
        let chassis = self.cuboid([-2900.0, -560.0, 450.0], [3150.0, 560.0, 1260.0])?;
        let sleeper = self.cuboid([-130.0, -1250.0, -260.0], [130.0, 1250.0, -140.0])?;
        self.region("sleeper.r", WOOD, sleeper)?;
        let mirror =
            Matrix::from_rotation(Z, PI) * Matrix::from_columns([X.map(|x| -x), Y, Z, [0.0; 3]]);
        let mut parts =
            vec![self.boiler()?, self.cab()?, "side".into(), Expression::placed("side", mirror)];
        parts.extend([
            self.region("frame.r", RED, frame)?,
            self.region("chassis.r", IRON, chassis)?,
        ]);
        let along = |i| Matrix::from_translation([-3550.0 + 700.0 * f64::from(i), 0.0, 0.0]);
        parts.extend((0..12).map(|i| Expression::placed("sleeper.r", along(i))));
        self.group("locomotive", parts).map(drop)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: showcase OUT.g")?;
    let mut workshop = Workshop::default();
    workshop.builder.global_mut().title = "Steam locomotive".into();
    workshop.locomotive()?;
    Ok(workshop.builder.save(path)?)
}
