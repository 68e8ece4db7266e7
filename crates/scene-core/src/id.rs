//! Typed indices into a scene's arrays.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("a scene holds fewer than 2^32 of anything"))
            }

            /// The position in the scene's array, counted from 0 in the order of adding.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A [`Node`](crate::Node) of one scene. A parent's id is lower than its children's.
    NodeId
}
id! {
    /// A [`Geometry`](crate::Geometry) of one scene.
    GeometryId
}
id! {
    /// A [`Material`](crate::Material) of one scene.
    MaterialId
}
id! {
    /// An [`Image`](crate::Image) of one scene.
    ImageId
}
id! {
    /// A [`Definition`](crate::Definition) of one scene.
    DefinitionId
}
