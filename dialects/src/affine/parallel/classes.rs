//! The classes of the attributes of `affine.parallel`.

use terrace_ir::{AttrClass, Attribute, Context, Elements};

/// The attribute class of an array whose entries are all of the class `T`.
pub struct ArrayOf<T>(T);

impl<T: for<'a> AttrClass<Input<'a> = T, Value = T> + Copy + 'static> AttrClass for ArrayOf<T> {
    type Value = Vec<T>;
    type Input<'a> = &'a [T];
    const DESCRIPTION: &'static str = "an array of the right i64 values";

    fn read(attribute: Attribute) -> Option<Vec<T>> {
        attribute.as_array()?.iter().map(|&entry| T::read(entry)).collect()
    }

    fn make(entries: &[T], context: Context) -> Attribute {
        context.array_attr(entries.iter().map(|&entry| T::make(entry, context)))
    }
}

/// The attribute class of a list of counts, held as dense `i32` elements.
pub struct Counts;

impl AttrClass for Counts {
    type Value = Elements;
    type Input<'a> = &'a [i32];
    const DESCRIPTION: &'static str = "dense i32 elements";

    fn read(attribute: Attribute) -> Option<Self::Value> {
        let element = attribute.ty()?.element()?;
        attribute.elements().filter(|_| element.is_signless_int() && element.int_width() == Some(32))
    }

    fn make(counts: &[i32], context: Context) -> Attribute {
        let ty = context.tensor_type(&[counts.len() as i64], context.int_type(32));
        Attribute::dense(ty, &counts.iter().map(|&count| context.i32_attr(count)).collect::<Vec<_>>())
    }
}
