//! Typed handles.

macro_rules! handles {
    ($($name:ident: $target:ident),*) => {$(
        #[doc = concat!("A [`", stringify!($target), "`](crate::", stringify!($target), ") of one builder or document.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) usize);

        impl $name {
            /// Its position among its kind, from 0. For all but geometry that is its glTF index.
            pub fn index(self) -> usize {
                self.0
            }
        }
    )*};
}

handles!(GeometryId: Geometry, ImageId: Image, MaterialId: Material);
handles!(MeshId: Mesh, NodeId: Node, SceneId: Scene);
