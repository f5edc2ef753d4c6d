//! Splits a mixed field into its members, and joins them again.

use super::{Element, Field, Space};
use crate::Result;

macro_rules! split_and_join {
    ($($member:ident $field:ident),*) => {
        impl<$($member: Element),*> Field<($($member,)*)> {
            /// Copies of the members of a mixed field.
            pub fn split(&self) -> ($(Field<$member>,)*) {
                let mut first = 0;
                ($(self.take_members::<$member>(&mut first),)*)
            }
        }

        impl<$($member: Element),*> Space<($($member,)*)> {
            /// The mixed field with copies of these members, which must be on its mesh.
            pub fn join(&self, $($field: &Field<$member>),*) -> Result<Field<($($member,)*)>> {
                self.joined(&[$($field),*])
            }
        }
    };
}

split_and_join!(A a, B b);
split_and_join!(A a, B b, C c);
split_and_join!(A a, B b, C c, D d);
split_and_join!(A a, B b, C c, D d, E e);
split_and_join!(A a, B b, C c, D d, E e, F f);
