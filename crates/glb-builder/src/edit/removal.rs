//! Working out what goes, cutting the references to it, and renumbering the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::parts::forget_old_mesh;
use super::references::{Reference, STANDARD, is_understood};
use super::{Editor, unknown};
use crate::tree::Tree;
use crate::{Array, Warning, WarningKind, schema};

/// What is left out if nothing uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sweep {
    Nothing,
    /// Accessors and buffer views.
    Data,
    Everything,
}

/// A mark for each element of each array.
struct Marks([Vec<bool>; Array::ALL.len()]);

impl Marks {
    fn has(&self, array: Array, index: usize) -> bool {
        self.0[array as usize].get(index) == Some(&true)
    }

    /// Returns whether the mark is new.
    fn add(&mut self, array: Array, index: usize) -> bool {
        let marks = &mut self.0[array as usize];
        if marks.len() <= index {
            marks.resize(index + 1, false);
        }
        !std::mem::replace(&mut marks[index], true)
    }
}

/// The removals from one copy of an editor's JSON.
pub(super) struct Removal<'editor> {
    editor: &'editor Editor<'editor>,
    gone: Marks,
    /// For each array, how many elements an unknown extension holds to their indices.
    pinned: [usize; Array::ALL.len()],
    /// For each unknown extension, the numbers that may be indices.
    suspects: BTreeMap<String, BTreeSet<usize>>,
    pub(super) warnings: Vec<Warning>,
}

impl<'editor> Removal<'editor> {
    /// Cuts all references to what was removed, and to what that leaves without a purpose.
    pub(super) fn start(editor: &'editor Editor<'editor>, file: &mut Tree) -> Self {
        let mut removal = Self {
            editor,
            gone: Marks(Array::ALL.map(|_| Vec::new())),
            pinned: [0; Array::ALL.len()],
            suspects: BTreeMap::new(),
            warnings: Vec::new(),
        };
        editor.removed.iter().for_each(|&(array, index)| _ = removal.gone.add(array, index));
        for &(mesh, number) in editor.dropped_primitives.iter().rev() {
            let primitives = file.at(&format!("meshes/{mesh}/primitives")).and_then(Tree::items);
            if let Some(primitives) = primitives.filter(|primitives| number < primitives.len()) {
                primitives.remove(number);
                if primitives.is_empty() {
                    removal.gone.add(Array::Meshes, mesh);
                }
            }
        }
        removal.remove_descendants(file);
        removal.pin(file);
        removal.cut(file);
        if editor.sweep == Sweep::Everything {
            // Channels go with the unused nodes first, and only then is their data unused.
            removal.sweep(file, |array| array > Array::Animations && array < Array::Accessors);
            removal.cut(file);
        }
        removal.warn_of_suspects(file.elements(Array::Animations).len());
        removal
    }

    /// Whether an element will be in the result.
    pub(super) fn keeps(&self, array: Array, index: usize) -> bool {
        !self.gone.has(array, index) || index < self.pinned[array as usize]
    }

    /// Whether an element is there only to hold its index.
    pub(super) fn is_stand_in(&self, array: Array, index: usize) -> bool {
        self.gone.has(array, index) && self.keeps(array, index)
    }

    fn references(&self, owner: Option<Array>) -> Vec<&'editor Reference> {
        STANDARD
            .iter()
            .chain(&self.editor.declared)
            .filter(|reference| reference.owner == owner)
            .collect()
    }

    fn remove_descendants(&mut self, file: &mut Tree) {
        let count = file.elements(Array::Nodes).len();
        let mut pending: Vec<usize> =
            (0..count).filter(|&node| self.gone.has(Array::Nodes, node)).collect();
        if pending.is_empty() {
            return;
        }
        while let Some(node) = pending.pop() {
            let children = indices(&mut file.elements(Array::Nodes)[node], "children");
            pending
                .extend(children.into_iter().filter(|&child| self.gone.add(Array::Nodes, child)));
        }
        let mut spared = 0;
        for node in self.skeletons(file) {
            if self.gone.has(Array::Nodes, node) {
                self.gone.0[Array::Nodes as usize][node] = false;
                let node = &mut file.elements(Array::Nodes)[node];
                ["mesh", "camera"].into_iter().for_each(|key| node.put(key, None));
                node.put_at(&["extensions", schema::LIGHTS], None);
                forget_old_mesh(node);
                spared += 1;
            }
        }
        if spared > 0 {
            let message =
                format!("{spared} removed nodes stay, drawing nothing, as a skin needs them");
            self.warnings.push(Warning { kind: WarningKind::Kept, message });
        }
    }

    /// The joints of the skins of the remaining nodes, and their ancestors.
    fn skeletons(&self, file: &mut Tree) -> BTreeSet<usize> {
        if file.elements(Array::Skins).is_empty() {
            return BTreeSet::new();
        }
        let mut parents = BTreeMap::new();
        let mut skins = BTreeSet::new();
        for (index, node) in file.elements(Array::Nodes).iter_mut().enumerate() {
            parents.extend(indices(node, "children").into_iter().map(|child| (child, index)));
            let skin = node.child("skin").and_then(|skin| skin.index());
            skins.extend(skin.filter(|&skin| {
                !self.gone.has(Array::Nodes, index) && !self.gone.has(Array::Skins, skin)
            }));
        }
        let mut needed = BTreeSet::new();
        for (_, skin) in
            file.elements(Array::Skins).iter_mut().enumerate().filter(|(at, _)| skins.contains(at))
        {
            for joint in indices(skin, "joints") {
                let lineage =
                    std::iter::successors(Some(joint), |below| parents.get(below).copied());
                lineage.take_while(|&node| needed.insert(node)).for_each(drop);
            }
        }
        needed
    }

    /// Empties the removed nodes, and finds the elements that must keep their indices.
    fn pin(&mut self, file: &mut Tree) {
        for (index, node) in file.elements(Array::Nodes).iter_mut().enumerate() {
            if self.gone.has(Array::Nodes, index) {
                *node = Tree::Object(Vec::new());
            }
        }
        let is_known = |name: &str| {
            is_understood(name) || self.editor.trusted.iter().any(|known| known == name)
        };
        self.suspects = unknown::survey(file, &is_known);
        // An animation cannot be left empty.
        for array in Array::ALL.into_iter().filter(|array| *array != Array::Animations) {
            let count = file.elements(array).len();
            let highest = self
                .suspects
                .values()
                .filter_map(|numbers| numbers.range(..count).next_back())
                .max();
            self.pinned[array as usize] = highest.map_or(0, |highest| highest + 1);
        }
    }

    /// Cuts the references to what is gone, until that takes nothing more with it.
    fn cut(&mut self, file: &mut Tree) {
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            let mut doomed = Vec::new();
            let mut visit = |array, index| (!self.gone.has(array, index)).then_some(index);
            self.references(None)
                .iter()
                .for_each(|reference| _ = reference.visit(0, file, &mut visit));
            for array in Array::ALL {
                let references = self.references(Some(array));
                for (index, element) in file.elements(array).iter_mut().enumerate() {
                    let outcomes = Vec::from_iter(
                        references.iter().map(|each| each.visit(index, element, &mut visit)),
                    );
                    let is_cut = outcomes.iter().any(|outcome| outcome.is_cut);
                    if outcomes.iter().any(|outcome| outcome.is_doomed())
                        || (is_cut && !tidy(array, element))
                    {
                        doomed.push((array, index));
                    }
                }
            }
            doomed
                .extend(self.cut_weights(file).into_iter().map(|index| (Array::Animations, index)));
            doomed
                .into_iter()
                .for_each(|(array, index)| is_settled &= !self.gone.add(array, index));
        }
    }

    /// Cuts the channels for the weights of meshes that are no longer there. Returns the animations
    /// that have no others.
    fn cut_weights(&self, file: &mut Tree) -> Vec<usize> {
        if file.elements(Array::Animations).is_empty() {
            return Vec::new();
        }
        let nodes = file.elements(Array::Nodes).iter_mut().enumerate();
        let has_mesh =
            Vec::from_iter(nodes.map(|(at, node)| {
                node.child("mesh").is_some() && !self.editor.remeshed.contains(&at)
            }));
        let applies = |channel: &mut Tree| {
            let target =
                channel.child("target").and_then(|target| target.parse::<schema::Target>().ok());
            let node =
                target.filter(|target| target.path == "weights").and_then(|target| target.node);
            node.is_none_or(|node| has_mesh.get(node.0) != Some(&false))
        };
        let mut emptied = Vec::new();
        for (index, animation) in file.elements(Array::Animations).iter_mut().enumerate() {
            let Some(channels) = animation.child("channels").and_then(Tree::items) else {
                continue;
            };
            let count = channels.len();
            channels.retain_mut(applies);
            if channels.len() < count && !tidy(Array::Animations, animation) {
                emptied.push(index);
            }
        }
        emptied
    }

    /// Takes as gone the elements of the `swept` arrays that nothing uses.
    pub(super) fn sweep(&mut self, file: &mut Tree, swept: impl Fn(Array) -> bool) {
        let counts = Array::ALL.map(|array| file.elements(array).len());
        let has_scenes = counts[Array::Scenes as usize] > 0;
        let mut pending: Vec<(Array, usize)> = Vec::new();
        for array in Array::ALL {
            let is_swept = swept(array) && (has_scenes || array != Array::Nodes);
            let unused = |index: &usize| is_swept || self.gone.has(array, *index);
            pending.extend(
                (0..counts[array as usize])
                    .filter(|index| !unused(index))
                    .map(|index| (array, index)),
            );
            // Views use nothing else, and the layout must know which are only pinned.
            let pinned = if array == Array::BufferViews { 0 } else { self.pinned[array as usize] };
            pending.extend((0..pinned).map(|index| (array, index)));
        }
        pending.extend(self.skeletons(file).into_iter().map(|node| (Array::Nodes, node)));
        let mut used = Marks(Array::ALL.map(|_| Vec::new()));
        let references = Array::ALL.map(|array| self.references(Some(array)));
        let note = |pending: &mut Vec<_>, reference: &Reference, index, element: &mut Tree| {
            reference.visit(index, element, &mut |array, target| {
                pending.extend(reference.is_use.then_some((array, target)));
                Some(target)
            });
        };
        self.references(None).iter().for_each(|reference| note(&mut pending, reference, 0, file));
        while let Some((array, index)) = pending.pop() {
            if index < counts[array as usize] && used.add(array, index) {
                let element = &mut file.elements(array)[index];
                references[array as usize]
                    .iter()
                    .for_each(|reference| note(&mut pending, reference, index, element));
            }
        }
        for array in Array::ALL.into_iter().filter(|&array| swept(array)) {
            (0..counts[array as usize])
                .filter(|&index| !used.has(array, index))
                .for_each(|index| _ = self.gone.add(array, index));
        }
    }

    /// Takes what is gone out of the arrays, and points each reference at its element's new index.
    pub(super) fn renumber(&mut self, file: &mut Tree) {
        let numbers = Array::ALL.map(|array| {
            let mut next = 0..;
            Vec::from_iter(
                (0..file.elements(array).len())
                    .map(|index| self.keeps(array, index).then(|| next.next()).flatten()),
            )
        });
        // A reference that led nowhere still does.
        let mut visit = |array: Array, old: usize| {
            numbers[array as usize].get(old).copied().unwrap_or(Some(old))
        };
        self.references(None).iter().for_each(|reference| _ = reference.visit(0, file, &mut visit));
        for array in Array::ALL {
            let references = self.references(Some(array));
            let Some(elements) = file.at(array.path()).and_then(Tree::items) else { continue };
            let mut indices = 0..;
            elements.retain_mut(|element| {
                let Some(index) = indices.next().filter(|&index| self.keeps(array, index)) else {
                    return false;
                };
                references.iter().for_each(|each| _ = each.visit(index, element, &mut visit));
                true
            });
            if elements.is_empty() {
                file.put_at(&Vec::from_iter(array.path().split('/')), None);
            }
        }
        self.unlist_extensions(file);
    }

    fn warn_of_suspects(&mut self, animations: usize) {
        let first_moved = (0..animations).find(|&index| self.gone.has(Array::Animations, index));
        let moved = first_moved.unwrap_or(animations)..animations;
        let removes_any = self.editor.sweep > Sweep::Nothing || !self.editor.removed.is_empty();
        for (name, suspects) in self.suspects.iter().filter(|(_, suspects)| !suspects.is_empty()) {
            let hit = Array::ALL.into_iter().find_map(|array| {
                let is_hit = |&&index: &&usize| match array {
                    Array::Animations => moved.contains(&index),
                    _ => self.is_stand_in(array, index),
                };
                suspects.iter().find(is_hit).map(|index| format!("/{}/{index}", array.path()))
            });
            let message = match hit {
                Some(place) => format!(
                    "the unknown extension {name:?} may point at {place}, which was removed or moved"
                ),
                None if removes_any => {
                    format!(
                        "the unknown extension {name:?} may hold indices, so what it could point at was kept"
                    )
                }
                None => continue,
            };
            self.warnings.push(Warning { kind: WarningKind::UnknownExtension, message });
        }
    }

    /// Stops listing the extensions whose last use is gone.
    fn unlist_extensions(&self, file: &mut Tree) {
        let left = unknown::survey(file, &|_| true);
        let is_stale =
            |name: String| self.suspects.contains_key(&name) && !left.contains_key(&name);
        for key in ["extensionsUsed", "extensionsRequired"] {
            let Some(names) = file.child(key).and_then(Tree::items) else { continue };
            names.retain(|name| !name.parse().is_ok_and(is_stale));
            if names.is_empty() {
                file.put(key, None);
            }
        }
    }
}

fn indices(element: &mut Tree, key: &str) -> Vec<usize> {
    element
        .child(key)
        .and_then(Tree::items)
        .into_iter()
        .flatten()
        .filter_map(|item| item.index())
        .collect()
}

/// Puts an element in order after a reference was cut from it. Returns whether it still has a purpose.
fn tidy(array: Array, element: &mut Tree) -> bool {
    match array {
        Array::Nodes if element.child("mesh").is_none() => forget_old_mesh(element),
        Array::Textures => {
            return element.child("source").is_some() || element.child("extensions").is_some();
        }
        Array::Animations => return drop_idle_samplers(element),
        _ => {}
    }
    true
}

/// Returns whether the animation has a channel left.
fn drop_idle_samplers(animation: &mut Tree) -> bool {
    let Some(channels) = animation.child("channels").and_then(Tree::items) else { return false };
    let sampler_of =
        |channel: &mut Tree| channel.child("sampler").and_then(|sampler| sampler.index());
    let used = Vec::from_iter(BTreeSet::from_iter(channels.iter_mut().filter_map(sampler_of)));
    for channel in channels.iter_mut() {
        let number = sampler_of(channel).and_then(|old| used.binary_search(&old).ok());
        channel.put("sampler", number.and_then(|number| Tree::of(&number).ok()));
    }
    if let Some(samplers) = animation.child("samplers").and_then(Tree::items) {
        let mut indices = 0..;
        samplers.retain(|_| indices.next().is_some_and(|index| used.binary_search(&index).is_ok()));
    }
    !used.is_empty()
}
