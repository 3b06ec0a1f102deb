//! What the vector tiers have in common.

pub(super) mod planes;
pub(super) mod shuffles;

/// An array of `$len` items, each the value of `$item` with its index as `$index`, at compile time.
macro_rules! const_array {
    ($len:expr, $zero:expr, |$index:ident| $item:expr) => {{
        let mut array = [$zero; $len];
        let mut $index = 0;
        while $index < $len {
            array[$index] = $item;
            $index += 1;
        }
        array
    }};
}
pub(super) use const_array;
