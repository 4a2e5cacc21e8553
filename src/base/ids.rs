//! Typed indices into flat arrays.

/// Declares an index type that can be the key of a `TiVec`.
macro_rules! id {
    ($(#[$attribute:meta])* $name:ident: $integer:ty) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(transparent)]
        pub struct $name($integer);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                debug_assert!(<$integer>::try_from(index).is_ok());
                Self(index as $integer)
            }
        }

        impl From<$name> for usize {
            #[inline(always)]
            fn from(id: $name) -> Self {
                id.index()
            }
        }
    };
}

pub(crate) use id;
