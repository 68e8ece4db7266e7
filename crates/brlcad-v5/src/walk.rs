//! Walking a tree from its top down to its regions, by BRL-CAD's rules.

use std::ops::Range;
use std::sync::Arc;

use bstr::{BStr, ByteSlice};
use foldhash::HashSet;

use crate::chain::Chain;
use crate::limits::enforce;
use crate::{Database, Expression, Global, Kind, Matrix, Object, ObjectId, Operator, Result};
use crate::{Shader, Token, Warning, WarningKind};

/// The part that an [`Instance`] plays in its tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Role {
    /// A combination above the regions. Its members follow it in the walk.
    Group,
    /// The first region on its path. The walk does not enter it.
    Region,
    /// A primitive outside any region, which BRL-CAD treats as a region of its own.
    Solid,
}

/// One placed group, region or loose primitive.
#[derive(Debug, Clone)]
pub struct Instance<'a> {
    object: Object<'a>,
    role: Role,
    depth: usize,
    token: usize,
    local_matrix: Matrix,
    inherited: Inherited<'a>,
    region_id: i64,
    air_code: i64,
    cuts: Chain<Cut<'a>>,
}

/// What a group hands down to its members.
#[derive(Debug, Clone, Default)]
struct Inherited<'a> {
    path: Chain<&'a BStr>,
    matrix: Matrix,
    color: Option<[u8; 3]>,
    color_is_locked: bool,
    shader: Option<Arc<Shader>>,
    shader_is_locked: bool,
}

/// A boolean operation of a group, which falls on the regions below it.
#[derive(Debug, Clone)]
pub struct Cut<'a> {
    group: Object<'a>,
    depth: usize,
    operator: Operator,
    expression: Arc<Expression>,
    operand: Range<usize>,
}

impl<'a> Cut<'a> {
    /// The group whose expression holds the operation.
    pub fn group(&self) -> Object<'a> {
        self.group
    }

    /// The [depth](Instance::depth) of that group.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Subtraction or intersection. An exclusive or subtracts each side from the other.
    pub fn operator(&self) -> Operator {
        self.operator
    }

    /// The other operand, in postfix order and in the coordinates of the group.
    pub fn operand(&self) -> &[Token] {
        &self.expression.tokens()[self.operand.clone()]
    }
}

impl<'a> Instance<'a> {
    /// The object that is placed.
    pub fn object(&self) -> Object<'a> {
        self.object
    }

    /// Whether it is a group, a region or a loose primitive.
    pub fn role(&self) -> Role {
        self.role
    }

    /// How many groups lie above it. Its parent is the latest instance that is one less deep.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Its position among the [tokens](Expression::tokens) of its parent; 0 for the top.
    pub fn token(&self) -> usize {
        self.token
    }

    /// The names from the top down to the object.
    pub fn path(&self) -> Vec<&'a BStr> {
        let mut names: Vec<_> = self.inherited.path.iter().copied().collect();
        names.reverse();
        names
    }

    /// From the object's coordinates to those of the top.
    pub fn matrix(&self) -> Matrix {
        self.inherited.matrix
    }

    /// From the object's coordinates to those of its parent.
    pub fn local_matrix(&self) -> Matrix {
        self.local_matrix
    }

    /// Its own or inherited colour, or else the colour table's. BRL-CAD renders `None` white.
    pub fn color(&self) -> Option<[u8; 3]> {
        self.inherited.color
    }

    /// Its own or inherited shader, with macros expanded. BRL-CAD renders `None` as plastic.
    pub fn shader(&self) -> Option<&Shader> {
        self.inherited.shader.as_deref()
    }

    /// Whether BRL-CAD's renderer shows it, as far as [its shader](Shader::is_drawn) decides.
    pub fn is_drawn(&self) -> bool {
        self.shader().is_none_or(Shader::is_drawn)
    }

    /// The id of a region; otherwise 0.
    pub fn region_id(&self) -> i64 {
        self.region_id
    }

    /// The air code of a region; otherwise 0. BRL-CAD leaves air out unless it is asked for.
    pub fn air_code(&self) -> i64 {
        self.air_code
    }

    /// The operations of groups above that shape this instance, nearest first.
    pub fn cuts(&self) -> impl Iterator<Item = &Cut<'a>> {
        self.cuts.iter()
    }
}

/// An iterator over the instances of a tree, each group before its members.
///
/// Members that are missing, unusable or their own ancestors are skipped, and noted in
/// [`warnings`](Self::warnings). The only errors are exceeded limits, which end the walk.
#[derive(Debug)]
pub struct Walk<'a> {
    database: &'a Database<'a>,
    global: Global,
    top: Option<Object<'a>>,
    top_name: &'a BStr,
    groups: Vec<OpenGroup<'a>>,
    on_path: HashSet<ObjectId>,
    visits: usize,
    warnings: Vec<Warning>,
    warned: HashSet<(ObjectId, usize)>,
}

#[derive(Debug)]
struct OpenGroup<'a> {
    object: Object<'a>,
    inherited: Inherited<'a>,
    expression: Arc<Expression>,
    starts: Vec<usize>,
    /// The last token of each subtree still to visit, and the cuts that fall on it.
    pending: Vec<(usize, Chain<Cut<'a>>)>,
}

impl Database<'_> {
    /// Walks the tree under `top`.
    ///
    /// # Errors
    /// If no object has this name. The walk itself gives an error when it passes a limit.
    pub fn walk(&self, top: impl AsRef<[u8]>) -> Result<Walk<'_>> {
        let top = self.object(top)?;
        Ok(Walk {
            database: self,
            global: self.global(),
            top: Some(top),
            top_name: top.name(),
            groups: Vec::new(),
            on_path: HashSet::default(),
            visits: 0,
            warnings: Vec::new(),
            warned: HashSet::default(),
        })
    }
}

impl<'a> OpenGroup<'a> {
    /// The token of the next member that is shown, as opposed to only cutting others.
    fn next_member(&mut self, depth: usize) -> Option<(usize, Chain<Cut<'a>>)> {
        loop {
            let (end, cuts) = self.pending.pop()?;
            let operator = match self.expression.tokens()[end] {
                Token::Member(_) => return Some((end, cuts)),
                Token::Complement => continue,
                Token::Operator(operator) => operator,
            };
            let (left, right) = (self.starts[end - 1] - 1, end - 1);
            let cut_by = |operator, last: usize| {
                let (expression, operand) = (self.expression.clone(), self.starts[last]..last + 1);
                cuts.push(Cut { group: self.object, depth, operator, expression, operand })
            };
            match operator {
                Operator::Union => self.pending.extend([(right, cuts.clone()), (left, cuts)]),
                Operator::Xor => self.pending.extend([
                    (right, cut_by(Operator::Subtraction, left)),
                    (left, cut_by(Operator::Subtraction, right)),
                ]),
                _ => self.pending.push((left, cut_by(operator, right))),
            }
        }
    }
}

impl<'a> Walk<'a> {
    /// What was skipped so far, each cause once.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn advance(&mut self) -> Result<Option<Instance<'a>>> {
        if let Some(top) = self.top.take() {
            return self.enter(top, Matrix::IDENTITY, Chain::default());
        }
        while let Some(depth) = self.groups.len().checked_sub(1) {
            let group = &mut self.groups[depth];
            let Some((index, cuts)) = group.next_member(depth) else {
                self.on_path.remove(&group.object.id());
                self.groups.pop();
                continue;
            };
            let (parent, expression) = (group.object, group.expression.clone());
            let Token::Member(member) = &expression.tokens()[index] else { continue };
            self.spend(1)?;
            let (kind, problem) = match self.database.get(&member.name) {
                None => (WarningKind::MissingMember, "does not exist"),
                Some(o) if self.on_path.contains(&o.id()) => {
                    (WarningKind::Cycle, "contains itself")
                }
                Some(object) => match self.enter(object, member.placement(), cuts)? {
                    None => continue,
                    Some(instance) => return Ok(Some(Instance { token: index, ..instance })),
                },
            };
            let name = member.name.as_bstr();
            self.warn(kind, parent, index, || format!("its member {name:?} {problem}"));
        }
        Ok(None)
    }

    fn enter(
        &mut self,
        object: Object<'a>,
        local_matrix: Matrix,
        cuts: Chain<Cut<'a>>,
    ) -> Result<Option<Instance<'a>>> {
        if !object.kind().is_geometry() {
            self.warn(WarningKind::UnusableMember, object, usize::MAX, || {
                "it is not geometry".into()
            });
            return Ok(None);
        }
        let mut inherited = self.groups.last().map(|g| g.inherited.clone()).unwrap_or_default();
        inherited.path = inherited.path.push(object.name());
        inherited.matrix = inherited.matrix * local_matrix;
        let (role, depth) = (Role::Solid, self.groups.len());
        let mut instance = Instance {
            object,
            role,
            depth,
            token: 0,
            local_matrix,
            inherited,
            region_id: 0,
            air_code: 0,
            cuts,
        };
        if object.kind() == Kind::Combination {
            self.apply_attributes(&mut instance);
        }
        if instance.role != Role::Group {
            let color = &mut instance.inherited.color;
            *color = color.or_else(|| self.global.color_of(instance.region_id));
        } else if !self.open(&instance)? {
            return Ok(None);
        }
        Ok(Some(instance))
    }

    fn apply_attributes(&self, instance: &mut Instance<'a>) {
        let attributes = instance.object.standard_attributes();
        let inherited = &mut instance.inherited;
        if let Some(color) = attributes.color().filter(|_| !inherited.color_is_locked) {
            (inherited.color, inherited.color_is_locked) = (Some(color), attributes.inherit());
        }
        let shader = attributes.shader().filter(|_| !inherited.shader_is_locked);
        if let Some(shader) = shader.and_then(|text| self.database.shader(text)) {
            inherited.shader = Some(Arc::new(shader));
            inherited.shader_is_locked = attributes.inherit();
        }
        instance.role = if attributes.is_region() { Role::Region } else { Role::Group };
        if instance.role == Role::Region {
            (instance.region_id, instance.air_code) =
                (attributes.region_id(), attributes.air_code());
        }
    }

    /// Starts on a group's members. Gives `false` if they cannot be decoded.
    fn open(&mut self, group: &Instance<'a>) -> Result<bool> {
        let object = group.object;
        let expression = match object.combination() {
            Ok(combination) => Arc::new(combination.expression),
            Err(error) => {
                self.warn(WarningKind::UnusableMember, object, usize::MAX, || error.to_string());
                return Ok(false);
            }
        };
        let limit = ("max_depth", self.database.limits().max_depth);
        enforce(self.groups.len() + 1, limit, || format!("the depth of {:?}", self.top_name))?;
        // Operands that only cut are not visited, but they do have to be decoded each time.
        self.spend(expression.operands().filter(|(op, _)| *op != Operator::Union).count())?;
        if expression.tokens().contains(&Token::Complement) {
            let message = || "it takes a complement, which BRL-CAD cannot evaluate".into();
            self.warn(WarningKind::UnusableMember, object, usize::MAX, message);
        }
        let starts = expression.subtree_starts();
        let pending =
            Vec::from_iter(starts.len().checked_sub(1).map(|end| (end, group.cuts.clone())));
        let inherited = group.inherited.clone();
        self.on_path.insert(object.id());
        self.groups.push(OpenGroup { object, inherited, expression, starts, pending });
        Ok(true)
    }

    fn spend(&mut self, visits: usize) -> Result<()> {
        self.visits += visits;
        let limit = ("max_instances", self.database.limits().max_instances);
        enforce(self.visits, limit, || format!("the number of instances in {:?}", self.top_name))
    }

    fn warn(&mut self, kind: WarningKind, at: Object<'_>, key: usize, text: impl Fn() -> String) {
        if self.warned.insert((at.id(), key)) {
            self.warnings.push(Warning::new(kind, at.name(), text()));
        }
    }
}

impl<'a> Iterator for Walk<'a> {
    type Item = Result<Instance<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.groups.clear()).transpose()
    }
}
